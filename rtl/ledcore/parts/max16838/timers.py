"""The part's times in clocks, each with its tolerance from docs/max16838/rulings.md."""

import math
from collections import Counter

from ...blocks.switch import Share
from ...timing import Delay, whole_number_of
from ...units import cycles_within
from .options import FREQUENCY, Options

SOFT_START_BITS = 6
BLANKING = 66e-9
SLOWEST_SYNC, FASTEST_SYNC = 1.1, 1.5
SYNC_WINDOW = 0.6  # Of a period. The fastest sync has its edges at 2/3, less a clock of jitter.
# The electrical table's duty limit at the lowest and the highest frequency.
LEAST_DUTY, TYPICAL_DUTY, MOST_DUTY = (0.87, 0.83), (0.90, 0.85), (0.95, 0.91)


def duty_at(frequency: float, column: tuple[float, float]) -> float:
    """Return a column of the table at `frequency`, on a straight line between its two rows."""
    along = (frequency - FREQUENCY.low) / (FREQUENCY.high - FREQUENCY.low)
    return column[0] + (column[1] - column[0]) * along


def _plan_duty(frequency: float, clocks: float) -> tuple[Share, int]:
    """Return the share of a period of `clocks` that suits the table best, and the rest's ratio.

    The rest holds every pulse to the most duty, however soon the next cycle starts. It must still
    fit between the pulses of a steady sync, whose cycles differ by a clock.
    """
    least, typical, most = (duty_at(frequency, c) for c in (LEAST_DUTY, TYPICAL_DUTY, MOST_DUTY))
    period, fastest, slowest = round(clocks), clocks / FASTEST_SYNC, clocks / SLOWEST_SYNC
    hurried = range(math.floor(fastest), math.floor(slowest) + 1)
    ratio = math.floor(round(most / (1 - most), 9))

    def can_rest(pulse: int, cycle: int) -> bool:
        return pulse <= (cycle - pulse) * ratio

    def fits(share: Share) -> bool:
        return (
            share.of(period) >= least * period
            and can_rest(share.of(period), period)
            and all(can_rest(share.of(cycle + 1), cycle) for cycle in hurried)
        )

    def error(share: Share) -> tuple[float, float]:
        """First what the least duty lacks under sync, then the distance from the typical duty."""
        lack = max(least * min(cycle + 1, slowest) - share.of(cycle) for cycle in hurried)
        return max(0, lack), abs(share.of(period) / period - typical)

    shares = (Share(every, lead) for every in range(5, 17) for lead in range(3 * every))
    return min(filter(fits, shares), key=error), ratio


class Timers:
    """Refuses, by name, a duration that the clock cannot realise."""

    def __init__(self, options: Options) -> None:
        clock, frequency = options.clock, options.frequency
        self.period = round(clock / frequency)
        self.shortest_cycle = round(SYNC_WINDOW * self.period)
        self.duty, self.rest_ratio = _plan_duty(frequency, clock / frequency)
        # The first sample after the blanking time spends one more clock in the synchroniser.
        self.blanking = cycles_within(BLANKING, clock) + 2

        steps = 1 << SOFT_START_BITS
        self.soft_start_step = whole_number_of(
            "soft_start", options.soft_start, steps / clock, f"{steps} clock periods"
        )
        self.settling = Delay.at_least("settling", 1e-6, late=0.5e-6, clock=clock, pipeline=4)
        self.short_delay = Delay.at_least("short delay", 6e-6, late=0.5e-6, clock=clock, pipeline=4)
        self.copies = Counter([self.settling] + [self.short_delay] * 4)
