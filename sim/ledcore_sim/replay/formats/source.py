"""What every reader offers."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledcore.errors import LedcoreError
from ledcore.units import parse_quantity

from ...timescale import SECOND

FORMATS = "a sigrok .sr file, a VCD file or a CSV export of digital channels"


def rate_in(text: str) -> int | None:
    """Return a sample rate that a file gives as, say, "4 MHz", or None if it is no such thing."""
    if re.search(",[0-9]{3}", text):
        return None  # That comma may or may not be a decimal mark.
    try:
        rate = round(parse_quantity("", re.sub("(?i)hz", "Hz", text).replace(",", "."), "Hz"))
    except LedcoreError:
        return None
    return rate if 0 < rate <= SECOND else None


class Channel(NamedTuple):
    """One recorded wire. Each bit of a VCD vector is a channel, named like `gate[2]`."""

    name: str
    scope: str = ""

    def __str__(self) -> str:
        return f"{self.scope}.{self.name}" if self.scope else self.name


class Source:
    """A file whose header has been read. `simulated` is true if `ledcore sim` wrote it."""

    def __init__(self, samplerate: int | None) -> None:
        self.channels: list[Channel] = []
        self.samplerate = samplerate
        self.simulated = False

    def read(self, wanted: Sequence[int], rest: int) -> Iterator[tuple[int, int]]:
        """Yield a time in picoseconds and the levels then, with channel `wanted[n]` in bit n.

        The first and last moments and every change are among them. A channel has its bit of `rest`
        until the file first gives it a level.
        """
        raise NotImplementedError

    def surely_changes(self, wanted: Sequence[int], times: int) -> bool:
        """Return true if a count, where that is much quicker than `read`, gets past `times`."""
        return False

    def _needed_samplerate(self) -> int:
        if self.samplerate is None:
            raise LedcoreError("the file has no sample rate: give it, as in --samplerate 200kHz")
        return self.samplerate
