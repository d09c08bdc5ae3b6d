"""Reads a register of a Verilated core without disturbing it: over I2C, from a copy."""

from ledcore.units import cycles_covering

from ..chip import Chip
from ..i2c_host import BusTiming, I2CHost, Levels, Waveform
from ..timescale import SECOND
from .native import NativeCores

SETTLING_CYCLES = 16  # Ample for an input to pass the synchronisers and act.
_TIMING = BusTiming.at(1e6)


class Readback:
    """Each read takes a fresh copy, whose byte is sampled about 30 µs after the original's time."""

    def __init__(self, spare: NativeCores, chip: Chip) -> None:
        self._spare = spare
        self._options = chip.options

    def read(self, cores: NativeCores, device: int, address: int) -> int:
        """Return the register at `address` of one of `cores`."""
        spare = self._spare
        spare.become(cores, device)
        spare.run_through(SETTLING_CYCLES)  # A reset that is on its way must arrive.
        # No board follows the copy, so its comparators must not invent faults.
        spare.drive(0, {"en": 1, "temp_trip": 0, "temp_warm": 0, "sink_error": 0, "drain_high": 0})
        spare.run_through(SETTLING_CYCLES)
        waveform = self._waveform(address)
        levels = next(waveform)
        try:
            while True:
                levels = waveform.send(self._hold(levels))
        except StopIteration as end:
            return int(end.value)

    def _waveform(self, address: int) -> Waveform[int]:
        released = yield Levels(1, 1, _TIMING.high)
        for _ in range(9):  # The original may be in the middle of a transfer, holding SDA.
            if not released:
                yield Levels(0, 1, _TIMING.low)
                released = yield Levels(1, 1, _TIMING.high)
        data = yield from I2CHost(_TIMING).transfer(self._options.address, [address], read=1)
        return data[0]

    def _hold(self, levels: Levels) -> int:
        outputs = self._spare.outputs[0]
        left = cycles_covering(levels.duration / SECOND, self._options.clock)
        while left:
            self._spare.drive(0, {"scl_i": levels.scl, "sda_i": levels.sda & ~outputs["sda_oe"]})
            left -= self._spare.run(left) or left
        return levels.sda & ~outputs["sda_oe"]
