"""The ways in which a table gives time."""

import re
from datetime import UTC, datetime
from decimal import Decimal

from ledcore.errors import LedcoreError

from ...timescale import MS, NS, SECOND, US

NUMBER = re.compile(r"[-+]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
MOMENT = re.compile(r"([0-9]{4}-[0-9-]{5}[T ][0-9:]{8})(?:[.,]([0-9]{1,30}))?(Z|[-+][0-9:]{2,5})?")

_UNITS = {"m": MS, "u": US, "μ": US, "n": NS, "p": 1}
_UNITS |= {"milli": MS, "micro": US, "nano": NS, "pico": 1, "": SECOND}
_UNIT = f"({'|'.join(_UNITS)})"
_TIME = re.compile(rf"(?:time|timestamp|t)(?:[ _\[(]+{_UNIT}(?:s|secs?|seconds)[ \])]*)?")
_SECONDS = re.compile(f"{_UNIT}seconds")
_SAMPLES = re.compile(r"samples?(?:[ _]?(?:#|number|index))?")


def is_time(heading: str) -> bool:
    """Return whether a column with this heading says when."""
    return any(each.fullmatch(heading.casefold()) for each in (_TIME, _SECONDS, _SAMPLES))


def counts_samples(heading: str) -> bool:
    """Return whether it does so by the sample's number."""
    return bool(_SAMPLES.fullmatch(heading.casefold()))


def _number(cell: str) -> Decimal:
    if not NUMBER.fullmatch(cell):
        raise LedcoreError(f"{cell[:40]!r} is not a time: write a plain number, like 0.0015")
    return Decimal(cell.replace(",", "."))


class Times:
    """Numbers in the unit of `heading`, by default seconds, or ISO 8601 dates and times."""

    def __init__(self, heading: str) -> None:
        found = _TIME.fullmatch(heading.casefold()) or _SECONDS.fullmatch(heading.casefold())
        self._unit = _UNITS[found[1] or ""] if found else SECOND
        self._origin: datetime | None = None

    def __call__(self, cell: str, row: int) -> int:
        if not (found := MOMENT.fullmatch(cell)):
            return round(_number(cell) * self._unit)
        try:
            moment = datetime.fromisoformat(found[1] + (found[3] or ""))
        except ValueError:
            raise LedcoreError(f"{cell!r} is not a date: export times in seconds") from None
        moment = moment.replace(tzinfo=moment.tzinfo or UTC)
        self._origin = self._origin or moment
        whole = round((moment - self._origin).total_seconds())
        return whole * SECOND + round(Decimal(f"0.{found[2] or 0}") * SECOND)


class Samples:
    """Samples' numbers. With no column, or sigrok's column of zeros, the rows are counted."""

    def __init__(self, rate: int) -> None:
        self._rate = rate

    def __call__(self, cell: str, row: int) -> int:
        return (int(_number(cell or "0")) or row) * SECOND // self._rate


class SigrokTimes:
    """sigrok counts in the largest of s, ms, µs and so on that is no longer than a sample.

    Up to libsigrok 0.5, it rounds a sample's length down to that unit and starts one sample late.
    """

    def __init__(self, stated_rate: int, rate: int) -> None:
        self._stated_rate, self._rate = stated_rate, rate
        self._units = next(1000**n for n in range(5) if 1000**n >= stated_rate)
        self._step = self._units // stated_rate
        self._rounded = False

    def __call__(self, cell: str, row: int) -> int:
        value = _number(cell)
        if row == 0:
            self._rounded = value == self._step
        sample = (
            value / self._step - 1 if self._rounded else value * self._stated_rate / self._units
        )
        return round(sample) * SECOND // self._rate
