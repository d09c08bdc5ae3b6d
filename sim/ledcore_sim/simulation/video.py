"""The video source: VSYNC for the PHI line, and HSYNC for the GSC line."""

from ..scenario.schema import VideoChange, VideoTable
from ..square_wave import STOPPED, SquareWave
from ..timescale import SECOND
from .circuit import Circuit
from .sync import SyncLines

_GRAIN = 40  # Half a period is then whole picoseconds of the oscillator at any OSCFREQ.


class Video:
    """Two square waves that fall together as a frame starts.

    A signal that is stopped goes high at once, and comes back in its old phase. A new frequency
    waits for the next frame.
    """

    def __init__(self, circuit: Circuit, lines: SyncLines, table: VideoTable) -> None:
        self._circuit = circuit
        self._sync = lines
        self._lines = table.lines
        self._frequency = table.frequency
        self._phi_runs = self._gsc_runs = True
        self._wave = STOPPED
        lines.phi = 1
        self._put_gsc(STOPPED)
        circuit.schedule(table.start, self._start_frame)

    def change(self, change: VideoChange) -> None:
        """Take whatever `change` gives."""
        self._frequency = change.frequency or self._frequency
        if change.phi is not None:
            self._phi_runs = change.phi
            if not change.phi:
                self._release_phi()
        if change.gsc is not None and change.gsc != self._gsc_runs:
            self._gsc_runs, wave = change.gsc, self._wave
            if wave.period:
                wave = wave._replace(start=wave.next_edge(self._circuit.now, 0))
            self._put_gsc(wave)

    def _start_frame(self) -> None:
        circuit, lines = self._circuit, self._lines or 1
        line = round(SECOND / self._frequency / lines / _GRAIN) * _GRAIN
        if line != self._wave.period:
            self._wave = SquareWave(circuit.now, line)
            self._put_gsc(self._wave)
        self._sync.phi = int(not self._phi_runs)
        circuit.schedule(circuit.now + line * lines // 2, self._release_phi)
        circuit.schedule(circuit.now + line * lines, self._start_frame)

    def _release_phi(self) -> None:
        self._sync.phi = 1

    def _put_gsc(self, wave: SquareWave) -> None:
        if self._lines:
            self._sync.gsc = wave if self._gsc_runs else STOPPED
