"""What happened at the ports of one core during one test."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from operator import attrgetter
from typing import Any

from ..device import Change, split_pin

_TIME = attrgetter("time")


class Trace:
    """Every change of every port but `clk`, from the core's first reset to `end`, in picoseconds.

    A pin is a port or one bit of it, and is 0 until its first change. `sda_i` is what the host
    drives, and `scl_spike` and `sda_spike` are the noise on top.
    """

    def __init__(self, part: str, options: Any, changes: Iterable[Change], end: int) -> None:
        self.part, self.options, self.end = part, options, end
        self._pins: dict[str, list[Change]] = {}
        self.add(changes)

    def add(self, changes: Iterable[Change]) -> None:
        """Append the values that ports take, in the order of time."""
        for change in changes:
            history = self._pins.setdefault(change.pin, [])
            if history and history[-1].time == change.time:
                history.pop()  # Set twice in one instant, so the core never saw the first value.
            if change.value != (history[-1].value if history else 0):
                history.append(change)

    def changes(self, pin: str, start: int = 0, end: int | None = None) -> list[Change]:
        """Return a pin's changes from `start` up to, but not at, `end`."""
        history = self._history(pin)
        last = len(history) if end is None else bisect_left(history, end, key=_TIME)
        return history[bisect_left(history, start, key=_TIME) : last]

    def merged(self, *pins: str) -> list[Change]:
        """Return the changes of several pins by time, and within one instant in the order given."""
        return sorted((change for pin in pins for change in self._history(pin)), key=_TIME)

    def level(self, pin: str, time: int) -> int:
        """Return a pin's value once the changes at `time` have happened."""
        history = self._history(pin)
        count = bisect_right(history, time, key=_TIME)
        return history[count - 1].value if count else 0

    def spans(self, pin: str, value: int = 1) -> list[tuple[int, int]]:
        """Return the start and end of each stretch that follows a change of a pin to `value`."""
        history = [*self._history(pin), Change(self.end, pin, -1)]
        return [(this.time, then.time) for this, then in pairwise(history) if this.value == value]

    def _history(self, pin: str) -> list[Change]:
        if pin not in self._pins:
            port, shift, mask = split_pin(pin)
            history, last = [], 0
            for time, _, whole in self._pins.get(port, ()):
                if (value := whole >> shift & mask) != last:
                    history.append(Change(time, pin, last := value))
            self._pins[pin] = history
        return self._pins[pin]
