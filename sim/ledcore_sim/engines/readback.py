"""Reads a register of a Verilated core without disturbing it: over its bus, from a copy."""

import ctypes
from collections.abc import Generator
from typing import Any

from ledcore.units import cycles_covering

from .. import spi_host
from ..chip import Chip
from ..i2c_host import BusTiming, I2CHost, Levels, Waveform
from ..timescale import SECOND
from .native import NativeCores

SETTLING_CYCLES = 16  # Ample for an input to pass the synchronisers and act.
_TIMING = BusTiming.at(1e6)
_SPI = spi_host.SPIHost(spi_host.SPITiming.at(20e6))


class Readback:
    """Each read takes a fresh copy, whose byte is sampled some time after the original's.

    That is about 30 µs over I2C, and 3 µs over SPI. Of the inputs, only GSC goes on meanwhile.
    """

    def __init__(self, library: ctypes.CDLL, chip: Chip) -> None:
        self._spares = {count: NativeCores(library, chip, count) for count in (1, 2)}
        self._chip = chip

    def read(self, cores: NativeCores, device: int, address: int) -> int:
        """Return the register at `address` of one of `cores`."""
        leader = cores.gsc_leader
        copied = [device] if leader is None or leader == device else [device, leader]
        spare = self._spares[len(copied)]
        spare.become(cores, *copied)
        spare.run_through(SETTLING_CYCLES)  # A reset that is on its way must arrive.
        may_be_off = not spare.level(0, "en") or spare.level(0, "temp_warm")
        # No board follows the copy, so its comparators must not invent faults.
        spare.drive(0, {"en": 1, "temp_trip": 0, "temp_warm": 0, "sink_error": 0, "drain_high": 0})
        booting = self._cycles(self._chip.family.boot_time) if may_be_off else 0
        spare.run_through(SETTLING_CYCLES + booting)
        target = self._chip.address(device)
        waveform: Generator[Any, int, bytes]
        if self._chip.has_spi:
            waveform, hold = _spi_read(target, address), self._hold_spi
        else:
            waveform, hold = _i2c_read(target, address), self._hold_i2c
        levels = next(waveform)
        try:
            while True:
                levels = waveform.send(hold(spare, levels))
        except StopIteration as end:
            return int(end.value[0])

    def _hold_i2c(self, spare: NativeCores, levels: Any) -> int:
        outputs, left = spare.outputs[0], self._cycles(levels.duration)
        while left:
            spare.drive(0, {"scl_i": levels.scl, "sda_i": levels.sda & ~outputs["sda_oe"]})
            left -= spare.run(left) or left
        return int(levels.sda) & ~outputs["sda_oe"]

    def _hold_spi(self, spare: NativeCores, levels: Any) -> int:
        spare.drive(0, {"sck": levels.sck, "mosi": levels.mosi, "csb": levels.csb})
        spare.run_through(self._cycles(levels.duration))
        return spare.outputs[0]["miso"]

    def _cycles(self, duration: int) -> int:
        return cycles_covering(duration / SECOND, self._chip.options.clock)


def _i2c_read(target: int, address: int) -> Waveform[bytes]:
    released = yield Levels(1, 1, _TIMING.high)
    for _ in range(9):  # The original may be in the middle of a transfer, holding SDA.
        if not released:
            yield Levels(0, 1, _TIMING.low)
            released = yield Levels(1, 1, _TIMING.high)
    return (yield from I2CHost(_TIMING).transfer(target, [address], read=1))


def _spi_read(target: int, address: int) -> spi_host.Waveform[bytes]:
    yield spi_host.Levels(0, 0, 1, spi_host.BETWEEN_FRAMES)  # The original may be in a frame.
    return (yield from _SPI.transfer(target, [address], read=1))
