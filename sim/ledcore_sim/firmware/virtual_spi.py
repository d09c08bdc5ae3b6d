"""`spidev.SpiDev`, with a simulated board in place of the kernel."""

from __future__ import annotations

import errno
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from ledcore.errors import LedcoreError
from ledcore.units import format_quantity

from ..spi_host import SPIHost, SPITiming
from ..timescale import SECOND, US
from .adapter import failure
from .session import Session

if TYPE_CHECKING:
    from ..simulation import Simulation

PATH = "/dev/spidev0.0"
LONGEST_FRAME = 4096
FASTEST = 20_000_000
_FLAGS = ("cshigh", "loop", "lsbfirst", "no_cs", "threewire")
_NUMBERS = {"mode": range(4), "bits_per_word": range(8, 33), "max_speed_hz": range(1 << 32)}


class VirtualSpiDev:
    """The methods, attributes and errors of `spidev.SpiDev`, played bit by bit to `simulation`.

    Every device is on bus 0, chip select 0. A setting with which a real transfer would come out
    garbled raises `LedcoreError` at that transfer.
    """

    mode: int
    bits_per_word: int
    max_speed_hz: int

    def __init__(self, simulation: Simulation, bus: int | None = 0, device: int = 0) -> None:
        self._session = Session(simulation)
        self.close()
        if bus is not None:
            self.open(bus, device)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exc_type: object, exc_val: object, exc_tb: object) -> None:
        self.close()

    def __setattr__(self, name: str, value: object) -> None:
        if name in (*_FLAGS, "read0") and not isinstance(value, bool):
            raise TypeError(f"{name} cannot be {value!r}: use True or False")
        if (span := _NUMBERS.get(name)) and not (isinstance(value, int) and value in span):
            raise TypeError(f"{name} cannot be {value!r}: use an integer, {span[0]} to {span[-1]}")
        if name in _FLAGS or span:
            self._check_open()
        super().__setattr__(name, value)

    def open(self, bus: int, device: int) -> None:
        self.open_path(f"/dev/spidev{bus}.{device}")

    def open_path(self, path: str) -> None:
        """Connect, at the speed of the scenario's bus. No file is opened."""
        self._session.open(path, [PATH], spi=True)
        timing = self._session.simulation.host.timing
        self._is_open = True
        self.bits_per_word, self.max_speed_hz = 8, round(SECOND / (timing.low + timing.high))

    def close(self) -> None:
        vars(self).update(dict.fromkeys(_NUMBERS, 0), _is_open=False)
        vars(self).update(dict.fromkeys((*_FLAGS, "read0"), False))

    def fileno(self) -> int:
        return -1  # No real file can be reached through it.

    def sleep(self, seconds: float) -> None:
        """Let simulated time pass. This is the one method that `SpiDev` lacks."""
        self._session.sleep(seconds)

    def readbytes(self, count: int, /) -> list[int]:
        return list(self._frame(bytes(min(max(count, 1), LONGEST_FRAME))))

    def writebytes(self, values: Iterable[int], /) -> None:
        self._frame(_as_bytes(values))

    def writebytes2(self, values: Iterable[int], /) -> None:
        self.xfer3(values)

    def xfer2(
        self, values: Iterable[int], speed_hz: int = 0, delay_usec: int = 0, bits: int = 0, /
    ) -> Sequence[int]:
        """As in spidev, a list is overwritten with the answer, and a tuple gives a tuple."""
        answer = self._frame(_as_bytes(values), speed_hz, delay_usec, bits)
        if isinstance(values, list):
            values[:] = answer
            return values
        return tuple(answer) if isinstance(values, tuple) else list(answer)

    xfer = xfer2  # Both keep the chip select low, whatever spidev's manual says.

    def xfer3(
        self, values: Iterable[int], speed_hz: int = 0, delay_usec: int = 0, bits: int = 0, /
    ) -> tuple[int, ...]:
        data = _as_bytes(values)
        frames = (data[n : n + LONGEST_FRAME] for n in range(0, len(data), LONGEST_FRAME))
        return tuple(b"".join(self._frame(each, speed_hz, delay_usec, bits) for each in frames))

    def _frame(self, data: bytes, speed: int = 0, delay: int = 0, bits: int = 0) -> bytes:
        if len(data) > LONGEST_FRAME:
            raise OverflowError(f"{len(data)} bytes are too many: send up to {LONGEST_FRAME}")
        self._check_open()
        speed = speed or self.max_speed_hz
        self._check_settings(speed, bits or self.bits_per_word)
        timing = SPITiming.at(speed, self.mode)
        host = SPIHost(replace(timing, deselect=timing.deselect + delay * US))
        return self._session.play(host.frame(data), None)

    def _check_settings(self, speed: int, bits: int) -> None:
        for wrong, setting, way_out in (
            (not 0 < speed <= FASTEST, format_quantity(speed, "Hz"), "1 Hz to 20 MHz"),
            (self.mode not in (0, 3), f"mode {self.mode}", "0 or 3"),
            (bits != 8, f"{bits} bits a word", "8"),
            *((getattr(self, flag), flag, "False") for flag in _FLAGS),
        ):
            if wrong:
                raise LedcoreError(f"the part's SPI cannot work with {setting}: use {way_out}")

    def _check_open(self) -> None:
        if not self._is_open:
            raise failure(errno.EBADF)


def _as_bytes(values: Iterable[Any]) -> bytes:
    """As in spidev, a value too wide for a byte loses its top bits."""
    if not (data := bytes(value & 0xFF for value in values)):
        raise TypeError("there is nothing to send: give at least one byte")
    return data
