"""Runs a converter's simulation with instruments attached, and writes the results."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..report.page import page
from ..report.result import Result
from ..report.run import FILES, REPORT, SUMMARY, TRACE
from ..report.staging import staged
from ..scenario.converter import ConverterScenario
from ..timescale import MS, SECOND
from .instruments import ConverterTrace, SlopingScreen, Window
from .simulation import ConverterSimulation

_MEASURED = ("supply0", "inductor", "comp", "headroom", "current0", "current1")
_OVERVIEW = ["supply0", "inductor", "comp", "headroom", "current0", "current1", "flt"]
_CLOSE_UP = ["ndrv", "inductor", "supply0", "drain0", "drain1"]
_CYCLES_CLOSE_UP = 10


@dataclass(frozen=True)
class ConverterOutcome(Result):
    """`whole_run` and `last_tenth` have a finished `Window` for each of a few signals."""

    scenario: ConverterScenario
    whole_run: dict[str, Window]
    last_tenth: dict[str, Window]

    def _finding(self) -> str:
        whole = self.whole_run
        return (
            f"The output peaks at {whole['supply0'].highest:.2f} V,"
            f" and the inductor at {whole['inductor'].highest:.2f} A."
        )

    def _details(self) -> dict[str, object]:
        spans = {"whole_run": self.whole_run, "last_tenth": self.last_tenth}
        measured = {
            span: {
                name: {key: round(getattr(each, key), 6) for key in ("lowest", "mean", "highest")}
                for name, each in windows.items()
            }
            for span, windows in spans.items()
        }
        return {"registers": {}, "signals": measured}


def run_converter(
    simulation: ConverterSimulation, folder: Path, progress: Callable[[int], None] = lambda _: None
) -> ConverterOutcome:
    """Run a new `simulation` and write `FILES` in `folder`. `progress` is told the time."""
    scenario, end = simulation.scenario, simulation.scenario.duration
    with staged(folder, FILES) as stage, (stage / TRACE).open("w", encoding="ascii") as file:
        trace, plots = ConverterTrace(file, scenario.channels), _screens(scenario)
        whole_run, last_tenth = (
            {name: Window(scenario, name, start, end) for name in _MEASURED}
            for start in (0, end - end // 10)
        )
        simulation.instruments += [trace, *plots, *whole_run.values(), *last_tenth.values()]
        while simulation.now < end:
            simulation.run(min(simulation.now + MS, end))
            progress(simulation.now)
        trace.close(end)
        outcome = ConverterOutcome(
            scenario,
            simulation.engine,
            simulation.log.entries(),
            simulation.verdicts,
            [simulation.board.stage.voltage],
            whole_run,
            last_tenth,
        )
        (stage / REPORT).write_text(page(outcome, plots, "converter.html"), encoding="utf-8")
        (stage / SUMMARY).write_text(json.dumps(outcome.summary(), indent=2) + "\n")
    return outcome


def _screens(scenario: ConverterScenario) -> list[SlopingScreen]:
    end = scenario.duration
    if scenario.plot:
        return [
            SlopingScreen(scenario, plot.title, list(plot.signals), plot.start, plot.stop or end)
            for plot in scenario.plot
        ]
    late = max(end - round(_CYCLES_CLOSE_UP * SECOND / scenario.chip.options.frequency), 0)
    return [
        SlopingScreen(scenario, "The whole run", _OVERVIEW, 0, end),
        SlopingScreen(scenario, "The end, close up", _CLOSE_UP, late, end),
    ]
