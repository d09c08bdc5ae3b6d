"""Options of a part, declared once as dataclass fields and checked as they are set."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Protocol, Self

from .errors import LedcoreError, either
from .units import format_quantity, parse_quantity


class Kind(Protocol):
    """Checks and shows an option's values. As text, it says what is allowed."""

    def parse(self, name: str, value: object) -> object: ...

    def show(self, value: Any) -> str: ...


@dataclass(frozen=True)
class Span:
    """A quantity from `low` to `high`. `too_low` says what is wrong with less."""

    low: float
    high: float
    unit: str
    too_low: str = "out of range"

    def parse(self, name: str, value: object) -> float:
        number = parse_quantity(name, value, self.unit)
        if not self.low <= number <= self.high:
            problem = self.too_low if number < self.low else "out of range"
            raise LedcoreError(f"{name} {self.show(number)} is {problem}: use {self}")
        return number

    def show(self, value: float) -> str:
        return format_quantity(value, self.unit)

    def __str__(self) -> str:
        return f"{self.show(self.low)} to {self.show(self.high)}"


@dataclass(frozen=True)
class Address:
    """A whole number from `low` to `high`, shown in hexadecimal."""

    low: int
    high: int

    def parse(self, name: str, value: object) -> int:
        try:
            number = int(str(value), 0)
        except ValueError:
            raise LedcoreError(f"{name} {value!r} is not a whole number: use {self}") from None
        if not self.low <= number <= self.high:
            raise LedcoreError(f"{name} {self.show(number)} is out of range: use {self}")
        return number

    def show(self, value: int) -> str:
        return f"0x{value:02X}" if value >= 0 else str(value)

    def __str__(self) -> str:
        return f"{self.show(self.low)} to {self.show(self.high)}"


@dataclass(frozen=True)
class Choice:
    """One of a few words."""

    words: tuple[str, ...]

    def parse(self, name: str, value: object) -> str:
        if value not in self.words:
            raise LedcoreError(f"{name} {value!r} is not a choice: use {self}")
        return str(value)

    def show(self, value: str) -> str:
        return value

    def __str__(self) -> str:
        return either(self.words)


def option(kind: Kind, default: object, description: str) -> Any:
    """Declare a field of an `OptionSet`."""
    return field(default=default, metadata={"kind": kind, "description": description})


@dataclass(frozen=True)
class OptionRow:
    """One option as text, for headers, listings and the manual."""

    name: str
    value: str
    allowed: str
    description: str


@dataclass(frozen=True, kw_only=True)
class OptionSet:
    """Base of each family's options. Values are text with units, or numbers in s and Hz."""

    clock: float

    def __post_init__(self) -> None:
        for each in fields(self):
            value = each.metadata["kind"].parse(each.name, getattr(self, each.name))
            object.__setattr__(self, each.name, value)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Return the defaults with `settings` applied."""
        names = [each.name for each in fields(cls)]
        for name in settings:
            if name not in names:
                raise LedcoreError(f"unknown option {name!r}: use {either(names)}")
        return cls(**settings)

    def rows(self) -> list[OptionRow]:
        """Describe every option, with its value in this set."""
        return [
            OptionRow(
                each.name,
                each.metadata["kind"].show(getattr(self, each.name)),
                str(each.metadata["kind"]),
                each.metadata["description"],
            )
            for each in fields(self)
        ]
