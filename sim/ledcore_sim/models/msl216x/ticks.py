"""A source of edges and its multiplier, as arithmetic on the numbers of their ticks."""

from typing import NamedTuple

from ..timers import NEVER


class Edges(NamedTuple):
    """The edges to come at a pin."""

    first: int
    interval: int


UNKNOWN = Edges(NEVER, 0)


class Ticks:
    """The ticks of T2 to T4, numbered from 0.

    `edge` is the time of the latest edge, and `first` the number of its tick. While `repeating`,
    every period is like the one before, and `count` and `time_of` hold for any number of them.
    Otherwise they hold until the next edge, which the owner gives through `take_edge`: the pin's,
    or the generator's at `next_edge`. The owner calls `count` up to the present before any change.
    A pin whose edges are known ahead is treated as a generator that is not `internal`.
    """

    def __init__(self, longest_period: int) -> None:
        self.edge = -NEVER
        self.first = 0
        self.next_edge = NEVER
        self.repeating = self.internal = False
        self.interval = 0
        self._longest_period = longest_period
        self._factor = 1
        self._measured = 0
        self._ticks = 0  # from `edge` on

    def configure(self, now: int, *, interval: int, factor: int, pin: Edges = UNKNOWN) -> None:
        """Set the generator's period (0 selects the pin), and the ticks to make in a period."""
        if not interval:
            self.next_edge = pin.first
        elif not self.internal:
            self.next_edge = now  # T3
        self.internal = bool(interval)
        self.interval, self._factor = interval or pin.interval, factor
        self._check_repeating()

    def take_edge(self, now: int, counted: int, *, measure: bool = True) -> None:
        """Start a period at `now`, cancelling all but the first `counted` ticks (T4)."""
        if measure:
            self._measured = self._measure(now - self.edge)
        self.edge, self.first = now, counted
        self._ticks = self._factor if self._measured else 1
        if self.interval:
            self.next_edge = now + self.interval
            self._check_repeating()

    def count(self, now: int) -> int:
        """Move on to `now`. Return the number of ticks up to and at that time."""
        if self.repeating and now >= self.next_edge:
            periods = (now - self.edge) // self.interval
            self.edge += periods * self.interval
            self.first += periods * self._ticks
            self.next_edge = self.edge + self.interval
        if self._ticks < 2:
            return self.first + self._ticks
        passed = ((now - self.edge + 1) * self._ticks - 1) // self._measured + 1
        return self.first + min(passed, self._ticks)

    def time_of(self, tick: int) -> int:
        """Return when tick number `tick` comes, or `NEVER` if that depends on an edge to come."""
        index, edge = tick - self.first, self.edge
        if self.repeating:
            periods, index = divmod(index, self._ticks)
            edge += periods * self.interval
        elif index >= self._ticks:
            return NEVER
        return edge + index * self._measured // self._ticks

    def longest_gap(self, step: int) -> int:
        """Return the most time from a tick to the `step`th after it, while `repeating`."""
        return -(-step * self.interval // self._ticks)

    def output(self, now: int, polarity: int) -> tuple[int, int]:
        """Return the level of the generator's pin, and when it next changes (T7)."""
        if not self.internal:
            return 0, NEVER
        middle = (self.edge + self.next_edge) // 2
        return (polarity, middle) if now < middle else (1 - polarity, self.next_edge)

    def _measure(self, period: int) -> int:
        return period if period <= self._longest_period else 0

    def _check_repeating(self) -> None:
        self.repeating = (
            self.next_edge - self.edge == self.interval
            and self._measured == self._measure(self.interval)
            and self._ticks == (self._factor if self._measured else 1)
        )
