"""Two current sinks whose strings are judged against each other."""

from amaranth import Cat, EnableInserter, Module, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from ..timing import Delay
from .timebase import Timebase


class StringPair(Component):
    """All inputs are synchronous. `sink_on` is `dim` a clock later, but for a level 2 short.

    The names of rulings, such as F2, are those of docs/max16838/rulings.md.
    """

    dim: In(1)
    detect: In(1)  # Opens and shorts are looked for.
    over_voltage: In(1)
    out_regulated: In(2)
    out_low: In(2)
    short_level1: In(2)
    short_level2: In(2)

    sink_on: Out(2)
    in_loop: Out(2)
    regulated: Out(1)  # Every string in the loop is seen to regulate, and there is one.
    fault: Out(1)

    def __init__(self, timebase: Timebase, *, settling: Delay, short_delay: Delay) -> None:
        super().__init__()
        self._timebase = timebase
        self._settling = settling
        self._short_delay = short_delay

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.settling = settling = self._timebase.timer(self._settling)
        was_high = Signal()
        is_open = Signal(2)
        shorted = Signal()
        m.d.comb += [settling.run.eq(self.dim), self.fault.eq(is_open.any() | shorted)]
        retry = self.dim & ~was_high  # F6
        sensing = self.sink_on & (self.dim & self.detect).replicate(2)

        # What the comparators show is taken down first and judged a clock later, for speed.
        settled = Signal()
        comparable = Signal()
        suspect = Signal(4)
        m.d.sync += [
            was_high.eq(self.dim),
            settled.eq(settling.done & self.dim),  # D5
            comparable.eq(sensing.all() & ~(is_open | self.out_low).any()),  # F3
            suspect.eq(Cat(self.short_level1, self.short_level2)),
        ]
        verified = Cat(
            self._verify(m, f"short{n}", suspect[n] & comparable, settled, retry) for n in range(4)
        )
        with m.If(verified.any()):
            m.d.sync += shorted.eq(1)
        with m.Elif(settled & comparable & ~suspect.any()):  # F7
            m.d.sync += shorted.eq(0)

        cut_off = verified[2:] & ~retry.replicate(2)  # F5
        regulating = self.in_loop.any() & (self.out_regulated | ~self.in_loop).all()
        m.d.sync += [
            is_open.eq(is_open | (sensing & self.out_low & self.over_voltage.replicate(2))),  # F2
            self.sink_on.eq(self.dim.replicate(2) & ~cut_off),
            self.in_loop.eq(~is_open & ~cut_off),  # F1
            self.regulated.eq(settled & self.dim & regulating),  # T2
        ]
        return m

    def _verify(self, m: Module, name: str, seen: Value, settled: Value, retry: Value) -> Value:
        """Return 1 from when `seen` has added up to the short delay until `retry` (F4, F6)."""
        timer = self._timebase.timer(self._short_delay)
        forget = (timer.done & retry) | (~timer.done & settled & ~seen)
        m.d.comb += timer.run.eq(~forget)
        m.submodules[name] = EnableInserter(seen | forget)(timer)
        return timer.done
