"""The staircase that a converter's reference climbs after a restart."""

from amaranth import Module
from amaranth.lib.wiring import Component, In, Out

from .logic import plus_one


class SoftStart(Component):
    """`step` goes up on each `tick`. One tick after the top, or on `arrived`, it is `done`.

    `step` is then at the top, and both stay until reset.
    """

    def __init__(self, *, bits: int) -> None:
        super().__init__({"tick": In(1), "arrived": In(1), "step": Out(bits), "done": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        with m.If(self.arrived | (self.tick & self.step.all())):
            m.d.sync += [self.step.eq(-1), self.done.eq(1)]
        with m.Elif(self.tick):
            m.d.sync += self.step.eq(plus_one(self.step))
        return m
