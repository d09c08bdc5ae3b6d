"""An SPI host for the MSL2160's frames (R5), with settable timing, tied to no simulator.

Each operation is a generator. It yields `Levels` to hold, is sent the level that the MISO line had
when they ended, and returns its result. Whatever runs the simulation plays it.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from .timescale import NS

T = TypeVar("T")

BETWEEN_FRAMES = 200 * NS  # R5


class Levels(NamedTuple):
    """What the host puts on the bus, and for how many picoseconds."""

    sck: int
    mosi: int
    csb: int
    duration: int


Waveform = Generator[Levels, int, T]


@dataclass(frozen=True)
class SPITiming:
    """Times in picoseconds. SCK rests low in `mode` 0 and high in mode 3.

    CSB falls `low` and `select` before SCK first rises, and rises `high` and `deselect` after
    SCK last does.
    """

    low: int
    high: int
    mode: int = 0
    select: int = 0
    deselect: int = 0
    between_frames: int = BETWEEN_FRAMES

    @classmethod
    def at(cls, frequency: float, mode: int = 0) -> "SPITiming":
        """Return relaxed timing for an SCK of `frequency` hertz."""
        half = round(0.5e9 * NS / frequency)
        return cls(half, half, mode, select=half, deselect=half)


class SPIHost:
    """Builds frames from bytes, and bytes from bits. MOSI changes as SCK falls."""

    def __init__(self, timing: SPITiming) -> None:
        self.timing = timing

    def _rest(self, csb: int, duration: int) -> Waveform[None]:
        if duration:
            yield Levels(int(self.timing.mode == 3), 0, csb, duration)

    def select(self) -> Waveform[None]:
        """Leave CSB high for half the time between frames, and take it low."""
        yield from self._rest(1, self.timing.between_frames // 2)
        yield from self._rest(0, self.timing.select)

    def deselect(self) -> Waveform[None]:
        """Take CSB high, for the other half of the time between frames."""
        yield from self._rest(0, self.timing.deselect)
        yield from self._rest(1, self.timing.between_frames - self.timing.between_frames // 2)

    def bits(self, value: int, count: int = 8) -> Waveform[int]:
        """Clock the top `count` bits of the byte `value`. Return those on MISO as SCK rose."""
        seen = 0
        for position in range(7, 7 - count, -1):
            mosi = value >> position & 1
            seen = seen << 1 | (yield Levels(0, mosi, 0, self.timing.low))
            yield Levels(1, mosi, 0, self.timing.high)
        return seen

    def frame(self, data: Sequence[int]) -> Waveform[bytes]:
        """Send any bytes as one frame. Return what MISO carried."""
        yield from self.select()
        seen = bytearray()
        for byte in data:
            seen.append((yield from self.bits(byte)))
        yield from self.deselect()
        return bytes(seen)

    def transfer(self, address: int, write: Sequence[int] = (), read: int = 0) -> Waveform[bytes]:
        """Send the address and `write`. To `read`, `write` must be the register alone.

        Nothing is acknowledged, so reading an absent device returns whatever MISO rests at.
        """
        if not read:
            yield from self.frame([address << 1, *write])
            return b""
        if len(write) != 1:
            raise ValueError(
                f"an SPI read cannot write {len(write)} bytes: give the register alone"
            )
        return (yield from self.frame([address << 1 | 1, *write, *bytes(1 + read)]))[-read:]
