"""How a driver reaches one device's registers: over SMBus, or in SPI frames."""

from collections.abc import Sequence
from typing import Protocol

from ledcore.parts.msl216x.assumed import BROADCAST_ID

from .adapter import BLOCK_MAX

EVERYONE = 0x00


class Bus(Protocol):
    """What any driver uses of `smbus2.SMBus` or `VirtualBus`."""

    def read_byte_data(self, i2c_addr: int, register: int, /) -> int: ...

    def write_byte_data(self, i2c_addr: int, register: int, value: int, /) -> None: ...


class BlockBus(Bus, Protocol):
    """What is used of them for more than one byte."""

    def read_i2c_block_data(self, i2c_addr: int, register: int, length: int, /) -> list[int]: ...

    def write_i2c_block_data(self, i2c_addr: int, register: int, data: list[int], /) -> None: ...


class Spi(Protocol):
    """What is used of `spidev.SpiDev` or `VirtualSpiDev`."""

    def xfer2(self, values: list[int], /) -> Sequence[int]: ...


class Link(Protocol):
    """Bursts of up to 32 bytes, from a register on."""

    def read(self, register: int, count: int) -> bytes: ...

    def write(self, register: int, data: bytes) -> None: ...


class ByteLink:
    """A transfer for each byte, which is all that a part with no wider value needs."""

    def __init__(self, bus: Bus, address: int) -> None:
        self._bus, self._address = bus, address

    def read(self, register: int, count: int) -> bytes:
        return bytes(self._bus.read_byte_data(self._address, register + n) for n in range(count))

    def write(self, register: int, data: bytes) -> None:
        for each, byte in enumerate(data, register):
            self._bus.write_byte_data(self._address, each, byte)


class BlockLink:
    """With `broadcast`, writes go to every device."""

    def __init__(self, bus: BlockBus, address: int, *, broadcast: bool) -> None:
        self._bus, self._address, self._broadcast = bus, address, broadcast

    def read(self, register: int, count: int) -> bytes:
        return bytes(self._bus.read_i2c_block_data(self._address, register, count))

    def write(self, register: int, data: bytes) -> None:
        if not self._broadcast:
            self._bus.write_i2c_block_data(self._address, register, list(data))
            return
        most = BLOCK_MAX - 2  # The register takes one place, and no pair may be parted.
        for start in range(0, len(data), most):
            block = [register + start, *data[start : start + most]]
            self._bus.write_i2c_block_data(EVERYONE, BROADCAST_ID, block)


class SpiLink:
    """The frames of R5, which are assumed. With `broadcast`, writes go to every device."""

    def __init__(self, spi: Spi, address: int, *, broadcast: bool) -> None:
        self._spi = spi
        self._read = address << 1 | 1
        self._write = [EVERYONE, BROADCAST_ID] if broadcast else [address << 1]

    def read(self, register: int, count: int) -> bytes:
        return bytes(self._spi.xfer2([self._read, register, *bytes(1 + count)])[-count:])

    def write(self, register: int, data: bytes) -> None:
        self._spi.xfer2([*self._write, register, *data])
