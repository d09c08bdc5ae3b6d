"""The enable pin and thermal shutdown."""

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import synchronised


class PowerControl(Component):
    """Raises `off` while `en` is low, and from `temp_trip` until both temperature inputs are low.

    The inputs are asynchronous; `off` follows in three clocks. It stays high for a clock after
    reset, by which time every synchroniser in the core holds its pin's level.
    """

    en: In(1)
    temp_trip: In(1)
    temp_warm: In(1)
    off: Out(1, init=1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        en, trip, warm = (synchronised(m, pin) for pin in (self.en, self.temp_trip, self.temp_warm))
        was_hot = Signal()
        hot = trip | (was_hot & warm)
        m.d.sync += [was_hot.eq(hot), self.off.eq(~en | hot)]
        return m
