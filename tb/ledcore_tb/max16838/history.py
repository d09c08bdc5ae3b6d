"""A trace of the MAX16838's ports, read in the terms of its rulings."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from ledcore_sim.models.max16838.timers import Timers

from ..bench import LATENCY_CLOCKS
from ..coverage.trace import Trace
from ..harness import clock_period
from .bench import BOTH, LOCK_PULSES, RUNNING, STRINGS

Span = tuple[int, int]


class Fault(NamedTuple):
    """One of `FAULTS`, at the time at which the outputs showed it."""

    time: int
    kind: str
    string: int


class Train(NamedTuple):
    """A rising edge of a locked train on `sync` (S1)."""

    edge: int
    period: int


class History:
    """Times are in picoseconds. `period` is the nominal one of the free oscillator."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.level = trace, trace.level
        self.clock = clock_period(trace.options.clock)
        self.latency = LATENCY_CLOCKS * self.clock
        nominal = Timers.nominal(trace.options)
        self.period, self.duty = nominal.period, nominal.duty

    def spans(self, levels: Mapping[str, int]) -> Iterator[Span]:
        """Yield each stretch in which all of these pins have these values."""
        start = None
        for time, _ in groupby(change.time for change in self.trace.merged(*levels)):
            holds = all(self.level(pin, time) == value for pin, value in levels.items())
            if holds and start is None:
                start = time
            elif not holds and start is not None:
                yield start, time
                start = None
        if start is not None:
            yield start, self.trace.end

    def lately(self, pin: str, value: int, time: int) -> bool:
        """Return whether a pin had `value` late enough to be the cause of something at `time`."""
        since = time - self.latency
        changes = self.trace.changes(pin, since, time)
        return value in (self.level(pin, since), *(change.value for change in changes))

    def running(self, start: int, end: int) -> bool:
        """Return whether the part was on from a latency before `start` until `end`."""
        index = bisect_right(self.runs, (start - self.latency, self.trace.end))
        return index > 0 and end <= self.runs[index - 1][1]

    def mode(self, time: int) -> str | None:
        """Return one of `MODES`, unless it is just changing."""
        if self.trace.changes("ov_regulate", time - self.latency, time + self.latency):
            return None
        return "narrow" if self.level("ov_regulate", time) else "normal"

    def oscillator(self, time: int) -> tuple[str | None, int]:
        """Return one of `OSCILLATORS`, unless `sync` is unsteady, and the length of a cycle."""
        if not self.trace.changes("sync", time - 3 * self.period, time):
            return "free", self.period
        index = bisect_right(self.locked, (time, 0))
        if index and time - (last := self.locked[index - 1]).edge <= last.period:
            return "synchronised", last.period
        return None, self.period

    @cached_property
    def shutdowns(self) -> list[Span]:
        """Return the stretches from `temp_trip` until the die is cool or `rst` comes (P2)."""
        times = [change.time for change in self.trace.merged("temp_trip", "temp_warm", "rst")]
        found: list[Span] = []
        hot = False
        for time, following in pairwise([*times, self.trace.end]):
            was_hot, stays_hot = hot, hot and self.level("temp_warm", time)
            hot = bool(self.level("temp_trip", time) or stays_hot) and not self.level("rst", time)
            if hot:
                found.append((found.pop()[0] if was_hot else time, following))
        return found

    @cached_property
    def runs(self) -> list[Span]:
        """Return the stretches from a restart until the part is next off (P1)."""
        found = []
        for start, end in self.spans(RUNNING):
            start = max([start, *(cool for hot, cool in self.shutdowns if hot <= start)])
            if start < end:
                found.append((start, end))
        return found

    @cached_property
    def locked(self) -> list[Train]:
        found, count, last = [], 0, 0
        for before, edge in pairwise(rise for rise, _ in self.trace.spans("sync")):
            period = edge - before
            steady = period == last and 1.1 <= round(self.period / period, 3) <= 1.5
            count, last = count + 1 if steady and self.running(before, edge) else 2, period
            if count >= LOCK_PULSES:
                found.append(Train(edge, period))
        return found

    @cached_property
    def faults(self) -> list[Fault]:
        """Return the faults by time. A level 1 short shows only if it is the first to pull FLT."""
        found = []
        for string in STRINGS:
            for time, _ in self.trace.spans(f"in_loop[{string}]", 0):
                is_low = self.lately(f"out_low[{string}]", 1, time)
                if is_low and self.lately("over_voltage", 1, time):
                    found.append(Fault(time, "open", string))
                elif self.lately(f"short_level2[{string}]", 1, time):
                    found.append(Fault(time, "short_level2", string))
            for time, _ in self.trace.spans("flt_oe"):
                alone = self.level("in_loop", time + self.latency) == BOTH
                if alone and self.lately(f"short_level1[{string}]", 1, time):
                    found.append(Fault(time, "short_level1", string))
        return sorted(fault for fault in found if self.running(fault.time, fault.time))

    def flagged(self, time: int) -> list[Fault]:
        """Return the faults for which FLT is pulled at `time`."""
        if not self.level("flt_oe", time):
            return []
        since = self.trace.changes("flt_oe", 0, time + 1)[-1].time - self.latency
        return [fault for fault in self.faults if since <= fault.time <= time]
