"""`ledcore sim`: runs a scenario on the virtual board."""

import signal
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledcore.errors import needs_extra

from ..arguments import EngineName
from ..terminal import note, progress, say

if TYPE_CHECKING:
    from ledcore_sim.report.result import Result
    from ledcore_sim.scenario import Scenario
    from ledcore_sim.scenario.converter import ConverterScenario

MOST_LINES = 40


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(help="A scenario file or an example's name. Leave out to list examples."),
    ] = None,
    engine: EngineName = "rtl",
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="[default: build/ and the name]"),
    ] = None,
) -> None:
    """Run a core on a virtual board; write report.html, trace.vcd and summary.json."""
    with needs_extra("sim"):
        from ledcore_sim.scenario import example_names, load_scenario

    if scenario is None:
        for name in example_names():
            print(f"{name:22} {load_scenario(name).title}")
        return
    folder = output or Path("build", Path(scenario).stem)
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)  # Clean up as for Ctrl-C.
    try:
        outcome = _run(load_scenario(scenario), engine, folder)
    finally:
        signal.signal(signal.SIGTERM, handler)
    _tell(outcome)
    say(f"Report: {folder / 'report.html'}")
    raise typer.Exit(1 if outcome.failures else 0)


def _run(scenario: "Scenario | ConverterScenario", engine: str, folder: Path) -> "Result":
    with needs_extra("sim"):
        from ledcore_sim.converter.report import run_converter
        from ledcore_sim.converter.simulation import ConverterSimulation
        from ledcore_sim.report import run_and_report
        from ledcore_sim.scenario import Scenario
        from ledcore_sim.simulation import Simulation
        from ledcore_sim.timescale import show

    run: Callable[[Path, Callable[[int], None]], Result]
    if isinstance(scenario, Scenario):
        run = partial(run_and_report, Simulation(scenario, engine, notify=note))
    else:
        run = partial(run_converter, ConverterSimulation(scenario, engine, notify=note))
    with progress(f"Simulating {show(scenario.duration)} on the {engine} engine") as show_share:
        return run(folder, lambda now: show_share(now / scenario.duration))


def _tell(outcome: "Result") -> None:
    from ledcore_sim.report.log import stamp

    lines = [f"{stamp(entry.time):>14}  {entry.text}" for entry in outcome.log]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES // 2 : -MOST_LINES // 2] = [f"{'...':>14}  The report has more."]
    lines += outcome.conclusion()
    lines += [f"FAILED at {stamp(each.time)}: {each.text}" for each in outcome.failures]
    for line in lines:
        say(line)
