"""What a MAX16838's converter must do. The ranges are wider than the part's, which only warn."""

from dataclasses import dataclass
from typing import Any

from ledcore.errors import LedcoreError
from ledcore.options import Span

from ...converter.components import TOPOLOGY
from ...converter.datasheet import OUT_REFERENCE, STRINGS
from ..inputs import Count, Percentage, need
from ..values import show


@dataclass(frozen=True)
class _Optional(Span):
    """A quantity, or `word` for none."""

    word: str = "none"

    def parse(self, name: str, value: object) -> Any:
        return None if value == self.word else super().parse(name, value)

    def show(self, value: float | None) -> str:
        return self.word if value is None else super().show(value)


def _optional(low: float, high: float, unit: str, word: str, meaning: str) -> Any:
    return need(_Optional(low, high, unit, word=word), word, meaning)


_INPUT, _LED, _RIPPLE = Span(1, 60, "V"), Span(0.5, 45, "V"), Span(1e-3, 5, "V")


@dataclass(frozen=True, kw_only=True)
class Needs:
    """The datasheet works no example. `current`, `frequency` and `ripple` default to its own."""

    topology: str = need(TOPOLOGY, "boost", "kind of converter")
    vin_min: float = need(_INPUT, "9V", "lowest input voltage")
    vin_max: float = need(_INPUT, "16V", "highest input voltage")
    current: float = need(Span(1e-3, 1, "A"), "100mA", "current of each string")
    leds: int = need(Count(1, 30), "8", "LEDs in each string")
    vf_min: float = need(_LED, "3V", "lowest forward voltage of an LED")
    vf_max: float = need(_LED, "3.3V", "highest forward voltage of an LED")
    frequency: float = need(Span(50e3, 5e6, "Hz"), "600kHz", "switching frequency")
    ripple: float = need(Percentage(2), "40%", "ripple of the inductor's current")
    v_ripple: float = need(_RIPPLE, "100mV", "ripple on the output, peak to peak")
    vin_ripple: float = need(_RIPPLE, "50mV", "ripple on the input, peak to peak")
    v_diode: float = need(Span(0, 2, "V"), "0.5V", "drop of the rectifier")
    margin: float = need(Percentage(2), "25%", "room in the fitted R_CS and L")
    inductor: float | None = _optional(1e-6, 10e-3, "H", "auto", "inductor, if you have chosen one")
    c_out: float | None = _optional(100e-9, 10e-3, "F", "auto", "output capacitor, likewise")
    v_ov: float | None = _optional(2, 100, "V", "auto", "overvoltage threshold, likewise")
    v_on: float | None = _optional(2, 60, "V", "none", "input at which EN starts the part")
    v_foldback: float | None = _optional(2, 60, "V", "none", "input below which the current falls")
    v_sync: float | None = _optional(2.7, 5.5, "V", "none", "level of an external clock")
    soft_start: float = need(Span(1e-3, 1, "s"), "100ms", "the core's option, for --scenario")

    def __post_init__(self) -> None:
        for name, low, high in (
            ("vin", self.vin_min, self.vin_max),
            ("vf", self.vf_min, self.vf_max),
        ):
            if low > high:
                raise LedcoreError(
                    f"--{name}-min {show(low, 'V')} is above --{name}-max {show(high, 'V')}:"
                    " change one"
                )
        if self.ripple < 0.01:
            raise LedcoreError("--ripple under 1 % needs an endless inductor: use 1 % to 200 %")
        if self.is_boost and self.vin_min >= self.v_led:
            raise LedcoreError(
                f"a boost cannot lower --vin-min {show(self.vin_min, 'V')} to the"
                f" {show(self.v_led, 'V')} that the strings need: use --topology sepic"
            )

    @property
    def is_boost(self) -> bool:
        return self.topology == "boost"

    @property
    def v_led(self) -> float:
        """The output voltage that the highest string needs."""
        return self.leds * self.vf_max + OUT_REFERENCE

    @property
    def spread(self) -> float:
        """The most by which the two OUT pins differ."""
        return self.leds * (self.vf_max - self.vf_min)

    def v_reset(self, v_in: float, v_led: float) -> float:
        """Return the voltage across the inductor while the switch is off."""
        return v_led + self.v_diode - v_in * self.is_boost

    def v_drain(self, v_out: float) -> float:
        """Return the most voltage across the open switch."""
        return v_out + self.v_diode + self.vin_max * (not self.is_boost)

    @staticmethod
    def load(current: float) -> float:
        """Return the output's current, given that of one string."""
        return STRINGS * current
