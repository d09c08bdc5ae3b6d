"""Reads the content of an EEPROM that mirrors a register map: Intel HEX, or TOML by name."""

import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from io import StringIO
from pathlib import Path

import intelhex

from .errors import LedcoreError
from .files import decode_text
from .regmap import HIGH, LOW, Register, RegisterMap

VERSION = 1
LARGEST_FILE = 100_000

_DAMAGE = {
    intelhex.RecordChecksumError: "the checksum is wrong",
    intelhex.RecordLengthError: "the record's length does not match its byte count",
    intelhex.RecordTypeError: "the record's type is unknown",
    intelhex.AddressOverlapError: "an address is given a second time",
}


@dataclass(frozen=True)
class Image:
    """A kind of option: the first `size` of `registers`, or None for their reset values.

    It takes the bytes, their hexadecimal digits as `show` gives them, or the path of a file. What
    a file leaves out keeps its reset value.
    """

    registers: RegisterMap
    size: int

    def parse(self, name: str, value: object) -> bytes | None:
        if value is None or value == self.show(None):
            return None
        if isinstance(value, str) and re.fullmatch(f"[0-9a-fA-F]{{{2 * self.size}}}", value):
            return bytes.fromhex(value)
        if isinstance(value, bytes | bytearray):
            if len(value) != self.size:
                raise LedcoreError(f"{name} has {len(value)} bytes: give exactly {self.size}")
            return bytes(value)
        if not isinstance(value, str | os.PathLike):
            raise LedcoreError(f"{name} {value!r} is not an image: use {self}")
        try:
            given = self._read(Path(value))
        except LedcoreError as error:
            raise LedcoreError(f"{name} {os.fspath(value)!r}: {error}") from None
        defaults = self.registers.reset_values(self.size)
        return bytes(given.get(address, byte) for address, byte in enumerate(defaults))

    def show(self, value: bytes | None) -> str:
        return "printed defaults" if value is None else value.hex()

    def __str__(self) -> str:
        return "an Intel HEX or TOML file"

    def _read(self, path: Path) -> dict[int, int]:
        try:
            with path.open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise LedcoreError(f"cannot read it ({cause}): name {self}") from None
        if len(data) > LARGEST_FILE:
            raise LedcoreError(f"the file is over {LARGEST_FILE // 1000} kB: name {self}")
        text = decode_text(data)
        if not text.strip():
            raise LedcoreError("the file is empty: fill it in, or leave the option out")
        if "\0" in text or re.match(r"[\udc80-\udcff]", text):
            raise LedcoreError(f"the file is not text: convert it to {self}")
        if text.lstrip().startswith(":") or path.suffix.lower() in (".hex", ".ihex", ".ihx"):
            return _from_hex(text, self.size)
        return _from_toml(text, self.registers, self.size)


class _Records(StringIO):
    """Feeds `intelhex` line by line, for the checks that it does not make."""

    def __init__(self, text: str, image: intelhex.IntelHex, size: int) -> None:
        super().__init__()
        self.lines = [line.strip() for line in text.rstrip("\x1a \t\n").split("\n")]
        self.number = 0
        self._image = image
        self._size = size

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        for self.number, line in enumerate(self.lines, 1):  # noqa: B020
            yield line if line.isascii() else "?"
            if (self._image.maxaddr() or 0) >= self._size:
                raise LedcoreError(
                    f"line {self.number}: address 0x{self._image.maxaddr():02X} is beyond the "
                    f"EEPROM: keep to 0x00 to 0x{self._size - 1:02X}"
                )
        # The library stops asking at the end-of-file record.
        raise LedcoreError(
            f"line {self.number}: the file stops before the record :00000001FF, so it may be "
            "cut short: export it again"
        )


def _from_hex(text: str, size: int) -> dict[int, int]:
    image = intelhex.IntelHex()
    records = _Records(text, image, size)
    try:
        image.loadhex(records)
    except intelhex.HexReaderError as error:
        cause = _DAMAGE.get(type(error), "this is not an Intel HEX record")
        raise LedcoreError(f"line {records.number}: {cause}: export the file again") from None
    for number, line in enumerate(records.lines[records.number :], records.number + 1):
        if line:
            raise LedcoreError(f"line {number}: text follows the end-of-file record: remove it")
    if not image.addresses():
        raise LedcoreError(f"line {records.number}: the file holds no data: export it again")
    return {address: image[address] for address in image.addresses()}


def _from_toml(text: str, registers: RegisterMap, size: int) -> dict[int, int]:
    try:
        entries = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        last = text.rstrip().count("\n") + 1
        cause = str(error).replace("end of document", f"line {last}")
        raise LedcoreError(f"not valid TOML: {cause}: write lines like ISTR = 0x40") from None

    named: dict[str, list[Register]] = {}
    for register in registers:
        named.setdefault(register.name.removesuffix(LOW).removesuffix(HIGH), []).append(register)
    given: dict[int, int] = {}
    # A newer format may have other keys, so its version is the first thing to complain of.
    for key, value in sorted(entries.items(), key=lambda entry: entry[0] != "version"):
        try:
            if key == "version":
                _check_version(value)
            else:
                given |= _bytes_of(key, value, named, size)
        except LedcoreError as error:
            raise LedcoreError(f"{_line_of(key, text)}{error}") from None
    return given


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise LedcoreError(f"version {version!r} is not a format version: write {VERSION}")
    if version > VERSION:
        raise LedcoreError(f"version {version} is newer than {VERSION}: upgrade ledcore")


def _bytes_of(
    key: str, value: object, named: dict[str, list[Register]], size: int
) -> dict[int, int]:
    if key not in named:
        for register in (each for pair in named.values() for each in pair):
            if key in {field.name.removesuffix(LOW) for field in register.fields} - set(named):
                whole = register.name.removesuffix(LOW).removesuffix(HIGH)
                raise LedcoreError(f"{key} is only part of a register: give the whole of {whole}")
        close = get_close_matches(key.upper(), named, 1)
        advice = f"did you mean {close[0]}?" if close else "write lines like ISTR = 0x40"
        raise LedcoreError(f"this part has no register {key!r}: {advice}")
    parts = named[key]
    writable = sum(register.writable << 8 * n for n, register in enumerate(parts))
    if not writable or parts[0].address >= size:
        raise LedcoreError(
            f"{key} is not kept in the EEPROM: use writable registers below 0x{size:02X}"
        )
    if type(value) is not int:
        raise LedcoreError(f"{key} is not a whole number: write it like 64 or 0x40, unquoted")
    if value & ~writable:
        raise LedcoreError(f"{key} cannot be {value:#x}: use only the bits in {writable:#x}")
    return {register.address: value >> 8 * n & 0xFF for n, register in enumerate(parts)}


def _line_of(key: str, text: str) -> str:
    """Return where `key` is set, which `tomllib` does not say."""
    found = re.search(rf"""(?m)^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""", text)
    return f"line {text.count(chr(10), 0, found.start()) + 1}: " if found else ""
