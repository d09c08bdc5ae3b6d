"""Samples a circuit, and passes the samples on in batches so that none is kept for long."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..simulation.circuit import Circuit
from ..timescale import NS

Array = NDArray[np.float64]

_BATCH = 1024
_SAMPLES_PER_SETTLING = 12
_SAMPLES_PER_STARTUP = 200
_SETTLED = 1e-3  # Volts from the target.


class Instrument(Protocol):
    """Something that takes samples."""

    def take(self, times: Array, rows: Array) -> None:
        """Each row holds until the next time. A batch starts with the last row of the one before.

        The columns are those of `scenario.signals.channels`.
        """


class Probe:
    """Samples whenever the circuit stops, and stops it more often while a supply is moving."""

    def __init__(self, circuit: Circuit, instruments: Iterable[Instrument]) -> None:
        self._circuit = circuit
        self._instruments = list(instruments)
        self._times: list[int] = []
        self._rows: list[list[float]] = []
        self._next_look = 0
        circuit.watchers.append(self._sample)

    def flush(self) -> None:
        """Hand over the samples that are waiting."""
        times, rows = np.array(self._times, float), np.array(self._rows, float)
        for instrument in self._instruments:
            instrument.take(times, rows)
        del self._times[:-1], self._rows[:-1]

    def _sample(self) -> None:
        circuit = self._circuit
        if self._times and self._times[-1] == circuit.now:
            del self._times[-1], self._rows[-1]
        self._times.append(circuit.now)
        self._rows.append(circuit.sample())
        if len(self._times) > _BATCH:
            self.flush()
        if circuit.now >= self._next_look:
            self._follow_supplies()

    def _follow_supplies(self) -> None:
        board, now = self._circuit.board, self._circuit.now
        steps = [
            supply.startup // _SAMPLES_PER_STARTUP
            if now < supply.startup
            else supply.settling // _SAMPLES_PER_SETTLING
            for index, supply in enumerate(board.supplies)
            if abs(board.voltage(index) - board.target(index)) > _SETTLED
        ]
        if steps:
            self._next_look = now + max(min(steps), NS)
            self._circuit.stop_at(self._next_look)
