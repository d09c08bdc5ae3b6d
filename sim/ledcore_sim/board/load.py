"""One LED string and its current sink."""

from .components import ROOM_TEMPERATURE, FrontEnd, LedString

# Table 7-2 has about 2.2 V across a dark LED, against the 3.5 V of 7.5's example.
DARK_FRACTION = 0.63


class Load:
    """Call `refresh` after changing `is_open`, `shorted`, `drift`, `temperature` or `drive`."""

    def __init__(self, string: LedString, front_end: FrontEnd) -> None:
        self.string = string
        self.is_open = False
        self.shorted = 0
        self.drift = 0.0
        self.temperature = ROOM_TEMPERATURE
        self.drive = 1.0  # The current asked for, as a multiple of the set current.
        self._front_end = front_end
        self.refresh()

    def refresh(self) -> None:
        """Work out the supply voltages at which the two comparators switch."""
        string = self.string
        vf = string.vf + self.drift + string.tempco * (self.temperature - ROOM_TEMPERATURE)
        nominal = (string.leds - self.shorted) * max(vf, 0.0)
        self._drop = nominal * self.drive**string.exponent
        self._dark_drop = min(nominal * DARK_FRACTION, self._drop)
        drop = float("inf") if self.is_open else self._drop
        self.regulates_from = drop + self._front_end.headroom
        self.drain_high_from = drop + self._front_end.short_threshold

    def operating_point(self, supply: float, lit: bool) -> tuple[float, float]:
        """Return the drain voltage and the current, with `supply` volts on the anode."""
        if self.is_open:
            return 0.0, 0.0
        if not lit:
            return max(supply - self._dark_drop, 0.0), 0.0
        current = self.string.current * self.drive
        if supply >= self.regulates_from:
            return supply - self._drop, current
        # Out of regulation the LEDs get what is left, and the sink drops in step with the current.
        headroom = self._front_end.headroom
        if supply <= headroom or not self.string.exponent:
            return 0.0, 0.0
        share = ((supply - headroom) / self._drop) ** (1 / self.string.exponent)
        return headroom * share, current * share
