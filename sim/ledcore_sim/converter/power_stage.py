"""The inductor, switch, diode and output capacitor, each phase in closed form, in SI units."""

import math

from .components import Components, switched_inductance
from .datasheet import SWITCH_RESISTANCE

# The load is taken as constant over a step, so no step may move the output further than this.
_MOST_VOLTS_A_STEP = 0.2
_MOST_RADIANS_A_STEP = 0.5  # Keeps the corners of a ringing LC in the trace.


class PowerStage:
    """`current` is the inductor's, or in a SEPIC the sum of both; `voltage` is the output's.

    A SEPIC's coupling capacitor is taken to hold `v_in`. Its switch and diode then see what a
    boost's do, except that the input does not add to the output. Set `v_in`, `switch_on` and the
    `load` current between steps.
    """

    def __init__(self, components: Components) -> None:
        self.v_in = components.v_in
        self.switch_on = False
        self.load = 0.0
        self._is_boost = components.topology == "boost"
        self._v_diode = components.v_diode
        self._resistance = SWITCH_RESISTANCE + components.r_cs
        self._inductance = switched_inductance(components.topology, components.inductor)
        self._capacitance = components.c_out
        self._impedance = math.sqrt(self._inductance / self._capacitance)
        self._resonance = 1 / math.sqrt(self._inductance * self._capacitance)
        self.current = 0.0
        self.voltage = max(self._source(), 0.0)  # The input was there long before the run.

    def advance(self, seconds: float) -> None:
        """Move on by no more than `longest_step()`."""
        source = self._source()
        if self._diode_conducts(source):
            # About the point of rest, current and voltage turn on an ellipse.
            excess, rise = self.current - self.load, self.voltage - source
            cos, sin = math.cos(self._resonance * seconds), math.sin(self._resonance * seconds)
            self.current = max(self.load + excess * cos - rise / self._impedance * sin, 0.0)
            self.voltage = source + rise * cos + excess * self._impedance * sin
        else:
            self.voltage -= self.load * seconds / self._capacitance
            if self.switch_on:
                share = -math.expm1(-seconds * self._resistance / self._inductance)
                self.current += (self.v_in / self._resistance - self.current) * share
        if self.voltage < 0:
            self.voltage = 0.0

    def longest_step(self) -> float:
        """Return the time until the diode stops, or until the load must be worked out again."""
        source, charge = self._source(), _MOST_VOLTS_A_STEP * self._capacitance
        if not self._diode_conducts(source):
            return charge / self.load if self.load else math.inf
        excess, rise = self.current - self.load, (self.voltage - source) / self._impedance
        swing, angle = math.hypot(excess, rise), _MOST_RADIANS_A_STEP
        if swing > self.load:
            to_zero = math.acos(-self.load / swing) - math.atan2(rise, excess)
            angle = min(angle, max(to_zero, 0.0))
        fastest = abs(excess) + angle * abs(rise)
        return min(angle / self._resonance, charge / fastest if fastest else math.inf)

    def time_to_rise(self, amperes: float, helped: float = 0.0) -> float:
        """Estimate when the switch's current, plus `helped` amperes a second, is `amperes` higher.

        The estimate is never late, so asking again at that time closes in on the answer.
        """
        slope = (self.v_in - self.current * self._resistance) / self._inductance
        if slope <= 0:
            return amperes / helped if helped else math.inf
        bend = amperes / (slope + helped) * self._resistance / self._inductance
        return amperes / (slope * -math.expm1(-bend) / bend + helped)

    def _source(self) -> float:
        """The output voltage at which the inductor, feeding the diode, has none across it."""
        return (self.v_in if self._is_boost else 0.0) - self._v_diode

    def _diode_conducts(self, source: float) -> bool:
        return not self.switch_on and (self.current > 0 or source > self.voltage)
