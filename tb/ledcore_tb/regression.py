"""Runs a part's benches: one simulator process for each module and configuration."""

import os
import shlex
import shutil
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from ledcore.errors import LedcoreError
from ledcore.export.verilog import core_to_verilog
from ledcore.parts.catalog import find_part
from ledcore.units import format_quantity
from ledcore_sim.timescale import MS

from .harness import DEVICES, harness
from .job import Job
from .plan import Configuration, Selection
from .results import Verdict, read_outcomes
from .simulators import Build, choose_simulator, environment_for
from .source import read_verilog, top_module
from .suites import SUITES

# Icarus manages about a millisecond a second, so the datasheet's 4 ms timers are beyond it.
LONGEST_ICARUS_WAIT = 3 * MS


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `ledcore verify`."""

    part: str
    seed: int
    output: Path
    simulator: str | None = None
    keyword: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    verilog: Path | None = None
    name: str | None = None
    waves: bool = False
    coverage: bool = False
    seeds: int = 1  # How many, from `seed` upward.


class Regression:
    """Checks `request` as it is made, so bad input is refused before anything is written.

    With a file or any setting, every test runs on that one configuration.
    """

    def __init__(self, request: Request) -> None:
        self._request = request
        self.part = find_part(request.part)
        self.part.core(**request.settings)
        self._suite = SUITES[self.part.name]
        self._tests = self._suite.select(request.keyword)
        self._foreign = None
        self._module = request.name or self.part.name
        if request.verilog is not None:
            self._foreign = read_verilog(request.verilog)
            self._module = top_module(self._foreign, self.part.name, request.name)
        self.simulator = choose_simulator(request.simulator)
        plan = self._suite.regression
        if request.verilog or request.settings:
            plan = self._suite.as_given(request.settings)
        self.configurations = [
            each for each in plan if self.simulator in each.simulators and self._chosen(each)
        ]

    def run(
        self, report: Callable[[Sequence[Verdict]], None], workers: int | None = None
    ) -> list[Verdict]:
        """Return every verdict, having called `report` with each module's as they come."""
        lock = threading.Lock()

        def run_module(each: Configuration, build: Future[Build], module: str) -> list[Verdict]:
            verdicts = self._run_module(each, build.result(), module)
            with lock:
                report(verdicts)
            return verdicts

        with environment_for(self.simulator):
            pool = ThreadPoolExecutor(workers or _cores())
            try:
                builds = [pool.submit(self._build, each) for each in self.configurations]
                runs = [
                    pool.submit(run_module, each, build, module)
                    for each, build in zip(self.configurations, builds, strict=True)
                    for module in self._chosen(each)
                ]
                return [verdict for run in runs for verdict in run.result()]
            finally:
                pool.shutdown(cancel_futures=True)

    def _chosen(self, configuration: Configuration) -> Selection:
        return configuration.choose(self._tests, self._request.keyword)

    def _build(self, configuration: Configuration) -> Build:
        core = self.part.core(**configuration.settings)
        devices = self._suite.devices_for(self._chosen(configuration))
        top = harness(type(core), self._module, core.options.clock, devices)
        verilog = self._foreign or core_to_verilog(core, self._module)
        try:
            return Build.of(
                self.simulator, top, verilog, waves=self._request.waves, large=devices > DEVICES
            )
        except LedcoreError as error:
            source = str(self._request.verilog or "core.v")
            raise LedcoreError(str(error).replace("core.v", source)) from None

    def _run_module(self, configuration: Configuration, build: Build, module: str) -> list[Verdict]:
        request, tests = self._request, self._chosen(configuration)[module]
        folder = request.output / f"{self.part.name}-{self.simulator}" / configuration.name / module
        shutil.rmtree(folder, ignore_errors=True)
        hurried = self.simulator == "icarus" and request.keyword is None
        longest_wait = LONGEST_ICARUS_WAIT if hurried else None
        job = Job(self.part.name, dict(configuration.settings), longest_wait, request.coverage)
        build.run(job, f"{self._suite.package}.{module}", tests, request.seed, folder.resolve())
        outcomes = read_outcomes(folder, tests)
        (folder / "results.xml").unlink(missing_ok=True)
        return [
            Verdict(
                configuration.name, module, test, *outcomes[test],
                self._command(configuration, f"{module}.{test}"), folder,
            )
            for test in tests
        ]  # fmt: skip

    def _command(self, configuration: Configuration, test: str) -> str:
        request = self._request
        settings = dict(configuration.settings)
        default_clock = format_quantity(self.part.options.from_settings({}).clock, "Hz")
        words = ["ledcore", "verify", self.part.name, "--sim", self.simulator]
        words += ["--seed", str(request.seed), "-k", test]
        words += ["--clock", settings.pop("clock", default_clock.replace(" ", ""))]
        for name, value in settings.items():
            words += ["--set", f"{name}={value}"]
        if request.verilog:
            words += ["--verilog", str(request.verilog)]
        if request.name:
            words += ["--name", request.name]
        return shlex.join(words)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
