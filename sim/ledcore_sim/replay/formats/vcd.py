"""Value change dumps.

`pyvcd`'s reader is no use here: analysers write channel names with spaces, which it refuses.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ledcore.errors import LedcoreError

from ...timescale import SECOND
from .source import Channel, Source, rate_in
from .text import Text

MOST_CHANNELS = 100_000
_WIDEST = 64  # A wider vector is no pin.
_LONGEST_SECTION = 100  # Words that are kept of each.
_PREFIXES = ("", "m", "u", "n", "p", "f")
_AGAIN = "export the recording again"


class ValueChangeDump(Source):
    """`z` is high, as a pull-up would make it. Real variables are left out."""

    OPENINGS = ("$date", "$version", "$timescale", "$comment", "$scope", "$var")

    def __init__(self, text: Text, samplerate: int | None) -> None:
        super().__init__(samplerate)
        self._line = 0
        self._words = self._words_of(text)
        self._codes: set[str] = set()
        self._places: list[tuple[str, int]] = []  # Each channel's identifier code and bit.
        self._tick = self._read_header() or Fraction(SECOND, self._needed_samplerate())

    def read(self, wanted: Sequence[int], rest: int) -> Iterator[tuple[int, int]]:
        targets: dict[str, list[tuple[int, int]]] = {code: [] for code in self._codes}
        for place, channel in enumerate(wanted):
            code, bit = self._places[channel]
            targets[code].append((bit, place))
        levels, known, stamp = rest, 0, None
        per, ticks = self._tick.as_integer_ratio()
        for word in self._words:
            if word[0] == "#":
                later = self._stamp(word, stamp or 0)
                if stamp is not None:
                    yield stamp * per // ticks, levels
                stamp = later
                continue
            if word[0] == "$":
                if word == "$comment":
                    self._section()
                continue
            if word[0] in "bBrRsS":
                value, code = word[1:], next(self._words, "")
            else:
                value, code = word[0], word[1:]
            if code not in targets or not value:
                raise self._error(f"{word[:40]!r} is cut short or changes no declared variable")
            for bit, place in targets[code]:
                digit = value[~bit] if bit < len(value) else value[0].replace("1", "0")
                if digit in "01zZlLhH":
                    levels = levels & ~(1 << place) | (digit not in "0lL") << place
                    known |= 1 << place
                elif digit not in "xXuU" or known >> place & 1:
                    name = self.channels[wanted[place]]
                    raise self._error(f"{name} has no level but {digit!r}", "use 0, 1 and z")
        if stamp is not None:
            yield stamp * per // ticks, levels

    def _words_of(self, text: Text) -> Iterator[str]:
        for self._line, line in enumerate(text, 1):
            yield from line.split()

    def _error(self, cause: str, advice: str = _AGAIN) -> LedcoreError:
        return LedcoreError(f"line {self._line}: {cause}: {advice}")

    def _section(self) -> list[str]:
        """Return the words up to the next $end."""
        words: list[str] = []
        for word in self._words:
            if word == "$end":
                return words
            if len(words) < _LONGEST_SECTION:
                words.append(word)
        raise self._error("the file is cut short before a $end")

    def _read_header(self) -> Fraction | None:
        """Return the picoseconds in a step of the time stamps, if the file says."""
        scopes: list[str] = []
        tick = None
        for keyword in self._words:
            if not keyword.startswith("$"):
                continue  # sigrok-cli can put a line of its own first.
            words = self._section()
            match keyword:
                case "$enddefinitions":
                    return tick
                case "$scope":
                    scopes.append(" ".join(words[1:]))
                case "$upscope":
                    del scopes[-1:]
                case "$var":
                    self._declare(words, ".".join(scopes[-_LONGEST_SECTION:]))
                case "$timescale":
                    tick = self._timescale("".join(words))
                case "$version":
                    self.simulated = words == ["ledcore"]
                case "$comment" if words[:2] == ["Acquisition", "with"] and "at" in words:
                    stated = rate_in("".join(words[words.index("at") + 1 :]))
                    self.samplerate = self.samplerate or stated
        raise self._error("the file is cut short before $enddefinitions")

    def _timescale(self, text: str) -> Fraction:
        found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?)([munpf]?)s", text.lower())
        if not found or not Fraction(found[1]):
            raise self._error(f"{text[:40]!r} is not a timescale", "write it like 10 ns")
        return Fraction(found[1]) * SECOND / 1000 ** _PREFIXES.index(found[2])

    def _declare(self, words: list[str], scope: str) -> None:
        if len(words) < 4 or not re.fullmatch("[0-9]{1,9}", words[1]):
            raise self._error("a $var needs a type, a width, a code and a name")
        kind, width, code, name = words[0], int(words[1]), words[2], " ".join(words[3:])
        self._codes.add(code)
        if kind.startswith(("real", "string")) or width > _WIDEST:
            return
        numbers: Sequence[int] = range(width)
        if span := re.search(r" ?\[([0-9]{1,9}):([0-9]{1,9})\]$", name):
            name, step = name[: span.start()], 1 if int(span[1]) >= int(span[2]) else -1
            numbers = range(int(span[2]), int(span[2]) + step * width, step)
        for bit, number in enumerate(numbers):
            self.channels.append(Channel(f"{name}[{number}]" if width > 1 else name, scope))
            self._places.append((code, bit))
        if len(self.channels) > MOST_CHANNELS:
            raise self._error(f"there are over {MOST_CHANNELS:,} channels", "dump fewer")

    def _stamp(self, word: str, before: int) -> int:
        if not (word[1:].isdecimal() and len(word) < 30):
            raise self._error(f"{word[:40]!r} is not a time")
        if (stamp := int(word[1:])) < before:
            raise self._error(f"time goes back to {word}, so the file is cut short or damaged")
        return stamp
