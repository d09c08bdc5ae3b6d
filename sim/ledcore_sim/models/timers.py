"""The durations that a model runs on."""

from dataclasses import dataclass, fields

from ledcore.parts.msl204x.options import Options

from ..timescale import ps

NEVER = 1 << 120
"""The time of an event that is not scheduled: later than any other."""


@dataclass(frozen=True)
class Timers:
    """Durations in picoseconds. Use `dataclasses.replace` to reach a corner of the tolerances.

    `first_hold` runs from the end of reset to the end of the first hold. `recalibration` is
    rounded to a whole number of holds.
    """

    step_hold: int
    first_hold: int
    recalibration: int
    bus_timeout: int
    blanking: int
    short_verify: int
    open_verify: int
    foldback_min_on: int

    def __post_init__(self) -> None:
        for field in fields(self):
            value, least = getattr(self, field.name), int(field.name == "step_hold")
            if value < least:
                raise ValueError(f"{field.name} {value} ps is too short: use {least} ps or more")

    @classmethod
    def nominal(cls, options: Options) -> "Timers":
        """Return exactly the durations that `options` asks for."""
        return cls(
            step_hold=ps(options.step_hold),
            first_hold=ps(options.step_hold),
            recalibration=ps(options.recalibration),
            bus_timeout=ps(options.bus_timeout),
            blanking=ps(options.blanking),
            short_verify=ps(options.short_verify),
            open_verify=ps(options.open_verify),
            foldback_min_on=ps(options.foldback_min_on),
        )

    @property
    def recalibration_holds(self) -> int:
        """The number of holds from one recalibration to the next."""
        return max(1, round(self.recalibration / self.step_hold))
