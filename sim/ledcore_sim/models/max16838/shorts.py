"""The timer behind one short comparator (F4 to F6)."""

from ..timers import NEVER
from .timers import Timers


class ShortTimer:
    """`due` is when it will have verified a short, if nothing changes."""

    def __init__(self, timers: Timers) -> None:
        self.verified = False
        self.due = NEVER
        self._timers = timers
        self._left = timers.short_delay

    def expire(self, now: int) -> None:
        """Verify the short if the time has come."""
        if now >= self.due:
            self.verified, self.due, self._left = True, NEVER, self._timers.short_delay

    def watch(self, now: int, *, shorted: bool, settled: bool) -> None:
        """Run, pause or go back to 0."""
        if shorted:
            if self.due == NEVER and not self.verified:
                self.due = now + self._left
            return
        if settled:
            self._left = self._timers.short_delay
        elif self.due != NEVER:
            self._left = max(1, self.due - now + self._timers.pause_error)
        self.due = NEVER
