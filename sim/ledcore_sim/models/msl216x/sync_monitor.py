"""The detectors for lost GSC and PHI, and the status that they keep."""

from ..timers import NEVER
from . import register_map as regs
from .register_map import Stored
from .time_base import TimeBase
from .timers import CYCLE

MOST_ERRORS = 7  # S4


class SyncMonitor:
    """`faults` holds the sync bits of FLTSTATUS, and `dark` is whether a loss keeps gates off.

    The owner calls `settle` after any change, with `time_base` up to date.
    """

    def __init__(self, time_base: TimeBase, longest_period: int) -> None:
        self.faults = 0
        self.dark = False
        self.period_saturated = False
        self._time_base = time_base
        self._longest_period = longest_period
        self._fault_enables = 0
        self._watch_gsc = self._watch_phi = False
        self._gsc_edges = self._phi_edges = False
        self._gsc_lost = self._phi_lost = self._was_saturated = False
        self._gsc_limit = self._phi_limit = 0
        self._gsc_watched_from = self._phi_seen_at_tick = 0
        self._saturates_at = longest_period
        self._errors = 0

    @property
    def status(self) -> int:
        """The bits of PWMSTATUS that concern PHI and GSC."""
        return (
            self._errors << regs.PHIMAXERRCNT_SHIFT
            | regs.PHIMAX1FLT * bool(self._errors)
            | regs.PHISIGFLT * self._phi_lost
            | regs.GSCSIGFLT * self._gsc_lost
            | regs.PHICNTRFLT * self._was_saturated
        )

    def clear_status(self, reported: int) -> None:
        """Take a read of PWMSTATUS (S7)."""
        self._errors -= reported >> regs.PHIMAXERRCNT_SHIFT
        if reported & regs.PHICNTRFLT:
            self._was_saturated = False

    def configure(self, now: int, stored: Stored) -> None:
        """Take the registers' contents. A detector counts from when it comes on (S4)."""
        gsc, phi = stored[regs.GSCCTRL], stored[regs.PHICTRL]
        if not self._watch_gsc:
            self._gsc_watched_from = now
        if not self._watch_phi:
            self._phi_seen_at_tick = self._time_base.gsc_ticks
        in_use = not stored[regs.PWMCTRL0] & regs.PWMDIRECT
        self._watch_gsc = in_use and bool(gsc & regs.GSCMAXEN)
        self._watch_phi = in_use and bool(phi & regs.PHIMAXEN)
        self._gsc_lost &= self._watch_gsc
        self._phi_lost &= self._watch_phi
        self._gsc_edges, self._phi_edges = bool(gsc & regs.CHKSEL), bool(phi & regs.CHKSEL)
        self._gsc_limit = stored.pair(regs.GSCMAX) * CYCLE
        self._phi_limit = stored.pair(regs.PHIMAX)
        self._fault_enables = stored[regs.FLTEN]

    def phi_tick(self, now: int, gsc_ticks: int, at_edge: bool) -> None:
        """Take a PHI tick that came after `gsc_ticks` of GSC."""
        if at_edge:
            self._saturates_at, self.period_saturated = now + self._longest_period, False
        if at_edge or not self._phi_edges:
            self._phi_seen_at_tick, self._phi_lost = gsc_ticks, False

    def settle(self, now: int) -> int:
        """Judge both signals. Return when the passing of time can next change a verdict."""
        wake = self._saturates_at
        if now >= wake:  # S5
            self.period_saturated = self._was_saturated = True
            wake = NEVER
        if self._watch_gsc:
            wake = min(wake, self._judge_gsc(now))
        if self._watch_phi:
            wake = min(wake, self._judge_phi())
        faults = 0  # S3
        if self._gsc_lost and self._fault_enables & regs.GSCMAXFEN:
            faults |= regs.GSCMAXFLT
        if self._phi_lost and self._fault_enables & regs.PHIMAXFEN:
            faults |= regs.PHIMAXFLT
        self.faults |= faults
        self.dark = bool(faults)
        return wake

    def _judge_gsc(self, now: int) -> int:  # S1
        base, gsc = self._time_base, self._time_base.gsc
        if self._gsc_edges:
            last, coming = gsc.edge, gsc.next_edge
        else:
            last, coming = base.last_gsc_tick, base.time_of(base.gsc_ticks)
        deadline = max(last, self._gsc_watched_from) + self._gsc_limit
        self._gsc_lost = now > deadline
        if self._gsc_lost:
            return coming
        if gsc.repeating and coming <= deadline:
            gap = gsc.interval if self._gsc_edges else gsc.longest_gap(base.divisor)
            if gap <= self._gsc_limit:
                return NEVER
        return deadline + 1

    def _judge_phi(self) -> int:  # S2
        if self._phi_lost:
            return NEVER
        one_too_many = self._phi_seen_at_tick + self._phi_limit
        if self._time_base.gsc_ticks <= one_too_many:
            return self._time_base.time_of(one_too_many)
        self._phi_lost, self._errors = True, min(self._errors + 1, MOST_ERRORS)
        return NEVER
