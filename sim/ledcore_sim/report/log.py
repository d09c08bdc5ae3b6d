"""The event log, which keeps the start and the end of a long story."""

from collections import deque
from typing import NamedTuple

from ..timescale import MS

KEPT = 1000  # At each end.


def stamp(time: int) -> str:
    """Return a time as the log shows it."""
    return f"{time / MS:.3f} ms"


class Entry(NamedTuple):
    """A sentence, and when it came true. Plots mark a `milestone`."""

    time: int
    text: str
    milestone: bool = False


class Log:
    """Takes entries in nearly the order of their times."""

    def __init__(self) -> None:
        self._first: list[Entry] = []
        self._last: deque[Entry] = deque(maxlen=KEPT)
        self._count = 0

    def add(self, entry: Entry) -> None:
        (self._first if self._count < KEPT else self._last).append(entry)
        self._count += 1

    def entries(self) -> list[Entry]:
        """Return those kept, in order, with a note in place of the rest."""
        kept = [*self._first, *self._last]
        if dropped := self._count - len(kept):
            kept.append(Entry(self._first[-1].time, f"{dropped:,} entries are left out here."))
        return sorted(kept, key=lambda entry: entry.time)
