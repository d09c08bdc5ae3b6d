"""Instruments for waveforms that slope between samples, as a converter's do."""

import math

import numpy as np

from ..report.probe import Array, Probe
from ..report.screen import Screen
from ..report.trace import Trace
from ..scenario.converter import ConverterScenario
from ..scenario.signals import Signal

_SMOOTH = ("supply0", "ov", "inductor")
_SMOOTH_BETWEEN_JUMPS = ("comp", "headroom", "drain0", "drain1", "current0", "current1")


class ConverterProbe(Probe):
    """The converter stops the loop in every phase, so it needs no other stops."""

    def _follow_supplies(self) -> None:
        self._next_look = 1 << 63


class ConverterTrace(Trace):
    """Leaves out the count of jumps, which is no signal."""

    def take(self, times: Array, rows: Array) -> None:
        super().take(times, rows[:, :-1])


def _sloping(signal: Signal, rows: Array) -> tuple[Array, Array]:
    """Return `signal` at the start and at the end of the time from each row to the next."""
    values = rows[:, signal.column]
    if signal.bit is not None:
        values = values // (1 << signal.bit) % 2
    starts, ends = values[:-1], values[1:]
    if signal.channel.name in _SMOOTH_BETWEEN_JUMPS:
        jumps = np.diff(rows[:, -1]) != 0
        return starts, np.where(jumps, starts, ends)
    return starts, ends if signal.channel.name in _SMOOTH else starts


def _at(moments: Array, times: Array, starts: Array, ends: Array, *, before: bool = False) -> Array:
    """Return a waveform at `moments`, or just `before` them."""
    step = (times.searchsorted(moments, "left" if before else "right") - 1).clip(0, len(starts) - 1)
    along = (moments - times[step]) / (times[step + 1] - times[step])
    return starts[step] + (ends - starts)[step] * along


class Window:
    """An `Instrument` that keeps the extremes and the mean of a signal from `start` to `stop`."""

    def __init__(self, scenario: ConverterScenario, name: str, start: int, stop: int) -> None:
        self.lowest, self.highest, self.mean = math.inf, -math.inf, 0.0
        self._signal = scenario.signals[name]
        self._start, self._stop = start, stop

    def take(self, times: Array, rows: Array) -> None:
        first, last = max(times[0], self._start), min(times[-1], self._stop)
        if first >= last:
            return
        cuts = np.unique(times.clip(first, last))
        waveform = times, *_sloping(self._signal, rows)
        starts, ends = _at(cuts[:-1], *waveform), _at(cuts[1:], *waveform, before=True)
        self.lowest = float(min(self.lowest, starts.min(), ends.min()))
        self.highest = float(max(self.highest, starts.max(), ends.max()))
        self.mean += float((starts + ends) @ np.diff(cuts)) / 2 / (self._stop - self._start)


class SlopingScreen(Screen):
    """A `Screen` that joins its samples with straight lines."""

    def take(self, times: Array, rows: Array) -> None:
        if len(times) < 2 or times[-1] <= self.edges[0] or times[0] >= self.edges[-1]:
            return
        cuts = np.union1d(times, self.edges[(self.edges > times[0]) & (self.edges < times[-1])])
        finer = rows[times.searchsorted(cuts, "right") - 1]
        for signal in self.signals.values():
            if signal.channel.unit:
                waveform = _sloping(signal, rows)
                finer[:, signal.column] = _at(cuts, times, *waveform)
        super().take(cuts, finer)
