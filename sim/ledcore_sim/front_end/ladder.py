"""A two-pole RC filter on a pad, solved exactly for a stream of equal steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from math import exp, inf, sqrt


@dataclass(frozen=True, kw_only=True)
class Ladder:
    """`r1` into `c1`, then `r2` into `c2` and `load`. Inputs are levels, and outputs volts.

    The pad is a source of `volts` behind `source` ohms.
    """

    volts: float
    source: float
    r1: float
    c1: float
    r2: float
    c2: float
    load: float = inf

    @property
    def full_scale(self) -> float:
        """The output with the pad always high."""
        return self.volts / (1 + (self.source + self.r1 + self.r2) / self.load)

    @property
    def time_constants(self) -> tuple[float, float]:
        """The slower and the faster pole."""
        first = self.source + self.r1
        gain = self.full_scale / self.volts
        total = gain * (first * self.c1 * (1 + self.r2 / self.load) + (first + self.r2) * self.c2)
        product = gain * first * self.c1 * self.r2 * self.c2
        spread = sqrt(total**2 - 4 * product)
        return (total + spread) / 2, (total - spread) / 2

    def follow(self, before: Sequence[int], after: Sequence[int], step: float) -> Iterator[float]:
        """Yield the output after each `step`, as a pad that repeated `before` repeats `after`."""
        slow, fast = self.time_constants
        # The ladder is the difference of two single poles.
        weights = slow / (slow - fast), -fast / (slow - fast)
        decays = exp(-step / slow), exp(-step / fast)
        states = [_steady(before, decay) for decay in decays]
        for level in cycle(after):
            states = [level + (x - level) * decay for x, decay in zip(states, decays, strict=True)]
            yield self.full_scale * (weights[0] * states[0] + weights[1] * states[1])

    def ripple(self, pattern: Sequence[int], step: float) -> float:
        """Return the output's swing from peak to peak while `pattern` repeats."""
        outputs = list(islice(self.follow(pattern, pattern, step), len(pattern)))
        return max(outputs) - min(outputs)

    def settling(
        self, before: Sequence[int], after: Sequence[int], step: float, within: float
    ) -> float:
        """Return the time after which the output stays `within` volts of its new mean."""
        mean = self.full_scale * sum(after) / len(after)
        long_enough = round(20 * self.time_constants[0] / step)
        outputs = islice(self.follow(before, after, step), long_enough + len(after))
        last = max(
            (n for n, volts in enumerate(outputs, 1) if abs(volts - mean) > within), default=0
        )
        return inf if last > long_enough else (last + 1) * step


def _steady(pattern: Sequence[int], decay: float) -> float:
    state = 0.0
    for level in pattern:
        state = level + (state - level) * decay
    return state / (1 - decay ** len(pattern))
