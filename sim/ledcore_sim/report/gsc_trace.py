"""Adds the video source's GSC to a trace, so that `ledcore replay` can feed it to a core."""

from collections.abc import Iterator
from typing import TextIO

from ..scenario.signals import channels
from ..simulation import Simulation
from ..square_wave import SquareWave
from ..timescale import NS
from .trace import Trace

MOST_LINES = 2500  # In a frame. A faster GSC would swamp the file.


def trace_of(simulation: Simulation, file: TextIO) -> Trace:
    """Return a trace that has GSC, if that is slow enough."""
    video = simulation.scenario.video
    if video and video.lines and video.lines <= MOST_LINES:
        return GscTrace(simulation, file)
    return Trace(file, channels(simulation.scenario))


class GscTrace(Trace):
    """The engines take GSC as a description, so its edges are worked out here."""

    def __init__(self, simulation: Simulation, file: TextIO) -> None:
        super().__init__(file, channels(simulation.scenario))
        first, *others = (f"board.device{n}" for n in simulation.circuit.devices)
        self._gsc = self._writer.register_var(first, "gsc_i", "wire", 1, init=1)
        for scope in others:
            self._writer.register_alias(scope, "gsc_i", self._gsc)
        self._feeds = simulation.script.sync.gsc_feeds
        self._wave, self._level, self._written = SquareWave(), 1, 0

    def _catch_up(self, stamp: int) -> None:
        for time, level in self._edges_before(stamp * NS):
            self._writer.change(self._gsc, time // NS, level)

    def _edges_before(self, until: int) -> Iterator[tuple[int, int]]:
        feeds = self._feeds
        while True:
            wave = self._wave
            edge = wave.next_edge(self._written, 1 - self._level) if wave.period else until
            if feeds and feeds[0][0] <= edge and feeds[0][0] < until:
                self._written, self._wave = feeds.popleft()
                self._level = self._wave.at(self._written)
            elif edge < until:
                self._written, self._level = edge, 1 - self._level
            else:
                return
            yield self._written, self._level
