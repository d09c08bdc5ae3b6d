"""The strings' gates, the sensing of their comparators, and their faults."""

from functools import cache

from .timers import NEVER, Timers


@cache
def _members(mask: int) -> tuple[int, ...]:
    return tuple(string for string in range(mask.bit_length()) if mask >> string & 1)


class Strings:
    """A bank of strings. `gate`, `foldback`, `opens` and `shorts` have a bit for each.

    The owner sets `detect_shorts` (a bit for each string), `fold_back` and `timers`, and clears
    bits of `opens` and `shorts`. It calls `update` after any of that, whenever an argument
    changes, and at `next_event`.
    """

    def __init__(self, count: int, timers: Timers) -> None:
        self.gate = self.foldback = self.opens = self.shorts = self.detect_shorts = 0
        self.fold_back = False
        self.timers = timers
        self._suspect = 0
        self._lit_since = [0] * count
        self._suspect_since = [0] * count
        self._next = NEVER

    def sensed(self, now: int) -> int:
        """Return the strings whose comparators are believed (F1)."""
        latest, sensed = now - self.timers.blanking, 0
        for string in _members(self.gate):
            if self._lit_since[string] <= latest:
                sensed |= 1 << string
        return sensed

    def update(self, now: int, demand: int, drain_high: int, starved: int) -> int:
        """Switch the gates and judge the strings. Return those just found open.

        `starved` are the strings out of regulation although their supply has no more to give.
        """
        gate = demand & ~(self.opens | self.shorts)
        for string in _members(gate & ~self.gate):
            self._lit_since[string] = now
        self.gate, self.foldback, self._next = gate, 0, NEVER
        self._suspect &= self.detect_shorts  # F7
        drain_high &= self.detect_shorts
        opens = self.opens
        for string in _members(gate & (drain_high | starved | self._suspect)):
            bit = 1 << string
            if self._reached(now, self._lit_since[string] + self.timers.blanking):
                self._judge(now, string, drain_high & bit, starved & bit)
            old_enough = self._lit_since[string] + self.timers.foldback_min_on
            if self.fold_back and self._suspect & bit and self._reached(now, old_enough):
                self.foldback |= bit  # F3
        return self.opens & ~opens

    def next_event(self) -> int:
        """Return when the passing of time alone can next change a verdict."""
        return self._next

    def _judge(self, now: int, string: int, drain_high: int, starved: int) -> None:
        bit = 1 << string
        if drain_high:  # F2
            if not self._suspect & bit:
                self._suspect_since[string] = now
            self._suspect |= bit
            if self._reached(now, self._suspect_since[string] + self.timers.short_verify):
                self.shorts |= bit
        else:
            self._suspect &= ~bit
        if starved:  # F4
            self.opens |= bit
        if (self.opens | self.shorts) & bit:  # F5
            self.gate &= ~bit
            self._suspect &= ~bit

    def _reached(self, now: int, time: int) -> bool:
        """Return whether `time` has come, and ask for an event at it if not."""
        if now < time < self._next:
            self._next = time
        return now >= time
