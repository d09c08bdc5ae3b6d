"""Options of the MAX16838."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ...errors import LedcoreError
from ...options import OptionSet, Span, option

RT_PRODUCT = 7.342e9  # f_SW times R_RT, in hertz and ohms.
FREQUENCY = Span(200e3, 2e6, "Hz")


class Resistor(Span):
    """A resistance that may be left out. Its unit is spelt out, to keep the Verilog in ASCII."""

    def parse(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            value = re.sub(r"(?:(?i:ohms?)|[\u03a9\u2126R])\s*$", self.unit, value)
        return None if value is None else super().parse(name, value)

    def show(self, value: float | None) -> str:
        return "none" if value is None else super().show(value)


@dataclass(frozen=True, kw_only=True)
class Options(OptionSet):
    """Durations are in seconds. `frequency` is always the oscillator's, however it was set."""

    clock: float = option(
        Span(40e6, 100e6, "Hz", too_low="too slow for 50 ns sync pulses"), 40e6, "frequency of clk"
    )
    frequency: float = option(FREQUENCY, 600e3, "switching frequency without sync")
    r_rt: float | None = option(
        Resistor(RT_PRODUCT / FREQUENCY.high, RT_PRODUCT / FREQUENCY.low, "Ohm"),
        None,
        "sets frequency to 7.342e9 / r_rt; give one of the two",
    )
    soft_start: float = option(Span(64e-6, 1, "s"), 100e-3, "time for all 64 soft-start steps")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.r_rt is not None:
            object.__setattr__(self, "frequency", RT_PRODUCT / self.r_rt)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        if "frequency" in settings and settings.get("r_rt") is not None:
            raise LedcoreError("frequency and r_rt both set the oscillator: use one of them")
        return super().from_settings(settings)
