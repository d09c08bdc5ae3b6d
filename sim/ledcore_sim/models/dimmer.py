"""From the PWM input to the strings that it asks to be on."""

from collections import deque

from ..timescale import MS
from .timers import NEVER

LONGEST_PERIOD = 50 * MS  # D3: 20 Hz


class DirectDimmer:
    """One input for each string (D1). `demand` has a bit for each string."""

    def __init__(self, pwm: int) -> None:
        self.demand = pwm

    def drive(self, now: int, pwm: int) -> None:
        """Take the inputs' levels."""
        self.demand = pwm

    def next_event(self) -> int:
        """Return `NEVER`: nothing is delayed."""
        return NEVER

    def run(self, now: int) -> None:
        """Do nothing."""


class PhaseShiftDimmer:
    """One input, which string k of n repeats k/n of a period later (D2).

    The level that it starts with is not an edge. When the period shrinks, an edge can fall due
    before older ones; it then cancels them, so the newest level always wins (D5).
    """

    def __init__(self, pwm: int, *, strings: int, longest_period: int = LONGEST_PERIOD) -> None:
        self.demand = (1 << strings) - 1 if pwm else 0
        self._pwm = pwm
        self._rose: int | None = None
        self._period = 0
        self._longest_period = longest_period
        self._edges: list[deque[tuple[int, int]]] = [deque() for _ in range(strings)]
        self._next = NEVER

    def drive(self, now: int, pwm: int) -> None:
        """Take the input's level."""
        if pwm == self._pwm:
            return
        self._pwm = pwm
        if self._rose is None or now - self._rose > self._longest_period:
            self._period = 0  # D3
        elif pwm:
            self._period = now - self._rose
        if pwm:
            self._rose = now
        for string, edges in enumerate(self._edges):
            due = now + string * self._period // len(self._edges)
            while edges and edges[-1][0] >= due:
                edges.pop()
            edges.append((due, pwm))
        self._next = now
        self.run(now)

    def next_event(self) -> int:
        """Return when the next delayed edge is due."""
        return self._next

    def run(self, now: int) -> None:
        """Put out the edges that are due."""
        if now < self._next:
            return
        self._next = NEVER
        for string, edges in enumerate(self._edges):
            while edges and edges[0][0] <= now:
                self.demand = self.demand & ~(1 << string) | edges.popleft()[1] << string
            if edges and edges[0][0] < self._next:
                self._next = edges[0][0]
