"""Readers for the files that logic analysers write. They know nothing of the parts."""

from typing import BinaryIO

from ledcore.errors import LedcoreError

from .sigrok import SigrokSession
from .source import FORMATS, Channel, Source
from .table import Table
from .text import Text
from .vcd import ValueChangeDump

__all__ = ["Channel", "Source", "open_source"]

_NOT_READ = {b"<SALEAE>": "a Saleae binary export", b"\x1f\x8b": "compressed with gzip"}


def open_source(file: BinaryIO, samplerate: int | None) -> Source:
    """Read the header of `file`, whose content alone says what format it has.

    A `samplerate` in hertz replaces the file's own.
    """
    start = file.read(8)
    file.seek(0)
    if start.startswith(b"PK"):
        return SigrokSession(file, samplerate)
    for mark, what in _NOT_READ.items():
        if start.startswith(mark):
            raise LedcoreError(f"the file is {what}: use {FORMATS}")
    text = Text(file)
    if any(line.lstrip().startswith(ValueChangeDump.OPENINGS) for line in text.head):
        return ValueChangeDump(text, samplerate)
    return Table(text, samplerate)
