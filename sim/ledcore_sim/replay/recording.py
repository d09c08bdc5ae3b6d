"""Reads a file to its end once, so that damage is found before anything slow starts."""

import marshal
from collections.abc import Iterator, Mapping
from math import gcd
from typing import BinaryIO

from ledcore.errors import LedcoreError

from ..timescale import NS, SECOND, US
from .formats import Source
from .lines import Line, Wiring

MOST_CHANGES = 10_000_000
LONGEST = 24 * 3600 * SECOND

_BATCH = 1 << 14
_COARSEST = 50 * US  # Few edges can share a grid by chance, but no analyser is slower than this.
# Analysers that divide this rate have samples of no whole number of nanoseconds.
_USB_RATE = 48_000_000


def _too_many_changes() -> LedcoreError:
    return LedcoreError(
        f"the channels change over {MOST_CHANGES:,} times, which is the limit: export a part of "
        "the recording"
    )


class Recording:
    """The changes of the wired lines, kept in the temporary file `spool`.

    Levels are one number, in which `masks` gives each line's bit. `first` has those at `start`.
    An edge came less than `resolution` before its time. Times are the file's, in picoseconds.
    """

    def __init__(
        self, source: Source, lines: Mapping[str, Line], wiring: Wiring, spool: BinaryIO
    ) -> None:
        wanted = sorted(set(wiring.channels.values()))
        self.masks = {name: 1 << wanted.index(index) for name, index in wiring.channels.items()}
        self.ties = wiring.ties
        self.simulated = source.simulated
        self._spool = spool
        self._offsets: list[int] = []
        self._grid = self._usb_grid = 0
        rest = sum({mask for name, mask in self.masks.items() if lines[name].rest})
        if source.surely_changes(wanted, MOST_CHANGES):
            raise _too_many_changes()
        self._take(source.read(wanted, rest))
        if source.simulated:
            self.resolution = NS
        elif source.samplerate:
            self.resolution = -(-SECOND // source.samplerate)
        else:
            grid = max(self._grid, -(-self._usb_grid * SECOND // _USB_RATE), 1)
            self.resolution = min(grid, _COARSEST)

    def changes(self, *names: str) -> Iterator[tuple[int, int]]:
        """Yield the time and the levels after each change of the lines `names`, or of any line."""
        mask = sum({self.masks[name] for name in names}) or -1
        before = self.first
        for offset in self._offsets:
            self._spool.seek(offset)
            for change in marshal.load(self._spool):
                if (change[1] ^ before) & mask:
                    before = change[1]
                    yield change

    def edges(self, name: str) -> Iterator[tuple[int, int]]:
        """Yield the time and the new level at each edge of one line."""
        mask = self.masks[name]
        return ((time, int(bool(levels & mask))) for time, levels in self.changes(name))

    def level_at_start(self, name: str) -> int:
        """Return the first level of a recorded line."""
        return int(bool(self.first & self.masks[name]))

    def _take(self, moments: Iterator[tuple[int, int]]) -> None:
        if (first := next(moments, None)) is None:
            raise LedcoreError("the file has no samples: export the recording again")
        self.start, self.first = time, levels = first
        kept, count = levels, 0
        batch: list[tuple[int, int]] = []
        for later, new in moments:
            if later - self.start > LONGEST:
                raise LedcoreError(
                    "the recording is over the limit of 24 hours: check its unit of time, or "
                    "export a part of it"
                )
            if later != time:  # Of the levels that one instant has, the last count.
                if time == self.start:
                    self.first = kept = levels
                elif levels != kept:
                    batch.append((time, kept := levels))
                    if len(batch) == _BATCH:
                        count = self._store(batch, count)
            time, levels = later, new
        if time == self.start:
            raise LedcoreError("the file has only one instant: export the whole recording")
        self._store([*batch, (time, levels)] if levels != kept else batch, count)
        self.end = time

    def _store(self, batch: list[tuple[int, int]], count: int) -> int:
        """Move `batch` to the spool. Return the new `count` of changes."""
        if (count := count + len(batch)) > MOST_CHANGES:
            raise _too_many_changes()
        if batch:
            self._find_grid([time for time, _ in batch])
            self._offsets.append(self._spool.tell())
            self._spool.write(marshal.dumps(batch))
            batch.clear()
        return count

    def _find_grid(self, times: list[int]) -> None:
        """Narrow down the sample interval: every change lies a whole number of them from others."""
        if not self._offsets:
            self._origin, self._on_usb_grid = times[0], True
        spans = [time - self._origin for time in times]
        self._grid = gcd(self._grid, *spans)
        if self._on_usb_grid:
            samples = [(2 * span * _USB_RATE + SECOND) // (2 * SECOND) for span in spans]
            errors = (n * SECOND // _USB_RATE - at for n, at in zip(samples, spans, strict=True))
            self._on_usb_grid = all(abs(error) <= NS for error in errors)
            self._usb_grid = gcd(self._usb_grid, *samples) if self._on_usb_grid else 0
