"""Quantities as people write them: 4ms, 4 ms, 4000µs, 20MHz."""

import math
import re

from quantiphy import Quantity

from .errors import LedcoreError

# Stricter than quantiphy, which would read "4,5ms" as 45 ms and "h" as Planck's constant.
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+|\s*[pnuµμmkKMG])?"


def parse_quantity(name: str, value: object, unit: str) -> float:
    """Return `value` in `unit`, which text may leave out. `name` is for the error message."""
    number = math.nan
    if isinstance(value, str):
        if match := re.fullmatch(rf"\s*({_NUMBER})\s*(?:{re.escape(unit)})?\s*", value):
            number = float(Quantity("".join(match[1].split())))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e300 else math.inf
    if not math.isfinite(number):
        example = format_quantity(20e6 if unit == "Hz" else 4e-3, unit)
        raise LedcoreError(f"{name} {value!r} is not a number of {unit}: write it like {example}")
    return number


def format_quantity(value: float, unit: str) -> str:
    """Return ASCII text such as "4 ms", which `parse_quantity` reads back."""
    return str(Quantity(value, unit).render(prec=11, form="si"))


def cycles_within(seconds: float, clock: float) -> int:
    """Return the most clock cycles that last no longer than `seconds`."""
    return math.floor(round(seconds * clock, 6))


def cycles_covering(seconds: float, clock: float) -> int:
    """Return the fewest clock cycles that last at least `seconds`."""
    return math.ceil(round(seconds * clock, 6))
