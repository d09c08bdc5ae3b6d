"""PHI and GSC, from their sources to the ticks that the PWM engine counts."""

from typing import Protocol

from ..timers import NEVER
from . import register_map as regs
from .register_map import Stored
from .ticks import UNKNOWN, Ticks
from .timers import CYCLE


class PhiListener(Protocol):
    """Is told of each PHI tick: how many GSC ticks came before it, and whether it is an edge's."""

    def __call__(self, now: int, gsc_ticks: int, at_edge: bool) -> None: ...


class TimeBase:
    """Makes an event of each PHI tick, but only counts those of GSC.

    `gsc_ticks` is their number so far, `last_gsc_tick` the time of the latest, and `phi_index` the
    number of the latest PHI tick since its edge. The owner calls `run` at `next_event`, and before
    it changes anything or reads those.
    """

    def __init__(self, listener: PhiListener, longest_period: int) -> None:
        self.phi, self.gsc = Ticks(longest_period), Ticks(longest_period)
        self.gsc_ticks = self.phi_index = 0
        self.last_gsc_tick = -NEVER
        self.phi_polarity = self.gsc_polarity = 0
        self.gsc_pin = UNKNOWN  # the owner may set it before `configure`
        self.divisor = 1
        self._listener = listener
        self._synchronise = False
        self._phi_ticks = 0
        self._phi_due = NEVER
        self._multiplied = 0  # ticks that have reached the divider
        self._to_pass = 0  # the number of the next one that it passes
        self._counted_until = -1

    def configure(self, now: int, stored: Stored) -> None:
        """Take the registers' contents, and start the generators that they select."""
        phi, gsc = stored[regs.PHICTRL], stored[regs.GSCCTRL]
        self.phi_polarity, self.gsc_polarity = (
            int(phi & regs.PHIPOL > 0),
            int(gsc & regs.GSCPOL > 0),
        )
        self.divisor = stored[regs.GSCDIV] + 1
        self._synchronise = bool(gsc & regs.GSCPHISYNCEN)
        self.phi.configure(
            now,
            interval=8 * (stored.pair(regs.PHICNTR) + 1) * CYCLE if phi & regs.INTEN else 0,
            factor=stored[regs.PHIMUL] + 1,
        )
        self.gsc.configure(
            now,
            interval=(stored.pair(regs.GSCCNTR) + 1) * CYCLE if gsc & regs.INTEN else 0,
            factor=stored[regs.GSCMUL] + 1,
            pin=self.gsc_pin,
        )
        self._plan_phi()
        self.run(now)

    def phi_pin_moved(self, now: int, level: int) -> None:
        """Take a new level of `phi_i` (T2)."""
        if level == self.phi_polarity and not self.phi.interval:
            self.phi.take_edge(now, self._phi_ticks)
            self._phi_tick(now)
            self._count_gsc(now)

    def gsc_pin_moved(self, now: int, level: int) -> None:
        """Take a new level of `gsc_i` (T2)."""
        if level == self.gsc_polarity and not self.gsc.interval:
            self.gsc.take_edge(now, self._multiplied)
            self._count_gsc(now)

    def next_event(self) -> int:
        """Return when the next PHI tick is due, or an edge that arithmetic cannot skip."""
        return self._phi_due if self.gsc.repeating else min(self._phi_due, self.gsc.next_edge)

    def run(self, now: int) -> None:
        """Move on to `now`. PHI comes before a GSC tick at the same instant (W1)."""
        if now >= self.next_event():
            if now > self._counted_until:
                self._count_gsc(now - 1)
            if now >= self._phi_due:
                if now >= self.phi.next_edge:
                    self.phi.take_edge(now, self._phi_ticks)
                self._phi_tick(now)
            if now >= self.gsc.next_edge:
                self.gsc.take_edge(now, self._multiplied)
        self._count_gsc(now)

    def time_of(self, tick: int) -> int:
        """Return when the GSC tick with that number comes, as far as can be told before an edge."""
        return self.gsc.time_of(self._to_pass + (tick - self.gsc_ticks) * self.divisor)

    def _phi_tick(self, now: int) -> None:
        self._phi_ticks = self.phi.count(now)
        self.phi_index = self._phi_ticks - 1 - self.phi.first
        self._plan_phi()
        at_edge = self.phi_index == 0
        if at_edge and self._synchronise:  # T6
            self._to_pass = self._multiplied
            if self.gsc.internal:
                self.gsc.take_edge(now, self._multiplied, measure=False)
        self._listener(now, self.gsc_ticks, at_edge)

    def _plan_phi(self) -> None:
        self._phi_due = min(self.phi.time_of(self._phi_ticks), self.phi.next_edge)

    def _count_gsc(self, now: int) -> None:
        self._counted_until = now
        self._multiplied = self.gsc.count(now)
        if self._multiplied > self._to_pass:  # T5
            passed = (self._multiplied - 1 - self._to_pass) // self.divisor + 1
            self.gsc_ticks += passed
            self._to_pass += passed * self.divisor
            self.last_gsc_tick = self.gsc.time_of(self._to_pass - self.divisor)
