"""Plays I2C waveforms on a circuit, one after another, while everything else goes on."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..i2c_host import Waveform
from .circuit import Circuit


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

    def __init__(self, circuit: Circuit) -> None:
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
            try:
                levels = next(job.waveform) if fresh else job.waveform.send(circuit.sda)
            except StopIteration as end:
                job.result = end.value
            except Exception as error:  # It belongs to whoever waits for the job.
                job.error = error
            else:
                circuit.set_bus(levels.scl, levels.sda, job.devices)
                self._wakes = circuit.now + levels.duration
                circuit.schedule(self._wakes, self._step)
                return
            job.done = fresh = True
            self._jobs.popleft()
