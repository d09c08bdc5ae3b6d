"""Where a timing signal comes from: a pin, or a generator that drives it (T2, T3 and T7)."""

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import down_or_load, synchronised


class SyncSource(Component):
    """Strobes `edge` when `pin_i` goes to `polarity` or, if `internal`, every `last` + 1 `cycle`s.

    `restart` makes the generator give an edge at once, which is marked `forced`. `early` is `edge`
    a clock sooner, for the `restart` of another source whose edge must be simultaneous.
    """

    def __init__(self, width: int) -> None:
        inputs = ("cycle", "internal", "polarity", "restart", "pin_i")
        outputs = ("pin_o", "pin_oe", "early", "edge", "forced")
        super().__init__(
            {"last": In(width)} | dict.fromkeys(inputs, In(1)) | dict.fromkeys(outputs, Out(1))
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        pin = synchronised(m, self.pin_i)
        pin_was = Signal(reset_less=True)  # It follows the pin in reset, so starts with no edge.
        due = Signal(init=1)
        counting = Signal()
        generated = self.cycle & due | self.restart
        m.d.comb += [
            counting.eq(~generated),
            self.early.eq(Mux(self.internal, generated, (pin != pin_was) & (pin == self.polarity))),
        ]
        m.d.sync += [
            pin_was.eq(pin),
            self.edge.eq(self.early),
            self.forced.eq(self.internal & self.restart),
        ]

        left = Signal(len(self.last))
        with m.If(self.cycle | generated):
            m.d.sync += [
                left.eq(down_or_load(left, counting, self.last)),
                due.eq(Mux(counting, left[1:] == 0, self.last == 0)),
            ]
        # The pin has a counter of its own, so that a new `last` leaves this period whole.
        half = Signal(len(self.last))
        second_half = half[-1]
        with m.If(self.cycle & ~second_half | generated):
            m.d.sync += half.eq(down_or_load(half, counting, self.last[1:]))

        started = Signal()
        m.d.sync += [
            started.eq(self.internal & (started | generated)),
            self.pin_oe.eq(self.internal),
            self.pin_o.eq(self.internal & started & (self.polarity ^ second_half)),
        ]
        with m.If(~self.internal):
            m.d.sync += due.eq(1)
        return m
