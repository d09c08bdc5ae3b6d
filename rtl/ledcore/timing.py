"""Turns durations into a shared prescaler and a count of its ticks for each timer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .errors import LedcoreError
from .units import cycles_covering, cycles_within, format_quantity


@dataclass(frozen=True)
class Delay:
    """A timer that may run out anywhere from `shortest` to `longest` clocks after it starts."""

    shortest: int
    longest: int

    @classmethod
    def at_least(
        cls, name: str, seconds: float, *, late: float, clock: float, pipeline: int
    ) -> "Delay":
        """Return the delay for option `name`, which may run `late` seconds over.

        Up to `pipeline` clocks of that allowance are kept for the logic around the timer.
        """
        shortest = cycles_covering(seconds, clock)
        longest = cycles_within(seconds + late, clock)
        if longest < shortest:
            raise _unrealisable(name, seconds, 1 / clock, "clock periods")
        return cls(shortest, max(shortest, longest - pipeline))

    def ticks(self, period: int) -> int:
        """Return how many ticks to count, given that the first may come at once."""
        return -(-(self.shortest - 1) // period) + 1

    def slowest(self, periods: Iterable[int]) -> int:
        """Return the longest of the tick `periods` that keeps this delay within its limits."""
        return max(period for period in periods if self.ticks(period) * period <= self.longest)


def whole_number_of(name: str, seconds: float, unit: float, units: str) -> int:
    """Return how many times `unit` goes into option `name`, which must come out to 1 %."""
    count = round(seconds / unit)
    if abs(count * unit / seconds - 1) > 0.01:
        raise _unrealisable(name, seconds, unit, units)
    return count


def _unrealisable(name: str, seconds: float, unit: float, units: str) -> LedcoreError:
    below = max(1, int(seconds / unit))
    asked, step, low, high = (
        format_quantity(value, "s") for value in (seconds, unit, below * unit, (below + 1) * unit)
    )
    return LedcoreError(
        f"{name} {asked} cannot be met with whole {units} of {step}: use {low} or {high}"
    )


def plan_ticks(period: int, delays: Mapping[Delay, int]) -> list[int]:
    """Return the tick periods, in clocks, that serve `delays` with the fewest flip-flops.

    `delays` says how many timers there are of each kind. The list starts with 1 and ends with
    `period`, kept to 0.1 %. Each entry is twice the one before, but for one free ratio.
    """

    def chain(before: int, after: int) -> list[int]:
        ratio = max(1, round(period / (1 << before + after)))
        slow = [ratio << before + n for n in range(after + 1)]
        return sorted({1 << n for n in range(before + 1)}.union(slow))

    def cost(periods: list[int]) -> tuple[int, int]:
        bits = sum(n * d.ticks(d.slowest(periods)).bit_length() for d, n in delays.items())
        # A period that comes out exactly is worth a few flip-flops.
        return bits + (8 if periods[-1] != period else 0), abs(periods[-1] - period)

    stages = range(period.bit_length())
    chains = (chain(before, after) for before in stages for after in stages)
    return min((each for each in chains if abs(each[-1] - period) * 1000 <= period), key=cost)
