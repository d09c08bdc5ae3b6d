"""A wrapper on Icarus, seen only at its pads."""

import functools
import os
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import First, ReadWrite, Timer

from ledcore.fpga.build import Design
from ledcore.fpga.pads import pads_of
from ledcore.parts.catalog import find_part
from ledcore_sim.timescale import NS, US, show

from ..clock import Clock
from ..harness import clock_period
from ..i2c import I2CDriver
from ..job import Job
from ..results import read_outcomes
from ..simulators import Build, environment_for
from ..spi import SPIDriver
from .harness import harness

START = 100 * US  # Longer than the reset after the PLL locks, and a boot load.
# Inputs that light the strings or leave a bus idle. The others are low.
_HIGH = ("en", "pwm", "dim", "scl", "sda", "csb", "fltb", "flt", "miso")


def run_at_pads(
    design: Design, settings: dict[str, str], verilog: str, tests: Sequence[str], folder: Path
) -> str:
    """Run `tests` of the module `pads` on `verilog`, which is `design`. Return the failures."""
    job = Job(design.core.part, {**settings, "clock": str(design.pll.frequency)}, None)
    with environment_for("icarus"):
        build = Build.of("icarus", harness(design.pinout), verilog, waves=False)
        build.run(job, f"{__package__}.pads", tests, 1, folder)
    outcomes = read_outcomes(folder, tests)
    failures = ((test, why) for test, (status, why, _) in outcomes.items() if status != "passed")
    return "".join(f"{test}: {why}\n" for test, why in failures)


class PadBench:
    """Starts with the PLL stopped, and every input asking for light. Times are in picoseconds."""

    def __init__(self, dut: Any) -> None:
        job = Job.from_environment(os.environ)
        part = find_part(job.part)
        self.dut = dut
        self.options: Any = part.options.from_settings(job.settings)
        self.clock = Clock(clock_period(self.options.clock), None)
        self.wait = self.clock.wait
        self.pads = {pads.name: pads for pads in pads_of(part.core)}
        self.pll(running=False, locked=False)
        for name, pads in self.pads.items():
            if pads.i or pads.oe:
                self.drive(**{name: (name in _HIGH) * ((1 << pads.width) - 1)})
        driver = I2CDriver if "sda" in self.pads else SPIDriver if "sck" in self.pads else None
        self.host: Any = driver and driver(dut, self.clock)

    def pll(self, *, running: bool, locked: bool) -> None:
        self.dut.pll_running.value = running
        self.dut.pll_locked.value = locked

    def drive(self, **levels: int) -> None:
        for name, level in levels.items():
            self.dut[f"host_{name}"].value = level

    def level(self, name: str) -> str:
        """Return the pads of one name, the highest bit first, as 0, 1, X or Z."""
        return str(self.dut[name].value)

    async def start(self) -> None:
        """Lock the PLL, and wait for the core."""
        await self.wait(US)
        self.pll(running=True, locked=True)
        await self.wait(START)

    async def write(self, register: int, *data: int) -> None:
        await self.host.transfer(self.options.address, register, *data)
        await self.wait(US)

    async def read(self, register: int) -> int:
        return int((await self.host.transfer(self.options.address, register, read=1))[0])

    def expect(self, what: str, seen: object, expected: object) -> None:
        if seen != expected:
            self.clock.fail(f"{what}: expected {expected}, saw {seen}")

    async def expect_rest(self, duration: int) -> None:
        """Fail unless every output is low and every shared line released, for `duration`."""
        outputs = [name for name, pads in self.pads.items() if pads.oe or not pads.i]
        await Timer(1, "ps")
        levels = {name: self.level(name) for name in outputs}
        for name, seen in levels.items():
            if self.pads[name].oe:
                self.expect(name, seen, self.level(f"host_{name}"))
            else:
                self.expect(name, seen, "0" * len(seen))
        end = Timer(duration, "ps")
        if await First(end, *(self.dut[name].value_change for name in outputs)) is not end:
            await ReadWrite()
            moved = [name for name in outputs if self.level(name) != levels[name]]
            self.clock.fail(f"expected {show(duration)} of rest, saw {moved or 'a glitch'} move")

    async def expect_densities(self, name: str, shares: Sequence[float], steps: int) -> None:
        """Fail unless each pad of `name` is high for its share of `steps` steps, give or take 1.

        A step is the most clocks that fit in 62.5 ns.
        """
        step = self.clock.period * int(self.options.clock // 16e6)
        high, end = [0] * len(shares), self.clock.now + steps * step
        while (since := self.clock.now) < end:
            level = int(self.dut[name].value)
            await First(Timer(end - since, "ps"), self.dut[name].value_change)
            await ReadWrite()
            for bit in range(len(shares)):
                high[bit] += (level >> bit & 1) * (self.clock.now - since)
        for bit, share in enumerate(shares):
            if abs(high[bit] - share * steps * step) > step + 10 * NS:
                seen = f"{high[bit] / step:.1f} of {steps} steps"
                self.clock.fail(f"{name}[{bit}]: expected high for {share * steps:g}, saw {seen}")


def test(body: Callable[[PadBench], Awaitable[None]]) -> Any:
    """Make a cocotb test of a function that takes a bench."""

    @functools.wraps(body)
    async def run(dut: Any) -> None:
        await body(PadBench(dut))

    return cocotb.test()(run)
