"""sigrok's session files: a zip archive of `metadata` and of raw samples in numbered chunks."""

import configparser
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import BinaryIO
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.typing import NDArray

from ledcore.errors import LedcoreError
from ledcore.files import decode_text

from ...timescale import SECOND
from .source import FORMATS, Channel, Source, rate_in

MOST_BYTES = 10 * 10**9  # Of samples, unpacked.
_LARGEST_METADATA = 1 << 20
_WIDEST_SAMPLE = 128  # Bytes.
_BLOCK = 1 << 18  # Bytes in memory at a time.


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each kind of damage and of compression has its own.
        raise LedcoreError(
            f"the archive is cut short or damaged ({error}): save or copy it again"
        ) from None


class SigrokSession(Source):
    """Versions 1 and 2. Analog channels are left out."""

    def __init__(self, file: BinaryIO, samplerate: int | None) -> None:
        super().__init__(samplerate)
        with _unzipping():
            self._archive = ZipFile(file)
        device = self._device()
        self.samplerate = samplerate or rate_in(device.get("samplerate", ""))
        self._rate = self._needed_samplerate()
        size = device.get("unitsize", "")
        if not re.fullmatch("[0-9]{1,3}", size) or not 0 < int(size) <= _WIDEST_SAMPLE:
            raise LedcoreError(f"the metadata has unitsize {size!r}: save the recording again")
        self._size = int(size)
        self._bits = [bit for bit in range(8 * self._size) if f"probe{bit + 1}" in device]
        self.channels = [Channel(device[f"probe{bit + 1}"]) for bit in self._bits]
        self._chunks = self._chunks_of(device["capturefile"])

    def read(self, wanted: Sequence[int], rest: int) -> Iterator[tuple[int, int]]:
        places = [divmod(self._bits[channel], 8) for channel in wanted]
        done = levels = 0
        for block, changed in self._blocks_and_changes(wanted):
            rows = np.flatnonzero(np.append(True, changed))
            words = np.zeros(len(rows), np.uint64 if len(places) <= 64 else object)
            for place, (byte, bit) in enumerate(places):
                words |= (block[rows, byte] >> bit & 1).astype(words.dtype) << place
            for row, levels in zip(rows.tolist(), words.tolist(), strict=True):
                yield (done + row) * SECOND // self._rate, levels
            done += len(block)
        if done:
            yield (done - 1) * SECOND // self._rate, levels

    def surely_changes(self, wanted: Sequence[int], times: int) -> bool:
        counts = (np.count_nonzero(changed) for _, changed in self._blocks_and_changes(wanted))
        return any(total > times for total in accumulate(counts))

    def _device(self) -> configparser.SectionProxy:
        """Return the metadata of the first device that has logic channels."""
        if "metadata" not in self._archive.namelist():
            raise LedcoreError(
                "the archive is not a sigrok session; from Saleae Logic or a spreadsheet, "
                f"export CSV: use {FORMATS}"
            )
        with _unzipping(), self._archive.open("metadata") as member:
            text = decode_text(member.read(_LARGEST_METADATA))
        metadata = configparser.ConfigParser(interpolation=None, strict=False)
        try:
            metadata.read_string(text)
        except configparser.Error:
            raise LedcoreError("the metadata is damaged: save the recording again") from None
        for section in metadata.values():
            if "capturefile" in section:
                return section
        raise LedcoreError("the session has no logic channels: record digital ones")

    def _chunks_of(self, name: str) -> list[ZipInfo]:
        numbered = {
            int(found[1] or 1): member
            for member in self._archive.infolist()
            if (found := re.fullmatch(rf"{re.escape(name)}(?:-([0-9]{{1,9}}))?", member.filename))
        }
        numbers = range(1, len(numbered) + 1)
        for number in numbers:
            if number not in numbered:
                raise LedcoreError(f"chunk {name}-{number} is missing: save the recording again")
        total = sum(member.file_size for member in numbered.values())
        if total > MOST_BYTES:
            raise LedcoreError(
                f"the samples take {total / 1e9:.1f} GB, over the limit of {MOST_BYTES / 1e9:g} GB:"
                " save a part of the recording"
            )
        if total % self._size:
            raise LedcoreError("the last sample is cut short: save the recording again")
        return [numbered[number] for number in numbers]

    def _blocks_and_changes(
        self, wanted: Sequence[int]
    ) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.bool_]]]:
        """Yield each block, and whether `wanted` change at each sample after its first."""
        mask = sum(1 << self._bits[channel] for channel in wanted).to_bytes(self._size, "little")
        for block in self._blocks():
            changed = np.zeros(len(block) - 1, bool)
            for byte in np.flatnonzero(list(mask)):
                column = block[:, byte] & mask[byte]
                changed |= column[1:] != column[:-1]
            yield block, changed

    def _blocks(self) -> Iterator[NDArray[np.uint8]]:
        """Yield arrays with a row of bytes for each sample."""
        data = b""
        for chunk in self._chunks:
            with _unzipping(), self._archive.open(chunk) as member:
                while more := member.read(_BLOCK):
                    data += more
                    if whole := len(data) - len(data) % self._size:
                        yield np.frombuffer(data, np.uint8, whole).reshape(-1, self._size)
                        data = data[whole:]
