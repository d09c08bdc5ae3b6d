"""The electrical table's times and duty limits, and the durations that the model runs on."""

from dataclasses import dataclass
from typing import NamedTuple

from ledcore.parts.max16838.options import Options

from ...timescale import NS, US, ps

BLANKING = 66 * NS
SETTLING = 1 * US
SHORT_DELAY = 6 * US
STEPS = 64
NARROW_CYCLES, WIDE_CYCLES = 5, 6


class Duty(NamedTuple):
    """The duty limit, as shares of a cycle."""

    least: float
    typical: float
    most: float

    @classmethod
    def at(cls, frequency: float) -> "Duty":
        """Interpolate between the table's rows for 200 kHz and 2 MHz."""
        along = (frequency - 200e3) / (2e6 - 200e3)
        columns = zip((0.87, 0.90, 0.95), (0.83, 0.85, 0.91), strict=True)
        return cls(*(slow + (fast - slow) * along for slow, fast in columns))


@dataclass(frozen=True, kw_only=True)
class Timers:
    """Durations in picoseconds. Use `dataclasses.replace` to reach a corner of the tolerances.

    `pause_error` is added to the short delay for each pause (F4), and `width_error` to the widths
    that decide `ov_regulate` (D3).
    """

    period: int
    duty: Duty
    step: int
    blanking: int = BLANKING
    settling: int = SETTLING
    short_delay: int = SHORT_DELAY
    pause_error: int = 0
    width_error: int = 0

    def __post_init__(self) -> None:
        for name in ("period", "step"):
            if (value := getattr(self, name)) < 1:
                raise ValueError(f"{name} {value} ps is too short: use 1 ps or more")

    @classmethod
    def nominal(cls, options: Options) -> "Timers":
        """Return exactly the durations that `options` asks for."""
        return cls(
            period=ps(1 / options.frequency),
            duty=Duty.at(options.frequency),
            step=ps(options.soft_start / STEPS),
        )
