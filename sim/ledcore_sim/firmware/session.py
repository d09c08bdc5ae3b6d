"""A host program's use of a simulation, whichever bus it is on."""

from __future__ import annotations

import errno
import os
import threading
from collections.abc import Collection
from typing import TYPE_CHECKING, TypeVar

from ..timescale import ps

if TYPE_CHECKING:
    from ..simulation import Simulation
    from ..simulation.bus import Waveform

T = TypeVar("T")

_turn = threading.RLock()  # A simulation serves one thread at a time.


class Session:
    """Opens device files that are not there, and lets time pass."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation

    def open(self, path: str, wired: Collection[str], *, spi: bool) -> None:
        """Refuse a path that leads nowhere. A real host is up long after the first boot load."""
        chip, reason = self.simulation.scenario.chip, os.strerror(errno.ENOENT)
        if chip.has_spi != spi:
            bus = "SPI" if chip.has_spi else "I2C"
            raise FileNotFoundError(errno.ENOENT, f"{reason}, as the {chip.name} is on {bus}", path)
        if path not in wired:
            raise FileNotFoundError(errno.ENOENT, reason, path)
        with _turn:
            if (wait := chip.family.boot_time - self.simulation.now) > 0:
                self.simulation.advance(wait)

    def sleep(self, seconds: float) -> None:
        """As `time.sleep`."""
        if not seconds >= 0:
            raise ValueError("sleep length must be non-negative")
        with _turn:
            self.simulation.advance(ps(seconds))

    def play(self, waveform: Waveform[T], device: int | None) -> T:
        """As `Simulation.play`."""
        with _turn:
            return self.simulation.play(waveform, device)
