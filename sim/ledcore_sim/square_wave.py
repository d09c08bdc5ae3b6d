"""A clock described by its timing, so that nothing has to happen at each of its edges."""

import math
from typing import NamedTuple


class SquareWave(NamedTuple):
    """Goes to `level` at `start` and every `period` after, and leaves it half a period later.

    Times are in picoseconds. It rests at the other level until `start`, or for good if `period`
    is 0.
    """

    start: int = 0
    period: float = 0
    level: int = 0

    def at(self, time: int) -> int:
        """Return the level at `time`."""
        running = self.period and time >= self.start
        active = running and (time - self.start) % self.period < self.period / 2
        return self.level if active else 1 - self.level

    def next_edge(self, after: int, level: int) -> int:
        """Return when a running wave first goes to `level`, later than `after`."""
        first = self.start + round(self.period / 2) * (level != self.level)
        periods = max(math.floor((after - first) / self.period) + 1, 0)
        return first + math.ceil(periods * self.period)


STOPPED = SquareWave()
"""A line that its pull-up holds high."""
