"""Finds that a signal has stopped (rulings S1, S2 and S4)."""

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import down_or_load


class Watchdog(Component):
    """Raises `lost` at tick number `limit` + 1 since `feed`, or since `enable` rose.

    A tick that comes with `feed` is not counted.
    """

    enable: In(1)
    feed: In(1)
    tick: In(1)
    limit: In(16)
    lost: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        left = Signal(len(self.limit) + 1)
        counting = Signal()
        m.d.comb += [counting.eq(self.enable & ~self.feed), self.lost.eq(left[-1])]
        with m.If(~counting | self.tick & ~self.lost):
            m.d.sync += left.eq(down_or_load(left, counting, self.limit))
        return m
