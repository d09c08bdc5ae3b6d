"""Plays the waveforms of `ledcore_sim.spi_host` on the harness's bus."""

from dataclasses import replace
from typing import Any, TypeVar

from ledcore_sim.spi_host import SPIHost, SPITiming, Waveform
from ledcore_sim.timescale import NS

from .clock import Clock

T = TypeVar("T")

MISO_VALID, MISO_RELEASED = 20 * NS, 50 * NS  # t_VALID and t_CSB:MISO(HIZ)

_SHAPES = {
    "1MHz": SPITiming.at(1e6),
    "20MHz": SPITiming.at(20e6),
    # SCK's low or high time at its minimum, and with it the set-up or hold of MOSI and of CSB.
    "short_low": SPITiming(low=20 * NS, high=30 * NS),
    "short_high": SPITiming(low=30 * NS, high=20 * NS),
}
TIMINGS = {
    f"{name}_mode_{mode}": replace(shape, mode=mode)
    for name, shape in _SHAPES.items()
    for mode in (0, 3)
}


class SPIDriver:
    """The host. `wave` builds waveforms, at 20 MHz in mode 0 until its `timing` is changed.

    `falls` lists the times at which SCK has fallen, and `deselects` those at which CSB has risen.
    """

    def __init__(self, dut: Any, clock: Clock) -> None:
        self.wave = SPIHost(TIMINGS["20MHz_mode_0"])
        self.falls: list[int] = []
        self.deselects: list[int] = []
        self._dut = dut
        self._clock = clock
        self._lines = dut.host_sck, dut.host_mosi, dut.host_csb
        self._levels = [0, 0, 1]
        for line, level in zip(self._lines, self._levels, strict=True):
            line.value = level
        self.connect(0)

    def connect(self, *devices: int) -> None:
        """Set the bus switch."""
        self._dut.bus_switch.value = sum(1 << device for device in devices)

    async def play(self, waveform: Waveform[T]) -> T:
        """Play a waveform and return its result. The lines stay as it leaves them."""
        try:
            levels = next(waveform)
            while True:
                if levels.sck < self._levels[0]:
                    self.falls.append(self._clock.now)
                if levels.csb > self._levels[2]:
                    self.deselects.append(self._clock.now)
                for index, line in enumerate(self._lines):
                    if levels[index] != self._levels[index]:
                        line.value = self._levels[index] = levels[index]
                await self._clock.wait(levels.duration)
                levels = waveform.send(int(self._dut.miso.value))
        except StopIteration as end:
            return end.value

    async def transfer(self, address: int, *write: int, read: int = 0) -> list[int]:
        """Write, or read from the register in `write`."""
        return list(await self.play(self.wave.transfer(address, write, read)))

    async def begin(self, *data: int) -> list[int]:
        """Take CSB low and send bytes, with no end of frame. Return what MISO carried."""
        await self.play(self.wave.select())
        return [await self.play(self.wave.bits(byte)) for byte in data]

    async def stop(self) -> None:
        await self.play(self.wave.deselect())
