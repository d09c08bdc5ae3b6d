"""One prescaler for the whole core, and the timers that count its ticks."""

from collections.abc import Mapping
from itertools import pairwise

from amaranth import Cat, Const, Elaboratable, Module, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from ..timing import Delay, plan_ticks
from .logic import has_reached, plus_one


class Timer(Component):
    """`done` rises once `run` has been high for `ticks` ticks, and falls a clock after `run`."""

    run: In(1)
    done: Out(1)

    def __init__(self, ticks: int, tick: Value | int = 1) -> None:
        super().__init__()
        self._ticks = ticks
        self._tick = tick

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(max(1, self._ticks.bit_length()))
        m.d.comb += self.done.eq(has_reached(count, self._ticks))
        with m.If(~self.run):
            m.d.sync += count.eq(0)
        with m.Elif(self._tick & ~self.done):
            m.d.sync += count.eq(plus_one(count))
        return m


class Timebase(Elaboratable):
    """Strobes `tick` every `period` clocks, counted from reset, and makes timers.

    `delays` lists the timers that will be asked for, and how many of each.
    """

    def __init__(self, *, period: int, delays: Mapping[Delay, int]) -> None:
        self._periods = plan_ticks(period, delays)
        used = sorted({delay.slowest(self._periods) for delay in delays} | {self._periods[-1]})
        self._strobes = {each: Signal(name=f"every_{each}") for each in used}
        self.tick = self._strobes[self._periods[-1]]

    def timer(self, delay: Delay) -> Timer:
        """Return a new timer for one of the `delays`."""
        period = delay.slowest(self._periods)
        return Timer(delay.ticks(period), self._strobes[period])

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if 1 in self._strobes:
            m.d.comb += self._strobes[1].eq(1)
        # A counter divides each strobe that is in use down to the next.
        carry = Const(1)
        for faster, slower in pairwise(sorted({1, *self._strobes})):
            ratio = slower // faster
            count = Signal(range(ratio), name=f"towards_{slower}")
            wraps = Cat(carry, has_reached(count, ratio - 1)).all()
            m.d.sync += self._strobes[slower].eq(wraps)
            with m.If(carry):
                m.d.sync += count.eq(plus_one(count))
            if ratio & (ratio - 1):
                with m.If(wraps):
                    m.d.sync += count.eq(0)
            carry = self._strobes[slower]
        return m
