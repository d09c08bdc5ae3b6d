"""Runs a part's benches: one simulator process for each module, configuration and seed."""

import shlex
import shutil
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ledcore.export.verilog import core_to_verilog
from ledcore.parts.catalog import find_part
from ledcore.units import format_quantity
from ledcore_sim.timescale import MS

from .coverage import code, functional
from .harness import DEVICES, harness
from .job import Job
from .plan import Configuration, Selection
from .results import Verdict, read_outcomes
from .simulators import choose_simulator
from .source import read_verilog, top_module
from .suites import SUITES
from .unit import Design, Unit, cores, run_here
from .workers.controller import run_on
from .workers.machine import survey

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
    reseed: Sequence[str] = ("",)  # Later seeds run the modules whose names contain one of these.
    machines: Sequence[str] = ()  # Each --worker.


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
        self._generated: dict[frozenset[tuple[str, str]], str] = {}
        self._module = request.name or self.part.name
        if request.verilog is not None:
            self._foreign = read_verilog(request.verilog)
            self._module = top_module(self._foreign, self.part.name, request.name)
        self.simulator = choose_simulator(request.simulator)
        self.title = f"{self.part.name}-{self.simulator}"
        self.machines = survey(request.machines, self.simulator)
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
        units, lock = list(self._units()), threading.Lock()
        verdicts: dict[Path, list[Verdict]] = {}

        def done(unit: Unit, worker: str = "", lost: str = "") -> None:
            with lock:
                verdicts[unit.folder] = self._verdicts(unit, worker, lost)
                report(verdicts[unit.folder])

        for unit in units:
            shutil.rmtree(unit.folder, ignore_errors=True)
        if units and self.machines:
            run_on(self.machines, units, done)
        elif units:
            run_here(units, done, workers or cores())
        return [verdict for unit in units for verdict in verdicts[unit.folder]]

    def functional_coverage(self, verdicts: Sequence[Verdict]) -> functional.FunctionalCoverage:
        """Return the bins that the run with these verdicts hit, in all of its configurations."""
        return functional.merge(self.part.name, {v.folder / functional.FILE for v in verdicts})

    def code_coverage(self, verdicts: Sequence[Verdict]) -> code.CodeCoverage | None:
        """Return the lines and toggles that the run with these verdicts hit, if it counted any."""
        if not (measured := self._measured()):
            return None
        paths = {verdict.folder / code.FILE for verdict in verdicts}
        merged = code.merge(paths, self._verilog(measured[0]), (each.name for each in measured))
        return merged if merged.points else None

    def _chosen(self, configuration: Configuration) -> Selection:
        return configuration.choose(self._tests, self._request.keyword)

    def _devices(self, configuration: Configuration) -> int:
        return self._suite.devices_for(self._chosen(configuration))

    def _measured(self) -> list[Configuration]:
        """Return the configurations that count lines and toggles.

        Other settings make another circuit, whose counts cannot be added. So these are the ones
        with the settings on which most modules run, less any whose harness is too large to afford.
        """
        if not self._request.coverage or self.simulator != "verilator":
            return []
        usual = [each for each in self.configurations if self._devices(each) <= DEVICES]
        modules = Counter(_circuit(each) for each in usual for _ in self._chosen(each))
        main = [circuit for circuit, _ in modules.most_common(1)]
        return [each for each in usual if _circuit(each) in main]

    def _verilog(self, configuration: Configuration) -> str:
        if (circuit := _circuit(configuration)) not in self._generated:
            core = self.part.core(**configuration.settings)
            self._generated[circuit] = self._foreign or core_to_verilog(core, self._module)
        return self._generated[circuit]

    def _design(self, configuration: Configuration) -> Design:
        clock = self.part.options.from_settings(configuration.settings).clock
        devices = self._devices(configuration)
        return Design(
            simulator=self.simulator,
            harness=harness(self.part.core, self._module, clock, devices),
            verilog=self._verilog(configuration),
            source=str(self._request.verilog or "core.v"),
            waves=self._request.waves,
            large=devices > DEVICES,
            coverage=configuration in self._measured(),
        )

    def _units(self) -> Iterator[Unit]:
        request = self._request
        hurried = self.simulator == "icarus" and request.keyword is None
        longest_wait = LONGEST_ICARUS_WAIT if hurried else None
        designs = [(each, self._design(each)) for each in self.configurations]
        for seed in range(request.seed, request.seed + request.seeds):
            root = request.output / self.title / (f"seed-{seed}" if request.seeds > 1 else "")
            for each, design in designs:
                job = Job(self.part.name, dict(each.settings), longest_wait, request.coverage)
                for module, tests in self._chosen(each).items():
                    if seed == request.seed or any(text in module for text in request.reseed):
                        yield Unit(
                            design, job, each.name, self._suite.package, module, tests, seed,
                            root / each.name / module,
                        )  # fmt: skip

    def _verdicts(self, unit: Unit, worker: str, lost: str) -> list[Verdict]:
        outcomes = read_outcomes(unit.folder, unit.tests, lost)
        (unit.folder / "results.xml").unlink(missing_ok=True)
        return [
            Verdict(
                unit.configuration, unit.module, test, *outcomes[test],
                self._command(unit, test), unit.folder, unit.seed, worker,
            )
            for test in unit.tests
        ]  # fmt: skip

    def _command(self, unit: Unit, test: str) -> str:
        request = self._request
        settings = dict(unit.job.settings)
        default_clock = format_quantity(self.part.options.from_settings({}).clock, "Hz")
        words = ["ledcore", "verify", self.part.name, "--sim", self.simulator]
        words += ["--seed", str(unit.seed), "-k", f"{unit.module}.{test}"]
        words += ["--clock", settings.pop("clock", default_clock.replace(" ", ""))]
        for name, value in settings.items():
            words += ["--set", f"{name}={value}"]
        if request.verilog:
            words += ["--verilog", str(request.verilog)]
        if request.name:
            words += ["--name", request.name]
        if request.coverage:
            words += ["--coverage"]
        return shlex.join(words)


def _circuit(configuration: Configuration) -> frozenset[tuple[str, str]]:
    return frozenset(configuration.settings.items())
