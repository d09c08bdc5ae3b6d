"""A unit of work, which is one simulator process, and running units on this machine's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ledcore.errors import LedcoreError

from .coverage import code
from .job import Job
from .simulators import Build, environment_for


@dataclass(frozen=True, kw_only=True)
class Design:
    """What a simulator compiles. `source` is what the user knows `verilog` as."""

    simulator: str
    harness: str
    verilog: str
    source: str
    waves: bool
    large: bool
    coverage: bool

    def build(self) -> Build:
        try:
            return Build.of(
                self.simulator, self.harness, self.verilog,
                waves=self.waves, large=self.large, coverage=self.coverage,
            )  # fmt: skip
        except LedcoreError as error:
            raise LedcoreError(str(error).replace("core.v", self.source)) from None


@dataclass(frozen=True)
class Unit:
    """One module's tests with one seed. It holds all that another machine needs to run them."""

    design: Design
    job: Job
    configuration: str
    package: str
    module: str
    tests: Sequence[str]
    seed: int
    folder: Path  # Where its files belong, on the machine that asked for it.

    def run(self, folder: Path) -> None:
        """Leave results, log, waves and coverage in `folder`. Call it inside `environment_for`."""
        module = f"{self.package}.{self.module}"
        self.design.build().run(self.job, module, self.tests, self.seed, folder.resolve())
        code.pack(folder)


def run_here(units: Sequence[Unit], done: Callable[[Unit], None], processes: int) -> None:
    """Run `units`, calling `done` with each, from any thread, once its files are in its folder."""

    def run(unit: Unit) -> None:
        builds[unit.design].result()
        unit.run(unit.folder)
        done(unit)

    with environment_for(units[0].design.simulator):
        pool = ThreadPoolExecutor(processes)
        try:
            designs = dict.fromkeys(unit.design for unit in units)
            builds = {design: pool.submit(design.build) for design in designs}
            list(pool.map(run, units))
        finally:
            pool.shutdown(cancel_futures=True)


def cores() -> int:
    """Return how many processor cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
