"""Turns a table of register values into the bytes that the host sends."""

from collections.abc import Mapping
from typing import NamedTuple

from ledcore.errors import LedcoreError

from ..chip import Chip
from .schema import unknown
from .values import whole


class Burst(NamedTuple):
    """One transfer: `data` from `address` on. `name` and `shown` put it into words."""

    name: str
    shown: str
    address: int
    data: bytes


def hexadecimal(value: int, size: int) -> str:
    """Return a register's value as the reports show it."""
    return f"0x{value:0{2 * size}X}"


def bursts(chip: Chip, key: str, table: Mapping[str, object]) -> list[Burst]:
    """Return a transfer for each entry of `table`, which the scenario calls `key`."""
    return [_burst(chip, f"{key} of {name!r}", name, value) for name, value in table.items()]


def _burst(chip: Chip, label: str, name: str, value: object) -> Burst:
    if name not in chip.registers and name not in chip.banks:
        raise LedcoreError(unknown("register", name, [*chip.registers, *chip.banks]))
    members = chip.banks.get(name, [name])
    given = value if name in chip.banks and isinstance(value, list) else [value] * len(members)
    if len(given) != len(members):
        raise LedcoreError(
            f"{label} lists {len(given)}: give one value for all,"
            f" or a list of {len(members)}, one for each string of the part"
        )
    size, first = chip.sizes[members[0]], chip.registers[members[0]]
    numbers = [whole(0, (1 << 8 * size) - 1)(label, each) for each in given]
    data = b""
    for member, number in zip(members, numbers, strict=True):  # Missing strings get zeros.
        data = data.ljust(chip.registers[member] - first, b"\0") + number.to_bytes(size, "little")
    same = len(set(numbers)) == 1
    return Burst(name, hexadecimal(numbers[0], size) if same else "a list", first, data)
