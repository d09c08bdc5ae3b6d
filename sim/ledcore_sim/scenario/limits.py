"""The range that an expectation allows, in the unit of what it measures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ledcore.errors import LedcoreError
from ledcore.units import format_quantity

from . import values
from .schema import Expect
from .signals import Signal


@dataclass(frozen=True)
class Limits:
    """From `low` to `high`, both included. `unit` is "" for a number and "hex" for a register."""

    low: float
    high: float
    unit: str

    @classmethod
    def of(
        cls, expect: Expect, signals: Mapping[str, Signal], sizes: Mapping[str, int]
    ) -> "Limits":
        """Return what `expect` allows. `sizes` gives the bytes in each register."""
        size = sizes.get(expect.register_name or "", 1)
        unit, parse = "hex", values.whole(0, (1 << 8 * size) - 1)
        if expect.signal is not None:
            signal = signals[expect.signal]
            unit, width = signal.channel.unit, signal.channel.width if signal.bit is None else 1
            if not unit:
                parse = values.whole(0, (1 << width) - 1)
            elif expect.equals is not None:
                raise LedcoreError(f"{expect.signal} is analog: use min and max, not equals")
            else:
                parse = values.celsius if unit == "°C" else values.quantity(0, 1000, unit)
        if expect.equals is not None:
            value = parse("equals", expect.equals)
            return cls(value, value, unit)
        low = -math.inf if expect.min is None else parse("min", expect.min)
        high = math.inf if expect.max is None else parse("max", expect.max)
        if low > high:
            raise LedcoreError(f"min {expect.min!r} is above max {expect.max!r}: swap them")
        return cls(low, high, unit)

    def show(self, value: float) -> str:
        """Return a value as text."""
        if self.unit == "hex":
            return f"0x{int(value):02X}"
        if self.unit in ("V", "A"):
            return format_quantity(float(f"{value:.5g}"), self.unit)
        return f"{value:g} {self.unit}".rstrip()

    def __str__(self) -> str:
        if self.low == self.high:
            return self.show(self.low)
        if self.low == -math.inf:
            return f"at most {self.show(self.high)}"
        if self.high == math.inf:
            return f"at least {self.show(self.low)}"
        return f"{self.show(self.low)} to {self.show(self.high)}"
