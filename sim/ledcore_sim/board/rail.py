"""The output voltage of a supply, in closed form."""

import math

from .components import Supply


class Rail:
    """From each `steer` on, the voltage moves straight to `target`, passing no level twice."""

    def __init__(self, supply: Supply) -> None:
        self._supply = supply
        self._time_constant = supply.settling / math.log(100)
        self._slope = supply.v_max / supply.startup if supply.startup else 0.0  # 0 once started.
        self._since = 0
        self._origin = 0.0 if supply.startup else supply.v_max
        self.target = supply.v_max

    def voltage(self, time: int) -> float:
        """Return the voltage at `time`, which is no earlier than the last `steer`."""
        elapsed = time - self._since
        if self._slope:
            return min(self._origin + self._slope * elapsed, self.target)
        if not self._time_constant:
            return self.target
        left = math.exp(-elapsed / self._time_constant)
        return self.target + (self._origin - self.target) * left

    def steer(self, time: int, current: float) -> None:
        """Inject `current` into the feedback node from `time` on."""
        origin = self.voltage(time)
        target = max(self._supply.v_max - self._supply.r_top * current, 0.0)
        if origin >= min(target, self.target):
            self._slope = 0.0
        self._since, self._origin, self.target = time, origin, target

    def crossing(self, level: float, rising: bool) -> int | None:
        """Return when the voltage, now short of `level`, passes it, or None if it never will."""
        if self.target <= level if rising else self.target >= level:
            return None
        if self._slope:
            delay = (level - self._origin) / self._slope
        else:
            ratio = (self._origin - self.target) / (level - self.target)
            delay = self._time_constant * math.log(ratio)
        return self._since + math.ceil(delay)
