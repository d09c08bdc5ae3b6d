"""The oscillator and the switch (C1 to C6, S1 to S4)."""

from ..timers import NEVER
from .timers import Timers

SYNC_WINDOW = 0.6  # S3


class Converter:
    """`cycle` is the length of the last whole cycle, and `on` the level of `ndrv`."""

    def __init__(self, now: int, timers: Timers) -> None:
        self.on = False
        self.cycle = timers.period
        self._timers = timers
        self._began = self._rested = now
        self._limit = NEVER

    def update(self, now: int, *, sync_edge: bool, allowed: bool, tripped: bool, skip: bool) -> int:
        """Bring the switch up to `now`. Return the time of its next event."""
        timers, age = self._timers, now - self._began
        starts = age >= timers.period or (sync_edge and age >= SYNC_WINDOW * timers.period)
        compared = tripped and age >= timers.blanking
        if self.on and (starts or compared or not allowed or now >= self._limit):
            self.on = False
            self._rested = self._began + round(age / timers.duty.most)  # C5
        if starts:
            self.cycle, self._began = age, now
            self._limit = now + round(age * timers.duty.typical)
            self.on = allowed and not skip and now >= self._rested
        if not self.on:
            return self._began + timers.period
        return min(self._limit, self._began + timers.blanking) if tripped else self._limit
