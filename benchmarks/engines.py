"""Measures the virtual board against its targets, and exits 1 if it misses one.

Every figure is CPU time. The three contenders take turns in short slices, so that a busy machine
slows them alike.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ledcore.export.verilog import core_to_verilog
from ledcore_sim.engines.compiler import STANDARD, compile_library
from ledcore_sim.scenario import Scenario, load_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, SECOND

EXAMPLE = "open-string"  # One MSL2042 at 20 MHz, with PWM at 200 Hz.
VIDEO_EXAMPLES = "scrolling-backlight", "eight-devices"  # They have no target.
SLICE = 10 * MS
BARE_LOOP = """
extern "C" __attribute__((visibility("default"))) void run(int cycles, int period) {
    static Vcore top;
    top.en = top.scl_i = top.sda_i = 1;
    top.fbi_grounded = 3;
    for (int cycle = 0, phase = 0; cycle < cycles; ++cycle) {
        top.pwm = phase < period / 2;
        if (++phase == period) phase = 0;
        top.clk = 0;
        top.eval();
        top.clk = 1;
        top.eval();
    }
}
"""


class Cost(NamedTuple):
    """Of one `ledcore sim`, in seconds and megabytes."""

    time: float
    memory: float
    report: float


def bare_loop(scenario: Scenario) -> Callable[[], None]:
    """Return what runs the Verilog for one slice, with no board and no look at its outputs."""
    library = compile_library(core_to_verilog(scenario.chip.core), BARE_LOOP, print, STANDARD)
    hertz = round(scenario.chip.options.clock)
    cycles, period = SLICE * hertz // SECOND, scenario.pwm_period * hertz // SECOND
    return partial(ctypes.CDLL(str(library)).run, cycles, period)


def race(scenario: Scenario) -> dict[str, float]:
    """Return each contender's seconds for the whole scenario."""
    contenders = {"bare loop": bare_loop(scenario)}
    for engine in "rtl", "model":
        contenders[engine] = partial(Simulation(scenario, engine, notify=print).advance, SLICE)
    spent = dict.fromkeys(contenders, 0.0)
    for _ in range(scenario.duration // SLICE):
        for name, run_slice in contenders.items():
            start = time.process_time()
            run_slice()
            spent[name] += time.process_time() - start
    return spent


def pace(name: str, engine: str) -> float:
    """Return an example's seconds for each one simulated, with no results written."""
    simulation = Simulation(load_scenario(name), engine, notify=print)
    start = time.process_time()
    simulation.run()
    return (time.process_time() - start) / (simulation.now / SECOND)


def cost(engine: str, seconds: float) -> Cost:
    """Run the example's board for `seconds` through the command, with all its output."""
    example = files("ledcore_sim").joinpath(f"examples/{EXAMPLE}.toml").read_text()
    board = example[: example.index("[[event]]")]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scenario.toml")
        file.write_text(board.replace('duration = "1s"', f"duration = {seconds}"))
        assert load_scenario(file).duration == seconds * SECOND
        command = [sys.executable, "-c", "from ledcore_cli.main import main; main()", "sim"]
        command += [str(file), "--engine", engine, "-o", folder]
        log = Path(folder, "log")
        with log.open("w") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"ledcore sim failed on the {engine} engine:\n{log.read_text()}")
        memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        report = Path(folder, "report.html").stat().st_size / 1e6
    return Cost(usage.ru_utime + usage.ru_stime, memory, report)


def judge(what: str, figure: float, *, least: float = 0, most: float = float("inf")) -> bool:
    """Print a figure beside its target, and return whether it meets it."""
    met = least <= figure <= most
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"  {what:38}{figure:8.2f}   {target:12} {'met' if met else 'MISSED'}")
    return met


def main() -> int:
    scenario = load_scenario(EXAMPLE)
    assert isinstance(scenario, Scenario)
    spent, simulated = race(scenario), scenario.duration / SECOND
    print(f"{EXAMPLE}, {simulated:g} s simulated:")
    for name, seconds in spent.items():
        rate = simulated * scenario.chip.options.clock / seconds / 1e6
        print(f"  {name:12}{seconds:8.3f} s {rate:8.2f} million cycles a second")
    met = [
        judge("rtl with its board / bare loop, speed", spent["bare loop"] / spent["rtl"], least=1),
        judge("model / rtl, speed", spent["rtl"] / spent["model"], least=30),
        judge("model / real time, speed", simulated / spent["model"], least=3),
    ]
    for engine, seconds in ("rtl", 0.25), ("model", 10):
        short, long = cost(engine, seconds), cost(engine, 10 * seconds)
        print(f"ledcore sim --engine {engine}:")
        for length, each in (seconds, short), (10 * seconds, long):
            print(f"  {length:5g} s simulated {each.time:8.1f} s {each.memory:6.0f} MB")
        met += [
            judge("ten times longer, time", long.time / short.time, most=10),
            judge("ten times longer, memory", long.memory / short.memory, most=2),
            judge("report, MB", long.report, most=5),
        ]
    for name in VIDEO_EXAMPLES:
        rtl, model = pace(name, "rtl"), pace(name, "model")
        print(f"{name}, seconds for one simulated: rtl {rtl:.3g}, model {model:.3g}")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
