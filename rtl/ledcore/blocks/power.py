"""The enable pin and thermal shutdown."""

from amaranth import Elaboratable, Module, ResetInserter, ResetSignal, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import synchronised


class PowerControl(Component):
    """Raises `off` while `en` is low, and from `temp_trip` until both temperature inputs are low.

    The inputs are asynchronous; `off` follows in three clocks, and the domain's reset in one.
    A `ResetInserter` leaves this block alone, so it can sit inside the logic that `off` resets.

    With `lockout` there are two more ports. The input `lockout` acts as `en` low does, and
    `overheated` is high, in step with `off`, while temperature is the only cause.
    """

    def __init__(self, *, lockout: bool = False) -> None:
        ports = {"en": In(1), "temp_trip": In(1), "temp_warm": In(1), "off": Out(1)}
        super().__init__(ports | ({"lockout": In(1), "overheated": Out(1)} if lockout else {}))
        self._has_lockout = lockout

    def elaborate(self, platform: object) -> Module:
        m = Module()
        en, trip, warm = (synchronised(m, pin) for pin in (self.en, self.temp_trip, self.temp_warm))
        reset = ResetSignal(allow_reset_less=True)
        was_hot = Signal(reset_less=True)
        stopped = Signal(init=1, reset_less=True)
        hot = trip | (was_hot & warm)
        if self._has_lockout:
            en = en & ~synchronised(m, self.lockout)
            only_hot = Signal(reset_less=True)
            m.d.sync += only_hot.eq(hot & en & ~reset)
            m.d.comb += self.overheated.eq(only_hot)
        m.d.sync += [was_hot.eq(hot & ~reset), stopped.eq(reset | ~en | hot)]
        m.d.comb += self.off.eq(stopped)
        return m


def under_power_control(
    m: Module, en: Signal, temp_trip: Signal, temp_warm: Signal
) -> Elaboratable:
    """Return `m`, held in reset while the part is off."""
    m.submodules.power = power = PowerControl()
    m.d.comb += [power.en.eq(en), power.temp_trip.eq(temp_trip), power.temp_warm.eq(temp_warm)]
    return ResetInserter(power.off)(m)
