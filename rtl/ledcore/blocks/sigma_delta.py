"""One-bit outputs whose density, once filtered, stands in for a DAC."""

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import has_reached, plus_one

FOLDBACK_RATIO = 10


class SigmaDelta(Component):
    """`pulse` is high for `code` of every 2^`width` steps, spread as evenly as they can be.

    It changes only in the clock after `step`.
    """

    def __init__(self, width: int) -> None:
        super().__init__({"step": In(1), "code": In(width), "pulse": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        residue = Signal.like(self.code, name="residue")
        total = residue + self.code
        with m.If(self.step):
            m.d.sync += [residue.eq(total[:-1]), self.pulse.eq(total[-1])]
        return m


class StringReferences(Component):
    """The density of `code` for each string, and exactly a tenth of it during its `foldback`.

    The strings share one modulator, so a string costs one flip-flop.
    """

    def __init__(self, *, width: int, strings: int) -> None:
        super().__init__(
            {"step": In(1), "code": In(width), "foldback": In(strings), "pulses": Out(strings)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.modulator = modulator = SigmaDelta(len(self.code))
        m.d.comb += [modulator.step.eq(self.step), modulator.code.eq(self.code)]
        count = Signal(range(FOLDBACK_RATIO))
        tenth = has_reached(count, FOLDBACK_RATIO - 1)
        with m.If(self.step):
            m.d.sync += self.pulses.eq(0)
            with m.If(modulator.pulse):
                m.d.sync += [
                    count.eq(Mux(tenth, 0, plus_one(count))),
                    self.pulses.eq(Mux(tenth, -1, ~self.foldback)),
                ]
        return m
