"""Streams the lines of a text file, however it was saved."""

import io
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

from ledcore.errors import LedcoreError
from ledcore.files import encoding_of

from .source import FORMATS

MOST_BYTES = 2 * 10**9
LONGEST_LINE = 1 << 20
HEAD = 200  # Lines in which a header must begin.


class Text:
    """`head` is the first lines. Iterating, which can be done once, gives all, without ends."""

    def __init__(self, file: BinaryIO) -> None:
        if (size := file.seek(0, io.SEEK_END)) > MOST_BYTES:
            raise LedcoreError(
                f"the file has {size / 1e9:.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB for"
                " text: export a part of the recording, or save it as .sr"
            )
        file.seek(0)
        encoding = encoding_of(file.read(4))
        file.seek(0)
        self._file = io.TextIOWrapper(file, encoding, errors="replace")
        self._rest = chain.from_iterable(self._blocks())
        self.head = list(islice(self._rest, HEAD))
        if not any(line.strip() for line in self.head):
            raise LedcoreError("the file is empty: export the recording again")
        if any("\0" in line for line in self.head):
            raise LedcoreError(f"the file is not text: use {FORMATS}")
        self.head[0] = self.head[0].lstrip("\ufeff")

    def __iter__(self) -> Iterator[str]:
        return chain(self.head, self._rest)

    def _blocks(self) -> Iterator[list[str]]:
        unfinished = ""
        while block := self._file.read(LONGEST_LINE):
            *lines, unfinished = (unfinished + block).split("\n")
            if len(lines[0] if lines else unfinished) > LONGEST_LINE:
                raise LedcoreError(f"a line is over the limit of 1 MB: use {FORMATS}")
            yield lines
        yield [unfinished.rstrip("\x1a")]
