"""An I2C host with settable timing, tied to no simulator.

Each operation is a generator. It yields `Levels` to hold, is sent the level that the SDA line had
when they ended, and returns its result. Whatever runs the simulation plays it.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from .timescale import NS

T = TypeVar("T")


class Levels(NamedTuple):
    """What the host puts on the bus (1 releases a line), and for how many picoseconds."""

    scl: int
    sda: int
    duration: int


Waveform = Generator[Levels, int, T]


@dataclass(frozen=True)
class BusTiming:
    """Times in picoseconds. A negative `data_hold` moves SDA before SCL falls."""

    low: int
    high: int
    data_hold: int
    start_setup: int
    start_hold: int
    stop_setup: int
    bus_free: int

    @classmethod
    def at(cls, frequency: float) -> "BusTiming":
        """Return relaxed timing for an SCL of `frequency` hertz."""
        half = round(0.5e9 * NS / frequency)
        return cls(half, half, half // 4, half, half, half, half)


class NotAcknowledged(Exception):
    """Byte number `index` of a message was refused; 0 is the address."""

    def __init__(self, address: int, index: int) -> None:
        what = f"byte {index} to address" if index else "address"
        super().__init__(f"{what} 0x{address:02X} was not acknowledged")
        self.index = index


class I2CHost:
    """Builds transfers from bytes, and bytes from bits."""

    def __init__(self, timing: BusTiming) -> None:
        self.timing = timing
        self._sda = 1
        self._busy = False

    def _clock_low(self, sda: int, extra: int = 0) -> Waveform[int]:
        hold, low = self.timing.data_hold, self.timing.low + extra
        if hold < 0:
            yield Levels(1, sda, -hold)
        elif hold > 0:
            yield Levels(0, self._sda, hold)
        self._sda = sda
        return (yield Levels(0, sda, low - max(hold, 0)))

    def _clock_high(self, duration: int) -> Waveform[None]:
        # An early change of SDA takes its time out of the high phase before it.
        yield Levels(1, self._sda, duration + min(self.timing.data_hold, 0))

    def start(self) -> Waveform[None]:
        """Send START, or a repeated START inside a transfer."""
        if self._busy:
            yield from self._clock_low(1)
            yield Levels(1, 1, self.timing.start_setup)
        self._sda, self._busy = 0, True
        yield from self._clock_high(self.timing.start_hold)

    def stop(self) -> Waveform[None]:
        """Send STOP and leave the bus free."""
        yield from self._clock_low(0)
        yield Levels(1, 0, self.timing.stop_setup)
        self._sda, self._busy = 1, False
        yield Levels(1, 1, self.timing.bus_free)

    def bit(self, value: int = 1, *, stall_low: int = 0, stall_high: int = 0) -> Waveform[int]:
        """Clock one bit, stretching either phase if asked. Return SDA as SCL rose."""
        seen = yield from self._clock_low(value, stall_low)
        yield from self._clock_high(self.timing.high + stall_high)
        return seen

    def bits(self, value: int, count: int) -> Waveform[int]:
        """Clock the top `count` bits of the byte `value`. Return those that the line carried."""
        seen = 0
        for position in range(7, 7 - count, -1):
            seen = seen << 1 | (yield from self.bit(value >> position & 1))
        return seen

    def send(self, byte: int) -> Waveform[bool]:
        """Send a byte. Return whether it was acknowledged."""
        yield from self.bits(byte, 8)
        return not (yield from self.bit())

    def receive(self, *, acknowledge: bool) -> Waveform[int]:
        """Receive a byte."""
        byte = yield from self.bits(0xFF, 8)
        yield from self.bit(int(not acknowledge))
        return byte

    def _message(self, address: int, read: bool, data: Sequence[int]) -> Waveform[None]:
        yield from self.start()
        for index, byte in enumerate([address << 1 | read, *data]):
            if not (yield from self.send(byte)):
                yield from self.stop()
                raise NotAcknowledged(address, index)

    def transfer(self, address: int, write: Sequence[int] = (), read: int = 0) -> Waveform[bytes]:
        """Write, then read after a repeated START, then STOP. Raises `NotAcknowledged`."""
        if write or not read:
            yield from self._message(address, False, write)
        data = bytearray()
        if read:
            yield from self._message(address, True, ())
            for left in reversed(range(read)):
                data.append((yield from self.receive(acknowledge=left > 0)))
        yield from self.stop()
        return bytes(data)
