"""Plays the waveforms of `ledcore_sim.i2c_host` on the harness's bus."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from cocotb_bus.drivers import Driver

from ledcore_sim.i2c_host import BusTiming, I2CHost, NotAcknowledged, Waveform
from ledcore_sim.timescale import NS, US

from .clock import Clock

T = TypeVar("T")

SPIKE = 50 * NS  # t_SP
SPIKE_SPACING = 400 * NS  # B2
DATA_VALID = (50 * NS, 550 * NS)  # t_VD:DAT and t_VD:ACK

# Every figure of the timing table at its minimum, which is faster than 1 MHz.
_TIGHTEST = BusTiming(
    low=500 * NS,
    high=260 * NS,
    data_hold=5 * NS,
    start_setup=260 * NS,
    start_hold=260 * NS,
    stop_setup=260 * NS,
    bus_free=500 * NS,
)
TIMINGS = {
    "100kHz": BusTiming.at(100e3),
    "400kHz": BusTiming.at(400e3),
    "1MHz": BusTiming.at(1e6),
    "tightest": _TIGHTEST,
    "zero_hold": replace(_TIGHTEST, data_hold=0),
    "data_120ns_early": replace(_TIGHTEST, data_hold=-120 * NS),
    "setup_100ns": replace(_TIGHTEST, data_hold=400 * NS),
    "long_low": replace(_TIGHTEST, low=740 * NS),
    "long_high": replace(_TIGHTEST, high=500 * NS),
}
# For a model, which takes clean levels: SDA never leads SCL.
CLEAN_TIMINGS = [TIMINGS[n] for n in ("1MHz", "tightest", "zero_hold", "setup_100ns", "400kHz")]


@dataclass
class _Transaction:
    waveform: Waveform[Any]
    result: Any = None


class I2CDriver(Driver):
    """The host. `wave` builds waveforms, at 1 MHz until its `timing` is changed.

    `falls` lists the times at which SCL has fallen.
    """

    def __init__(self, dut: Any, clock: Clock) -> None:
        super().__init__()
        self.wave = I2CHost(TIMINGS["1MHz"])
        self.falls: list[int] = []
        self._dut = dut
        self._clock = clock
        self._scl = 1
        dut.host_scl.value = dut.host_sda.value = 1
        dut.scl_spike.value = dut.sda_spike.value = 0
        self.connect(0)

    def connect(self, *devices: int) -> None:
        """Set the bus switch."""
        self._dut.bus_switch.value = sum(1 << device for device in devices)

    async def play(self, waveform: Waveform[T]) -> T:
        """Play a waveform and return its result. The lines stay as it leaves them."""
        transaction = _Transaction(waveform)
        await self.send(transaction)
        return transaction.result

    async def transfer(self, address: int, *write: int, read: int = 0) -> list[int]:
        """Write and then read, and fail the test unless every byte is acknowledged."""
        try:
            return list(await self.play(self.wave.transfer(address, write, read)))
        except NotAcknowledged as refusal:
            self._clock.fail(f"expected an acknowledge, but {refusal}")

    async def begin(self, *data: int) -> list[bool]:
        """Send START and bytes, with no STOP. Return which were acknowledged."""
        await self.play(self.wave.start())
        return [await self.play(self.wave.send(byte)) for byte in data]

    async def stop(self) -> None:
        await self.play(self.wave.stop())

    async def spike(self, lines: Sequence[str], delay: int, length: int = SPIKE) -> None:
        """After `delay`, invert "scl", "sda" or both at the cores for `length`."""
        for wait, level in ((delay, 1), (length, 0)):
            await self._clock.wait(wait)
            for line in lines:
                self._dut[f"{line}_spike"].value = level

    async def make_noise(self, lines: Sequence[str], generator: random.Random) -> None:
        """Put spikes on any of `lines`, again and again."""
        while True:
            delay = generator.randrange(SPIKE_SPACING, US)
            struck = generator.sample(lines, generator.randint(1, len(lines)))
            length = generator.choice((SPIKE, generator.randrange(NS, SPIKE)))
            await self.spike(struck, delay, length)

    async def _driver_send(self, transaction: _Transaction, sync: bool = True) -> None:
        dut, waveform = self._dut, transaction.waveform
        try:
            levels = next(waveform)
            while True:
                if self._scl > levels.scl:
                    self.falls.append(self._clock.now)
                dut.host_scl.value = self._scl = levels.scl
                dut.host_sda.value = levels.sda
                await self._clock.wait(levels.duration)
                levels = waveform.send(int(dut.sda.value))
        except StopIteration as end:
            transaction.result = end.value
