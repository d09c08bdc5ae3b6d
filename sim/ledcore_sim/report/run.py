"""Attaches the instruments, runs a simulation to its end and writes the results."""

import json
from collections.abc import Callable
from pathlib import Path

from ledcore.staging import staged

from ..simulation import Simulation
from ..timescale import MS
from .gsc_trace import trace_of
from .narrator import Narrator
from .outcome import Outcome
from .page import page
from .power import PowerMeter
from .probe import Probe
from .screen import screens

REPORT, TRACE, SUMMARY = FILES = "report.html", "trace.vcd", "summary.json"
_PROGRESS_STEP = 10 * MS


def run_and_report(
    simulation: Simulation, folder: Path, progress: Callable[[int], None] = lambda _: None
) -> Outcome:
    """Run a new `simulation` and write `FILES` in `folder`. `progress` is told the time."""
    scenario, circuit = simulation.scenario, simulation.circuit
    end = scenario.duration
    with staged(folder, FILES) as stage, (stage / TRACE).open("w", encoding="ascii") as file:
        trace, plots = trace_of(simulation, file), screens(scenario)
        meters = PowerMeter(scenario, 0), PowerMeter(scenario, end - end // 10)
        probe = Probe(circuit, [trace, *plots, *meters])
        narrator = Narrator(simulation)
        while simulation.now < end:
            simulation.advance(min(_PROGRESS_STEP, end - simulation.now))
            progress(simulation.now)
        verdicts = simulation.run()
        probe.flush()
        trace.close(simulation.now)
        outcome = Outcome(
            scenario,
            simulation.engine,
            narrator.finish(),
            verdicts,
            [simulation.board.voltage(supply) for supply in range(len(scenario.supply))],
            [simulation.registers(device) for device in circuit.devices],
            *meters,
        )
        (stage / REPORT).write_text(page(outcome, plots), encoding="utf-8")
        (stage / SUMMARY).write_text(json.dumps(outcome.summary(), indent=2) + "\n")
    return outcome
