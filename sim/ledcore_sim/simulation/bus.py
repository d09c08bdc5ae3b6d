"""Plays I2C or SPI waveforms on a circuit, one after another, while everything else goes on."""

from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ledcore.errors import LedcoreError

from .. import spi_host
from .circuit import Circuit

T = TypeVar("T")
Waveform = Generator[Any, int, T]  # That of `i2c_host` or of `spi_host`.


@dataclass
class Job:
    """A waveform in the queue, and how it ended."""

    waveform: Waveform[Any]
    devices: Sequence[int]
    result: Any = None
    error: Exception | None = None
    done: bool = False


class Bus:
    """The host's end of the bus, with the switch that picks the devices."""

    def __init__(self, circuit: Circuit, *, spi: bool = False) -> None:
        self._spi = spi
        self._circuit = circuit
        self._jobs: deque[Job] = deque()
        self._wakes = 0

    def submit(self, waveform: Waveform[Any], devices: Sequence[int]) -> Job:
        """Queue a waveform. It starts at once if the bus is free."""
        job = Job(waveform, devices)
        self._jobs.append(job)
        if len(self._jobs) == 1:
            self._step(fresh=True)
        return job

    def finish(self, job: Job | None = None) -> None:
        """Let time pass until `job`, or else every job, is done."""
        while self._jobs and not (job and job.done):
            self._circuit.run_until(self._wakes)

    def _step(self, fresh: bool = False) -> None:
        circuit = self._circuit
        while self._jobs:
            job = self._jobs[0]
            answer = circuit.miso if self._spi else circuit.sda
            try:
                levels = next(job.waveform) if fresh else job.waveform.send(answer)
                self._put(levels, job.devices)
            except StopIteration as end:
                job.result = end.value
            except Exception as error:  # It belongs to whoever waits for the job.
                job.error = error
            else:
                self._wakes = circuit.now + levels.duration
                circuit.schedule(self._wakes, self._step)
                return
            job.done = fresh = True
            self._jobs.popleft()

    def _put(self, levels: Any, devices: Sequence[int]) -> None:
        if isinstance(levels, spi_host.Levels) != self._spi:
            kind = "spi" if self._spi else "i2c"
            raise LedcoreError(f"this part's bus is {kind.upper()}: use a waveform of {kind}_host")
        if self._spi:
            self._circuit.set_spi(levels.sck, levels.mosi, levels.csb)
        else:
            self._circuit.set_bus(levels.scl, levels.sda, devices)
