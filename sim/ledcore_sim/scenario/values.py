"""The kinds of value that a scenario holds. Each checks itself and says what it wanted."""

import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from ledcore.errors import LedcoreError
from ledcore.options import Span
from ledcore.units import parse_quantity

from ..timescale import ps

Parser = Callable[[str, object], Any]

LONGEST_RUN = 3600.0
MOST_DEVICES = 8
MOST_ITEMS = 128

# Other ways to write a unit. The second omega is the ohm sign.
_SPELLINGS = {"Ω": r"(?i:ohms?)|\u2126|R", "s": "sec", "Hz": "hz|HZ", "V": "v"}


def quantity(low: float, high: float, unit: str) -> Parser:
    """A number of `unit`, with an SI prefix if it is text."""

    def parse(name: str, value: object) -> float:
        span, spelt = Span(low, high, unit), value
        if isinstance(value, str) and unit in _SPELLINGS:
            spelt = re.sub(rf"(?:{_SPELLINGS[unit]})\s*$", unit, value)
        try:
            number = parse_quantity(name, spelt, unit)
        except LedcoreError:  # Its own advice would be an example that may be out of range.
            raise LedcoreError(f"{name} {value!r} is not a number of {unit}: use {span}") from None
        return span.parse(name, number)

    return parse


def time(low: float, high: float) -> Parser:
    """Seconds, kept as picoseconds."""
    seconds = quantity(low, high, "s")
    return lambda name, value: ps(seconds(name, value))


def _plain(value: object, unit: str) -> float | None:
    found = re.fullmatch(rf"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))\s*(?:{unit})\s*", str(value))
    return float(found[1]) if found else None


def fraction(name: str, value: object) -> float:
    """A percentage. The sign is needed, since 0.5 could mean half or half a percent."""
    number = _plain(value, "%")
    if number is None or not 0 <= number <= 100:
        raise LedcoreError(f'{name} {value!r} is not a percentage: use "0%" to "100%"')
    return number / 100


def celsius(name: str, value: object) -> float:
    """A temperature."""
    number = _plain(value, "°?C|")
    if number is None or not -60 <= number <= 250:
        raise LedcoreError(f'{name} {value!r} is not a temperature: use "-60C" to "250C"')
    return number


def whole(low: int, high: int) -> Parser:
    """A whole number, which may be quoted."""

    def parse(name: str, value: object) -> int:
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,9}|0x[0-9a-fA-F]{1,8}", value):
            value = int(value, 16 if "x" in value else 10)
        if type(value) is not int or not low <= value <= high:
            raise LedcoreError(f"{name} cannot be {value!r}: use a whole number, {low} to {high}")
        return value

    return parse


def text(longest: int) -> Parser:
    """Text of limited length."""

    def parse(name: str, value: object) -> str:
        if not isinstance(value, str):
            raise LedcoreError(f"{name} {value!r} is not text: put it in quotes")
        if re.search(r"[\ud800-\udfff]", value):
            raise LedcoreError(f"{name} is in an unknown encoding: save the file as UTF-8")
        if len(value) > longest:
            raise LedcoreError(f"{name} has {len(value)} characters: use at most {longest}")
        return value

    return parse


def flag(name: str, value: object) -> bool:
    """True or false."""
    if value not in (True, False):
        raise LedcoreError(f"{name} cannot be {value!r}: use true or false")
    return bool(value)


def several(item: Parser, most: int = MOST_ITEMS, *, least: int = 1) -> Parser:
    """A list, for which a single item may stand."""

    def parse(name: str, value: object) -> tuple[Any, ...]:
        items = value if isinstance(value, list) else [value]
        if not least <= len(items) <= most:
            raise LedcoreError(f"{name} has {len(items)} items: use {least} to {most}")
        return tuple(item(name, each) for each in items)

    return parse


def indices(name: str, value: object) -> tuple[int, ...]:
    """A list of numbers, in which "4-7" stands for 4, 5, 6 and 7."""
    items: list[object] = []
    for item in value if isinstance(value, list) else [value]:
        if found := re.fullmatch(r"([0-9]{1,3}) ?[-\u2013] ?([0-9]{1,3})", str(item)):
            first, last = int(found[1]), int(found[2])
            items += range(first, last + 1) if first <= last else range(first, last - 1, -1)
        else:
            items.append(item)
        if len(items) > MOST_ITEMS and found:
            raise LedcoreError(f"{name} has too many items with {item!r}: use 1 to {MOST_ITEMS}")
    numbers: tuple[int, ...] = several(_index)(name, items)
    return numbers


def shared_or_each(item: Parser) -> Parser:
    """One value for all, or a list with one for each."""
    return lambda name, value: (several(item) if isinstance(value, list) else item)(name, value)


def register_values(name: str, value: object) -> dict[str, Any]:
    """Values by register name. `writes.bursts` checks them, since it knows the registers."""
    if not isinstance(value, dict) or not value:
        raise LedcoreError(f"{name} cannot be {value!r}: write it like {{ ISTR = 0x40 }}")
    return dict(value)


def checked(parse: Parser) -> PlainValidator:
    """Have pydantic run `parse` on a field, and note where it failed."""

    def validate(value: object, info: ValidationInfo) -> object:
        try:
            return parse(str(info.field_name), value)
        except LedcoreError as error:
            raise ValueError(str(error)) from None

    return PlainValidator(validate)


_index = whole(0, 999)
Index = Annotated[int, checked(_index)]
Indices = Annotated[tuple[int, ...], checked(indices)]
Time = Annotated[int, checked(time(0, LONGEST_RUN))]
Celsius = Annotated[float, checked(celsius)]
Name = Annotated[str, checked(text(200))]
Registers = Annotated[dict[str, Any], checked(register_values)]
Flag = Annotated[bool, checked(flag)]
FrameRate = Annotated[float, checked(quantity(1, 10e3, "Hz"))]
Fractions = Annotated[float | tuple[float, ...], checked(shared_or_each(fraction))]
Frequencies = Annotated[float | tuple[float, ...], checked(shared_or_each(quantity(1, 50e3, "Hz")))]
