"""The transconductance error amplifier, and the series resistor and capacitor on COMP."""

from .components import Components
from .datasheet import COMP_CURRENT, CS_LIMIT, SLOPE_PER_CYCLE, TRANSCONDUCTANCE

# The datasheet gives no clamp. Above this the current limit ends every pulse, whatever COMP is.
CEILING = CS_LIMIT + SLOPE_PER_CYCLE


class ErrorAmplifier:
    """`comp` is the pin's voltage. It and the capacitor's stay between 0 and `CEILING`."""

    def __init__(self, components: Components) -> None:
        self.comp = 0.0
        self._resistance = components.r_comp
        self._capacitance = components.c_comp
        self._stored = 0.0
        self._current = 0.0

    def follow(self, error: float, seconds: float = 0.0) -> None:
        """Take the input to `error` volts, in a straight line over `seconds`."""
        current = _within(TRANSCONDUCTANCE * error, -COMP_CURRENT, COMP_CURRENT)
        charge = (self._current + current) / 2 * seconds
        self._stored = _within(self._stored + charge / self._capacitance, 0.0, CEILING)
        self._current = current
        self.comp = _within(self._stored + current * self._resistance, 0.0, CEILING)

    def discharge(self) -> None:
        """Empty the capacitor."""
        self.comp = self._stored = self._current = 0.0


def _within(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value
