"""A converter's oscillator, which an external clock can hurry but never slow down."""

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import has_reached, plus_one


class Oscillator(Component):
    """Cycles last `period` clocks, or end on a rising edge of `sync` from `shortest` clocks on.

    `sync` is synchronous. `age` counts a cycle's clocks from 0, and `wrap` is high in the last.
    """

    def __init__(self, *, period: int, shortest: int) -> None:
        super().__init__({"sync": In(1), "wrap": Out(1), "age": Out(range(period))})
        self._period = period
        self._shortest = shortest

    def elaborate(self, platform: object) -> Module:
        m = Module()
        was_high = Signal()
        listening = Signal()
        m.d.sync += was_high.eq(self.sync)
        with m.If(self.wrap):
            m.d.sync += [self.wrap.eq(0), self.age.eq(0), listening.eq(0)]
        with m.Else():
            hurried = listening & self.sync & ~was_high
            m.d.sync += [
                self.wrap.eq(hurried | has_reached(self.age, self._period - 2)),
                self.age.eq(plus_one(self.age)),
                listening.eq(listening | has_reached(self.age, self._shortest - 3)),
            ]
        return m
