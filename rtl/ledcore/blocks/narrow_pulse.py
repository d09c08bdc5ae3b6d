"""Tells dimming pulses that a converter can follow from those that are too narrow for it."""

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import has_reached, plus_one


class NarrowPulse(Component):
    """A `dim` pulse of fewer than `cycles` cycles sets `narrow` as it ends; one more clears it.

    `age` and `wrap` are an `Oscillator`'s. A cycle has passed each time the oscillator is back at
    the age that it had when `dim` rose, so the width is exact whatever the phase, and follows
    `sync`. `brief` is high in the clock before a pulse sets `narrow`.
    """

    def __init__(self, *, period: int, cycles: int) -> None:
        inputs = {"age": In(range(period)), "wrap": In(1), "dim": In(1)}
        super().__init__({**inputs, "brief": Out(1), "narrow": Out(1)})
        self._cycles = cycles

    def elaborate(self, platform: object) -> Module:
        m = Module()
        was_high = Signal()
        phase = Signal.like(self.age)
        wrapped = Signal()
        passed = Signal(range(self._cycles + 1))
        enough = has_reached(passed, self._cycles)
        # A cycle that sync cuts short may never get to that age; its end then stands in.
        came_round = wrapped & ((self.age == phase) | self.wrap)

        m.d.comb += self.brief.eq(was_high & ~self.dim & ~enough)
        m.d.sync += [
            was_high.eq(self.dim),
            wrapped.eq(self.dim & (self.wrap | (wrapped & ~came_round))),
            self.narrow.eq(self.brief | (self.narrow & ~(came_round & enough))),
        ]
        with m.If(~was_high):
            m.d.sync += [phase.eq(self.age), passed.eq(0)]
        with m.Elif(came_round & ~enough):
            m.d.sync += passed.eq(plus_one(passed))
        return m
