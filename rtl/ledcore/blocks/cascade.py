"""Joins an optimizer into a chain that shares one supply (rulings E8 to E10)."""

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out


class Cascade(Component):
    """`fbo` is the smaller of `code` and `fbi`, one clock later. A grounded `fbi` counts as 0xFF.

    `stand_aside` hands `fbi` on whatever `code` is.
    """

    code: In(8)
    fbi: In(8)
    fbi_grounded: In(1)
    stand_aside: In(1)
    fbo: Out(8)
    in_control: Out(1)  # `code` is not above `fbi`.

    def elaborate(self, platform: object) -> Module:
        m = Module()
        outbid = Signal()
        m.d.comb += outbid.eq(~self.fbi_grounded & (self.code > self.fbi))
        m.d.sync += [self.in_control.eq(~outbid), self.fbo.eq(Mux(outbid, self.fbi, self.code))]
        with m.If(self.stand_aside):
            m.d.sync += self.fbo.eq(Mux(self.fbi_grounded, 0xFF, self.fbi))
        return m
