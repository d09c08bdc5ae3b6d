"""Holds the core's output pins against the recorded ones."""

from collections import deque
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from ..timescale import MS, NS, US
from .families import Rules
from .findings import Findings
from .lines import Line
from .recording import Recording

TOLERANCE = 5 * US  # Between an edge of the chip and the core's, on top of a sample.
_GLITCH = 100 * NS
_LEARNING = 150 * MS  # Three of the longest periods that a core measures.
_STRINGS = ("gate", "sink_on")


def comparators_by_gate(lines: Mapping[str, Line], recording: Recording) -> dict[str, list[Line]]:
    """Return the recorded comparators of each string whose gate is recorded too."""
    recorded = [lines[name] for name in recording.masks]
    sensing = [line for line in recorded if line.pin in ("sink_error", "drain_high")]
    return {
        gate.name: [line for line in sensing if line.bit == gate.bit]
        for gate in recorded
        if gate.pin == "gate" and sensing
    }


class _Mismatch(NamedTuple):
    since: int
    core_began: bool
    core_level: int
    missing: str


class _Pair:
    """A line of the chip and the same of the core."""

    def __init__(self, line: Line, level: int) -> None:
        self.line = line
        self.levels = {False: level, True: level}  # By whether it is the core's.
        self.mismatch: _Mismatch | None = None
        self.lone_pulses: deque[_Mismatch] = deque()  # Brief, so their twins may yet come.
        self.troubled_at: int | None = None  # When a comparator of its string last complained.
        self.excused = 0  # Time put down to a fault since two edges last paired up.


class Outputs:
    """Edges must pair up within the tolerance, however narrow the pulses are."""

    def __init__(
        self, rules: Rules, lines: Mapping[str, Line], recording: Recording, findings: Findings
    ) -> None:
        self._rules, self._known = rules, rules.known
        self._recording = recording
        self._findings = findings
        self.strings = [line for line in lines.values() if line.pin in _STRINGS]
        self._pairs = {
            line.name: _Pair(line, line.rest)
            for line in [*self.strings, lines[rules.fault_pin]]
            if line.name in recording.masks
        }
        self._comparators = comparators_by_gate(lines, recording)
        self._strings_from = self._learnt_at()
        self._tolerance = TOLERANCE + recording.resolution

    def move(self, time: int, name: str, level: int, *, core: bool) -> None:
        """Take a new level of the core's line or of the chip's."""
        pair = self._pairs.get(name)
        if pair is None or pair.levels[core] == level:
            return
        pair.levels[core] = level
        self._expire(pair, time)
        if pair.mismatch is None:
            missing = self._missing(pair.line, pair.levels[True])
            pair.mismatch = _Mismatch(time, core, pair.levels[True], missing)
        else:
            self._close(pair, time, is_pulse=pair.mismatch.core_began == core)

    def watch_comparators(self, until: int) -> None:
        """Note which strings a fault may be about to turn off. Call it before `levels` change."""
        levels = self._known.levels
        for gate, comparators in self._comparators.items():
            if levels[gate] and any(levels[each.name] for each in comparators):
                self._pairs[gate].troubled_at = until

    def finish(self) -> None:
        """Take the end of the recording."""
        for pair in self._pairs.values():
            self._expire(pair, self._recording.end)
            self._close(pair, self._recording.end, is_pulse=False)
        self._pairs.clear()
        self._comparators = {}

    def _learnt_at(self) -> int:
        """Return when the core has measured a period that the chip may have known all along."""
        recording, name = self._recording, self._rules.measured_line()
        if name in recording.masks and not self._known.from_reset:
            rises = (time for time, level in recording.edges(name) if level)
            third = next(islice(rises, 2, None), None)
            if third is not None and third - recording.start < _LEARNING:
                if any(line.name in self._pairs for line in self.strings):
                    self._findings.note(f"The strings are compared from the third rise of {name}.")
                return third
        return recording.start

    def _missing(self, line: Line, core_level: int) -> str:
        rules, known = self._rules, self._known
        if line.pin not in _STRINGS:
            return known.missing(rules.fault_needs(self.strings))
        needs = rules.string_needs(line)
        silent = not known.lacks(rules.fault_pin) and known.levels[rules.fault_pin]
        if core_level and (not silent or rules.may_hide_faults()):
            needs += rules.comparators  # The chip may have turned it off for a fault.
        return known.missing(needs)

    def _close(self, pair: _Pair, time: int, *, is_pulse: bool) -> None:
        mismatch, pair.mismatch = pair.mismatch, None
        compared_from = self._strings_from if pair.line.pin in _STRINGS else self._recording.start
        if mismatch is None or time < compared_from:
            return
        since = max(mismatch.since, compared_from)
        missing = mismatch.missing or self._missing(pair.line, mismatch.core_level)
        mismatch = mismatch._replace(since=since, missing=missing)
        if time - since <= self._tolerance and not is_pulse:
            pair.excused = 0
        elif self._is_fault_timing(pair, mismatch, time, is_pulse):
            pair.excused += time - since
        elif time - since > self._tolerance:
            self._report(pair.line, mismatch)
        elif time - since > max(_GLITCH, self._recording.resolution):
            twin = pair.lone_pulses[0] if pair.lone_pulses else mismatch
            if twin.core_began != mismatch.core_began and twin.core_level != mismatch.core_level:
                pair.lone_pulses.popleft()
            else:
                pair.lone_pulses.append(mismatch)

    def _is_fault_timing(self, pair: _Pair, mismatch: _Mismatch, end: int, is_pulse: bool) -> bool:
        """Return whether this is no more than one side finding a fault before the other."""
        leeway, length = self._rules.fault_tolerance(), end - mismatch.since
        if pair.line.pin not in _STRINGS:
            began_low = mismatch.core_began != bool(mismatch.core_level)
            return began_low and not is_pulse and length <= leeway
        troubled = pair.troubled_at is not None and mismatch.since - pair.troubled_at <= leeway
        return troubled and pair.excused + length <= leeway

    def _expire(self, pair: _Pair, time: int) -> None:
        now = pair.mismatch.since if pair.mismatch else time
        while pair.lone_pulses and now - pair.lone_pulses[0].since > self._tolerance:
            self._report(pair.line, pair.lone_pulses.popleft())

    def _report(self, line: Line, mismatch: _Mismatch) -> None:
        words = ("off", "on") if line.pin in _STRINGS else ("low", "high")
        core, chip = words[mismatch.core_level], words[1 - mismatch.core_level]
        text = f"The chip has {line.name} {chip} where the core would have it {core}."
        self._findings.differ(mismatch.since, line.name, text, mismatch.missing)
