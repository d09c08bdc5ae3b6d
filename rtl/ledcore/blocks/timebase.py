"""One prescaler for the whole core, and the timers that count its ticks."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from amaranth import Cat, Const, Elaboratable, Module, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from ..timing import Delay, plan_ticks
from .logic import has_reached, plus_one


@dataclass(frozen=True, eq=False)
class Ticks:
    """A delay that a register sets: `count` × 2^`octave` strobes of `tick`."""

    count: int
    tick: Value | int = 1
    octave: Value | None = None


class Timer(Component):
    """`done` rises once `run` has been high for `ticks` ticks, and falls a clock after `run`.

    Each step of `octave` doubles the number of ticks.
    """

    run: In(1)
    done: Out(1)

    def __init__(self, ticks: int, tick: Value | int = 1, octave: Value | None = None) -> None:
        super().__init__()
        self._ticks = ticks
        self._tick = tick
        self._octave = Const(0, 0) if octave is None else octave

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lengths = [self._ticks << n for n in range(1 << len(self._octave))]
        count = Signal(max(1, lengths[-1].bit_length()))
        reached = Cat(has_reached(count, length) for length in lengths)
        m.d.comb += self.done.eq(reached.bit_select(self._octave, 1))
        with m.If(~self.run):
            m.d.sync += count.eq(0)
        with m.Elif(self._tick & ~self.done):
            m.d.sync += count.eq(plus_one(count))
        return m


class Timebase(Elaboratable):
    """Strobes `tick` every `period` clocks, counted from reset, and makes timers.

    `delays` lists the timers that will be asked for, and how many of each. With `enable`, only the
    clocks in which it is high are counted.
    """

    def __init__(
        self, *, period: int, delays: Mapping[Delay, int], enable: Value | int = 1
    ) -> None:
        self._enable = Value.cast(enable)
        self._periods = plan_ticks(period, delays)
        used = sorted({delay.slowest(self._periods) for delay in delays} | {self._periods[-1]})
        self._strobes = {each: Signal(name=f"every_{each}") for each in used}
        self.tick = self._strobes[self._periods[-1]]

    def timer(self, delay: Delay | Ticks) -> Timer:
        """Return a new timer for one of the `delays`, or for one that brings its own tick."""
        if isinstance(delay, Ticks):
            return Timer(delay.count, delay.tick, delay.octave)
        period = delay.slowest(self._periods)
        return Timer(delay.ticks(period), self._strobes[period])

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if 1 in self._strobes:
            m.d.comb += self._strobes[1].eq(self._enable)
        # A counter divides each strobe that is in use down to the next.
        carry = self._enable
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


class Octaves(Elaboratable):
    """Divides `tick` by powers of two that registers choose. All are counted from reset."""

    def __init__(self, tick: Value) -> None:
        self._tick = tick
        self._taps: list[tuple[Signal, Value, int]] = []

    def every(self, octave: Value, *, above: int = 0, name: str) -> Signal:
        """Return a strobe that comes a clock after every 2^(`above` + `octave`)-th tick."""
        strobe = Signal(name=name)
        self._taps.append((strobe, octave, above))
        return strobe

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(max(above + (1 << len(octave)) - 1 for _, octave, above in self._taps))
        with m.If(self._tick):
            m.d.sync += count.eq(plus_one(count))
        for strobe, octave, above in self._taps:
            stages = range(above, above + (1 << len(octave)))
            wraps = Cat(has_reached(count, (1 << stage) - 1) for stage in stages)
            m.d.sync += strobe.eq(self._tick & wraps.bit_select(octave, 1))
        return m
