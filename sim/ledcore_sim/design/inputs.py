"""The inputs of a design, declared once. Flags, help and checks are made from them."""

import re
from dataclasses import dataclass, field
from typing import Any

from ledcore.errors import LedcoreError
from ledcore.options import Choice, Span


@dataclass(frozen=True)
class Count:
    """A whole number from `low` to `high`."""

    low: int
    high: int

    def parse(self, name: str, value: str) -> int:
        if re.fullmatch(r"[0-9]{1,9}|0[xX][0-9a-fA-F]{1,8}", value):
            number = int(value, 16 if "x" in value.lower() else 10)
            if self.low <= number <= self.high:
                return number
        raise LedcoreError(f"{name} cannot be {value!r}: use a whole number, {self}")

    def show(self, value: int) -> str:
        return str(value)

    def __str__(self) -> str:
        return f"{self.low} to {self.high}"


@dataclass(frozen=True)
class Percentage:
    """A fraction up to `high`. The sign is needed, since 0.5 could be half or half a percent."""

    high: float

    def parse(self, name: str, value: str) -> float:
        found = re.fullmatch(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*%\s*", value)
        if not found or float(found[1]) / 100 > self.high:
            raise LedcoreError(f"{name} cannot be {value!r}: use {self}, with the % sign")
        return float(found[1]) / 100

    def show(self, value: float) -> str:
        return f"{value * 100:g} %"

    def __str__(self) -> str:
        return f"0 % to {self.show(self.high)}"


@dataclass(frozen=True)
class Input:
    """One flag. `default` is written as a user would write it."""

    kind: Span | Count | Percentage | Choice
    default: str
    meaning: str


def need(kind: Span | Count | Percentage | Choice, default: str, meaning: str) -> Any:
    """Declare a field of a family's `Needs`."""
    return field(metadata={"input": Input(kind, default, meaning)})
