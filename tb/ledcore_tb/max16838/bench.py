"""The bench of the MAX16838: the rulings' tolerances, and ways to work `dim` and `sync`."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import cocotb
from cocotb.task import Task

from ledcore.parts.max16838.options import Options
from ledcore_sim.models.max16838.timers import SETTLING, SHORT_DELAY, Duty, Timers
from ledcore_sim.timescale import NS

from ..bench import Bench
from .duty_monitor import DutyMonitor, Pulse

STRINGS = (0, 1)
BOTH = 0b11
LEVELS = ("short_level1", "short_level2")
FAULTS = ("open", *LEVELS)
OSCILLATORS = ("free", "synchronised")
MODES = ("normal", "narrow")
RUNNING = {"rst": 0, "en": 1, "uvlo": 0, "temp_trip": 0}  # The other level turns the part off.
TEMPERATURES = {
    "cool": {"temp_trip": 0, "temp_warm": 0},
    "warm": {"temp_trip": 0, "temp_warm": 1},
    "hot": {"temp_trip": 1, "temp_warm": 1},
}
COMPARATOR_DELAY = 100 * NS  # C2, C4
SYNC_WIDTH = 50 * NS
LOCK_PULSES = 12  # S1
TIMER_SLACK = 500 * NS  # Of the settling time and the short delay


def signs(fault: str, bit: int) -> dict[str, int]:
    """Return the comparators' levels for one of `FAULTS` on the strings in `bit`, or on none."""
    return {"out_low": bit, "over_voltage": int(bit > 0)} if fault == "open" else {fault: bit}


class MAX16838Bench(Bench):
    """Starts dark, with every comparator low, and with the duty monitor running.

    `period` is the oscillator's in whole clocks. If two counts are equally near, it is the greater
    and `shortest_period` the smaller.
    """

    options: Options

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.nominal = Timers.nominal(self.options)
        self.duty: Duty = self.nominal.duty
        count = round(self.options.clock / self.options.frequency, 6)
        self.shortest_period = self.clocks(math.ceil(count - 0.5))
        self.period = self.clocks(math.floor(count + 0.5))
        self.follow = self.clocks(4)  # D1, D2
        self.settled = SETTLING + TIMER_SLACK + self.latency
        self.verified = SHORT_DELAY + TIMER_SLACK + self.latency
        self.wide = 6 * self.period + 2 * self.latency  # A `dim` pulse this long is not narrow.
        self.monitor = DutyMonitor(self.device, self.clock, period=self.period, most=self.duty.most)
        self.sync_edges: list[int] = []
        self._train: Task[None] | None = None

    async def hold(self, duration: float, **levels: int) -> None:
        """Set inputs, and wait."""
        self.drive(**levels)
        await self.wait(duration)

    async def blip(self, port: str, width: float, value: int = 1) -> None:
        """Give an input `value` for `width`, and then 0."""
        await self.hold(width, **{port: value})
        self.drive(**{port: 0})

    async def dim_pulse(self, width: float) -> None:
        """Put one pulse on `dim`, and wait until its end has had its effect."""
        await self.blip("dim", width)
        await self.wait(self.latency)

    async def enter_narrow_mode(self) -> None:
        """Starting dark, set `ov_regulate`."""
        await self.dim_pulse(self.period)
        self.expect_pins(ov_regulate=1)

    async def light(self) -> None:
        """Raise `dim` for long enough that its fall will not set `ov_regulate`."""
        await self.hold(max(self.wide, self.settled), dim=1)

    async def cause_fault(self, fault: str, bit: int) -> None:
        """Light the strings until FLT is pulled for one of `FAULTS`. Its cause stays."""
        await self.light()
        await self.hold(self.latency if fault == "open" else self.verified, **signs(fault, bit))
        self.expect_pins(flt_oe=1)

    async def settle_oscillator(self, oscillator: str) -> tuple[int, int]:
        """Bring about one of `OSCILLATORS`. Return the limits of a cycle's length."""
        if oscillator == "free":
            return self.shortest_period, self.period
        period = self.start_sync(1.3)
        await self.wait(LOCK_PULSES * period)
        return period - self.clocks(1), period + self.clocks(1)

    async def start_switching(self, mode: str) -> None:
        """Starting dark, have the converter run in one of `MODES`."""
        if mode == "narrow":
            await self.enter_narrow_mode()
        else:
            self.drive(dim=1)

    async def next_rise(self) -> int:
        """Wait until just after `ndrv` next rises. Return the time of the rise."""
        await self.until("ndrv", 0, self.period)
        rise = await self.until("ndrv", 1, self.period + 2 * self.latency)
        await self.wait(1)  # Off the clock's edge, at the worst moment for a synchroniser.
        return rise

    async def pulses(self, count: int) -> list[Pulse]:
        """Return the next `count` whole pulses on `ndrv`."""
        for _ in range(count):
            await self.next_rise()
        await self.until("ndrv", 0, self.period)
        return self.monitor.pulses[-count:]

    def expect_free_running(self, pulses: Sequence[Pulse]) -> None:
        """Fail unless these pulses are a period apart, and as wide as the table's duty limit."""
        for pulse, following in pairwise(pulses):
            cycle = following.rise - pulse.rise
            self.expect_time("cycle", cycle, self.shortest_period, self.period)
            self.expect_time("pulse", pulse.width, self.duty.least * cycle, self.duty.most * cycle)

    def phases(self, first: float, last: float, count: int = 12) -> list[int]:
        """Return up to `count` times in whole clocks from `first` to `last`, with both ends."""
        clock = self.clocks(1)
        every = range(math.ceil(first / clock) * clock, int(last) + 1, clock)
        if len(every) <= count:
            return list(every)
        return [*every[:3], *sorted(self.random.sample(every[3:-3], count - 6)), *every[-3:]]

    def tenths(self) -> list[int]:
        """Return a time in each tenth of a period, and its first and last three clocks."""
        middles = (self.period * (2 * tenth + 1) // 20 for tenth in range(10))
        return sorted([*middles, *self.phases(0, self.period - 1, count=6)])

    def start_sync(self, ratio: float, width: int = SYNC_WIDTH) -> int:
        """Start a train at `ratio` times `frequency`. Return its period.

        A negative `width` is the time for which it is low.
        """
        period = round(self.nominal.period / ratio)

        async def repeat() -> None:
            while True:
                self.sync_edges.append(self.now)
                await self.blip("sync", width % period)
                await self.wait(-width % period)

        self.sync_edges = []
        self._train = cocotb.start_soon(repeat())
        return period

    def stop_sync(self, level: int = 0) -> None:
        """End the train, and leave `sync` at `level`."""
        if self._train:
            self._train.cancel()
        self.drive(sync=level)


test = MAX16838Bench.test
