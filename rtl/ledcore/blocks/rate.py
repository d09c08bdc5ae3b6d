"""Multiplies and divides the rate of a strobe (rulings T4 to T6)."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import down_or_load, plus_one
from .timebase import Timer


class Multiplier(Component):
    """Gives a `tick` two clocks after each `edge`, and `extra` more, spread over the last period.

    Each is within a clock of its place. A period is not measured if its edge is `forced`, and is
    unknown if it outlasts `timeout`, which must run out within `longest` clocks.
    """

    edge: In(1)
    forced: In(1)
    extra: In(5)

    tick: Out(1)
    on_edge: Out(1)  # With `tick`: this is the edge's own.
    index: Out(5)  # The number of the latest tick, from 0 at the edge.
    overdue: Out(1)  # `timeout` has passed since the last edge, or since reset.

    def __init__(self, *, timeout: Timer, longest: int) -> None:
        super().__init__()
        self._timeout = timeout
        self._width = max(longest.bit_length(), len(self.extra) + 1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.timeout = timeout = self._timeout
        m.d.comb += [timeout.run.eq(~self.edge), self.overdue.eq(timeout.done)]

        # No division: each clock earns `extra` + 1, and each tick costs a period. Counting the
        # period down from `extra` gives the sum of the two, which is negative, with no adder.
        elapsed, cost = Signal(self._width), Signal(self._width)
        credit = Signal(self._width + 1)
        in_debt = credit[-1]
        seen, measured, fresh = Signal(), Signal(), Signal()
        inserted = measured & ~in_debt & ~fresh & (self.index < self.extra)
        m.d.sync += [
            elapsed.eq(elapsed - 1),
            credit.eq(credit + Mux(in_debt, self.extra, Cat(cost, 1)) + in_debt),
            fresh.eq(self.edge),
            self.on_edge.eq(fresh),
            self.tick.eq(fresh | inserted),
        ]
        with m.If(inserted):
            m.d.sync += self.index.eq(plus_one(self.index))
        with m.If(self.edge):
            m.d.sync += [elapsed.eq(self.extra), credit.eq(0), self.index.eq(0), seen.eq(1)]
            with m.If(~self.forced):
                m.d.sync += [cost.eq(elapsed), measured.eq(seen & ~self.overdue)]
        return m


class Divider(Component):
    """Passes a tick of `i` to `o`, a clock later, and then drops the next `drop`.

    After reset or `restart` it passes the first, which may come with `restart`.
    """

    i: In(1)
    drop: In(8)
    restart: In(1)
    o: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        left = Signal.like(self.drop, name="left")
        dropping = Signal()
        m.d.comb += dropping.eq(left.any() & ~self.restart)
        m.d.sync += self.o.eq(self.i & ~dropping)
        with m.If(self.i):
            m.d.sync += left.eq(down_or_load(left, dropping, self.drop))
        with m.Elif(self.restart):
            m.d.sync += left.eq(0)
        return m
