"""The durations that the model runs on, and the oscillator that counts them."""

from dataclasses import dataclass, fields

from ledcore.parts.msl216x.options import Options

from ...timescale import NS, US, ps
from .. import timers as common
from ..timers import NEVER
from . import register_map as regs
from .register_map import Stored

NOMINAL_MHZ = 20
CYCLE = 50 * NS
"""A period of the oscillator, in its own time."""


@dataclass(frozen=True)
class Timers:
    """Durations in picoseconds, at the printed defaults of OSCFREQ and of the timing fields.

    Use `dataclasses.replace` to reach a corner of the tolerances. `first_hold` runs from the end
    of the boot load to the end of the first hold, and shifts all later holds alike.
    """

    boot_load: int
    step_hold: int
    first_hold: int
    recalibration: int
    bus_timeout: int
    blanking: int
    short_verify: int
    open_verify: int
    store_time: int
    longest_period: int

    def __post_init__(self) -> None:
        for field in fields(self):
            value, least = getattr(self, field.name), 4 if field.name == "step_hold" else 0
            if value < least:
                raise ValueError(f"{field.name} {value} ps is too short: use {least} ps or more")

    @classmethod
    def nominal(cls, options: Options) -> "Timers":
        """Return exactly the durations that `options` and the briefs ask for."""
        return cls(
            boot_load=45 * US,  # M2
            step_hold=ps(options.step_hold),
            first_hold=ps(options.step_hold),
            recalibration=ps(options.recalibration),
            bus_timeout=ps(options.bus_timeout),
            blanking=2 * US,
            short_verify=256 * US,
            open_verify=ps(options.open_verify),
            store_time=ps(options.store_time),
            longest_period=ps(options.longest_period),
        )

    def programmed(self, stored: Stored) -> common.Timers:
        """Return the durations that the timing fields select: each code doubles the one before."""
        settle = stored.two_bits(regs.FBOCTRL0, regs.SETTLE_SHIFT)
        hold = (self.step_hold << settle) // 4
        return common.Timers(
            step_hold=hold,
            first_hold=hold,
            recalibration=self.recalibration << stored.two_bits(regs.FBOCTRL0, regs.RECALDLY_SHIFT),
            bus_timeout=self.bus_timeout,
            blanking=(self.blanking << stored.two_bits(regs.FBOCTRL0, regs.IERRCONF_SHIFT)) // 2,
            short_verify=(self.short_verify << (stored[regs.CONFIG] & regs.STRSCDLY)) // 32,
            open_verify=self.open_verify,
            foldback_min_on=0,  # O7
        )


class Oscillator:
    """A time scale that is 0 at `origin`, and runs at the caller's pace when tuned to 20 MHz (T1).

    Whatever counts this time scales with OSCFREQ without knowing of it.
    """

    def __init__(self, origin: int) -> None:
        self._mhz = NOMINAL_MHZ
        self._tuned_at = origin
        self._time_then = 0

    def tune(self, now: int, oscfreq: int) -> None:
        """Take the value of OSCFREQ at the caller's `now`."""
        if 16 + oscfreq != self._mhz:
            self._time_then, self._tuned_at, self._mhz = self.time_at(now), now, 16 + oscfreq

    @property
    def pace(self) -> float:
        """How much of the oscillator's time passes in a unit of the caller's."""
        return self._mhz / NOMINAL_MHZ

    def time_at(self, now: int) -> int:
        """Return the oscillator's time at the caller's `now`."""
        return self._time_then + (now - self._tuned_at) * self._mhz // NOMINAL_MHZ

    def reaches(self, time: int) -> int:
        """Return the caller's time at which the oscillator's is first `time` or more."""
        if time >= NEVER // 2:  # a duration added to NEVER, or to a time before the origin
            return NEVER
        return self._tuned_at - (self._time_then - time) * NOMINAL_MHZ // self._mhz
