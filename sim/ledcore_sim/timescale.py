"""Simulated time is a whole number of picoseconds."""

from ledcore.units import format_quantity

NS = 1_000
US = 1_000 * NS
MS = 1_000 * US
SECOND = 1_000 * MS


def ps(seconds: float) -> int:
    """Return `seconds` as simulated time."""
    return round(seconds * SECOND)


def show(time: float) -> str:
    """Return simulated time as text such as "4.25 ms"."""
    return format_quantity(round(time) / SECOND, "s")
