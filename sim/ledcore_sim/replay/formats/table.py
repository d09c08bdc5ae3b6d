"""The CSV that Saleae Logic and sigrok export, also after a spreadsheet has saved it again."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from ledcore.errors import LedcoreError

from .source import FORMATS, Channel, Source, rate_in
from .text import Text
from .time_column import MOMENT, NUMBER, Samples, SigrokTimes, Times, counts_samples, is_time

_DELIMITERS = "\t;|, "  # A comma may be a decimal mark, so it comes late.
# A spreadsheet's #N/A or #VALUE! is a damaged row, and so is one that has lost its first cell.
_COMMENT = re.compile(r"""\s*["']?(#(?!N/A|[A-Z/0]+[!?])|//|;(?![-+0-9;]))""")
_LEVELS = {f"{digit}{end}": digit for digit in (0, 1) for end in ("", ".0", ",0", ".00", ",00")}
_NO_DATA = ("X", "x")
_UNNAMED = ("", "logic")


def _cells(line: str, delimiter: str) -> list[str]:
    """Split a line, and drop the empty cells at its end. A comment has none."""
    if _COMMENT.match(line):
        return []
    if '"' in line or delimiter == " ":
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        del cells[-1]
    return cells


def _is_value(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or MOMENT.fullmatch(cell) or cell in _NO_DATA)


def _delimiter_of(line: str) -> str | None:
    """Return what parts the cells of `line`, or None if it is no row of samples."""
    for delimiter in [each for each in _DELIMITERS if each in line.strip()] or [","]:
        cells = [cell for cell in _cells(line, delimiter) if cell]
        has_level = any(cell in _LEVELS or cell in _NO_DATA for cell in cells)
        if has_level and _is_value(cells[0]) and 2 * sum(map(_is_value, cells)) > len(cells):
            return delimiter
    return None


def _wrong_width(cells: int, headings: int) -> LedcoreError:
    if cells < headings:
        return LedcoreError(
            f"the row has {cells} of {headings} cells, so the file is cut short or damaged: "
            "export the recording again"
        )
    return LedcoreError(
        f"the row has {cells} cells and the header {headings}: head every column, and use "
        "semicolons between cells that have decimal commas"
    )


class Table(Source):
    """A row for each change, with a column of times, or a row for each sample, with a rate."""

    def __init__(self, text: Text, samplerate: int | None) -> None:
        self._text = text
        self._first_row, self._delimiter = self._find_rows()
        preamble = "\n".join(text.head[: self._first_row])
        stated = re.search(r"(?im)^\W*(?:META )?sample ?rate[:=]([^\n;\"]*)", preamble)
        stated_rate = rate_in(stated[1].strip(", \t")) if stated else None
        super().__init__(samplerate or stated_rate)
        listed = re.search(r"(?i)Channels \([0-9/]+\): (.*)", preamble)
        names = re.split(r"\s*[,;\t]\s*", listed[1].strip(',;\t" ')) if listed else []

        header = self._find_header(names)
        self._width = len(header)
        self._time_column = next((n for n, name in enumerate(header) if is_time(name)), None)
        self._columns = [n for n in range(self._width) if n != self._time_column]
        if len(names) != len(self._columns):
            names = [f"D{n}" for n in range(len(self._columns))]
        self.channels = [
            Channel(name if header[column] in _UNNAMED else header[column])
            for column, name in zip(self._columns, names, strict=True)
        ]
        self._time_of = self._clock(header, "libsigrok" in preamble, stated_rate)

    def read(self, wanted: Sequence[int], rest: int) -> Iterator[tuple[int, int]]:
        columns = [self._columns[channel] for channel in wanted]
        needed = max(self._time_column or 0, *columns) + 1
        line_number, row, time, known = self._first_row + 1, 0, None, 0
        for line, equal in groupby(islice(self._text, self._first_row, None)):
            repeats = sum(1 for _ in equal)
            if cells := _cells(line, self._delimiter):
                try:
                    if not needed <= len(cells) <= self._width:
                        raise _wrong_width(len(cells), self._width)
                    levels = 0
                    for place, column in enumerate(columns):
                        if (level := _LEVELS.get(cells[column])) is not None:
                            known |= 1 << place
                        elif cells[column] in _NO_DATA and not known >> place & 1:
                            level = rest >> place & 1
                        else:
                            raise self._no_level(wanted[place], cells[column])
                        levels |= level << place
                    cell = "" if self._time_column is None else cells[self._time_column]
                    for each in (row,) if repeats == 1 else (row, row + repeats - 1):
                        before, time = time, self._time_of(cell, each)
                        if before is not None and time < before:
                            raise LedcoreError(f"time goes back to {cell}: sort the rows by time")
                        yield time, levels
                except LedcoreError as error:
                    raise LedcoreError(f"line {line_number}: {error}") from None
                row += repeats
            line_number += repeats

    def _find_rows(self) -> tuple[int, str]:
        for index, line in enumerate(self._text.head):
            if delimiter := _delimiter_of(line):
                return index, delimiter
        raise LedcoreError(
            f"no row of levels, 0 or 1, is among the first {len(self._text.head)} lines: "
            f"use {FORMATS}"
        )

    def _find_header(self, names: list[str]) -> list[str]:
        """Return a heading for each column. `names` are the channels that a comment lists."""
        *above, first = (_cells(e, self._delimiter) for e in self._text.head[: self._first_row + 1])
        if first == names:  # The channels are called 0, 1 and so on.
            self._first_row += 1
            return first
        for index, cells in reversed(list(enumerate(above))):
            if any(map(is_time, cells)):
                # A row with levels but no proper time is no title: `read` must complain of it.
                damaged = (n for n in range(index + 1, len(above)) if _LEVELS.keys() & above[n])
                self._first_row = next(damaged, self._first_row)
                if len(cells) < len(first):
                    cause = _wrong_width(len(first), len(cells))
                    raise LedcoreError(f"line {len(above) + 1}: {cause}")
                return cells
        rows = [cells for cells in reversed(above) if cells and not cells[0].startswith("META ")]
        header = rows[0] if rows and len(rows[0]) >= len(first) else [""] * len(first)
        if first[0] not in ("0", "1") and not names:
            raise LedcoreError(
                f"the first column is headed {header[0][:40]!r}: if it has seconds, put a header "
                "like Time [s],SCL,SDA above the rows"
            )
        return ["Time", *header[1:]] if len(header) == len(names) + 1 > 1 else header

    def _clock(
        self, header: list[str], from_sigrok: bool, stated_rate: int | None
    ) -> Callable[[str, int], int]:
        if self._time_column is None or counts_samples(header[self._time_column]):
            return Samples(self._needed_samplerate())
        if not from_sigrok:
            return Times(header[self._time_column])
        if stated_rate is None:
            return Samples(self._needed_samplerate())
        return SigrokTimes(stated_rate, self._needed_samplerate())

    def _no_level(self, channel: int, cell: str) -> LedcoreError:
        name = self.channels[channel]
        if cell in _NO_DATA:
            return LedcoreError(f"the recording of {name} has a gap: export a part with none")
        return LedcoreError(f"{name} is {cell[:40]!r}, not 0 or 1: export it as a digital channel")
