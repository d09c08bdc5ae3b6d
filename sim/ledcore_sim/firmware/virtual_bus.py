"""`smbus2.SMBus`, with a simulated board in place of the kernel."""

from __future__ import annotations

import ctypes
import errno
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

from .adapter import BLOCK_MAX, Read, Write, failure, packet_error_code, transaction
from .session import Session

if TYPE_CHECKING:
    from smbus2 import i2c_msg

    from ..simulation import Simulation

FUNCTIONS = 0x0FFF8009  # Plain I2C, every SMBus transfer, and PEC.
MOST_MESSAGES, LONGEST_MESSAGE = 42, 8192  # Linux's limits on one I2C_RDWR.
READ_FLAG = 0x0001


class VirtualBus:
    """The methods, attributes and errors of `smbus2.SMBus`, played bit by bit to `simulation`.

    `wiring` maps each bus number to a device, or to None for all at once; by default bus 1 leads
    to device 0, and to all that have addresses of their own. `force` changes nothing, as no kernel
    driver holds an address.
    """

    def __init__(
        self,
        simulation: Simulation,
        bus: int | str | None = 1,
        force: bool = False,
        *,
        wiring: Mapping[int, int | None] | None = None,
    ) -> None:
        self.fd: int | None = None
        self.funcs = 0
        self.address: int | None = None
        self.force = force
        self._pec = 0
        self._session = Session(simulation)
        self._devices = {f"/dev/i2c-{n}": device for n, device in (wiring or {1: 0}).items()}
        if bus is not None:
            self.open(bus)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, exc_type: object, exc_val: object, exc_tb: object) -> None:
        self.close()

    def open(self, bus: int | str) -> None:
        """Connect to a bus, given by number or path. No file is opened."""
        if not isinstance(bus, int | str):
            raise TypeError(f"bus {bus!r} is neither a number nor a path")
        path = bus if isinstance(bus, str) else f"/dev/i2c-{bus}"
        self._session.open(path, self._devices, spi=False)
        self._device = self._devices[path]
        self.fd, self.funcs = -1, FUNCTIONS  # No real file can be reached through -1.

    def close(self) -> None:
        self.fd, self.address, self._pec = None, None, 0

    def enable_pec(self, enable: bool = True) -> None:
        if not self.funcs:
            raise OSError("PEC needs a bus: call open() first")
        self._check_open()
        self._pec = int(enable)

    pec = property(lambda self: self._pec, enable_pec)

    def sleep(self, seconds: float) -> None:
        """Let simulated time pass. This is the one method that `SMBus` lacks."""
        self._session.sleep(seconds)

    def write_quick(self, i2c_addr: int, force: bool | None = None) -> None:
        self._smbus(i2c_addr, [], pec=False)

    def read_byte(self, i2c_addr: int, force: bool | None = None) -> int:
        return self._smbus(i2c_addr, None, 1)[0]

    def write_byte(self, i2c_addr: int, value: int, force: bool | None = None) -> None:
        self._smbus(i2c_addr, [value])

    def read_byte_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return self._smbus(i2c_addr, [register], 1)[0]

    def write_byte_data(
        self, i2c_addr: int, register: int, value: int, force: bool | None = None
    ) -> None:
        self._smbus(i2c_addr, [register, value])

    def read_word_data(self, i2c_addr: int, register: int, force: bool | None = None) -> int:
        return int.from_bytes(self._smbus(i2c_addr, [register], 2), "little")

    def write_word_data(
        self, i2c_addr: int, register: int, value: int, force: bool | None = None
    ) -> None:
        self._smbus(i2c_addr, [register, value, value >> 8])

    def process_call(
        self, i2c_addr: int, register: int, value: int, force: bool | None = None
    ) -> int:
        return int.from_bytes(self._smbus(i2c_addr, [register, value, value >> 8], 2), "little")

    def read_block_data(self, i2c_addr: int, register: int, force: bool | None = None) -> list[int]:
        return self._smbus(i2c_addr, [register], 1, counted=True)[1:]

    def write_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        self._smbus(i2c_addr, [register, _block(len(data)), *data])

    def block_process_call(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> list[int]:
        return self._smbus(i2c_addr, [register, _block(len(data)), *data], 1, counted=True)[1:]

    def read_i2c_block_data(
        self, i2c_addr: int, register: int, length: int, force: bool | None = None
    ) -> list[int]:
        return self._smbus(i2c_addr, [register], _block(length), pec=False)

    def write_i2c_block_data(
        self, i2c_addr: int, register: int, data: Sequence[int], force: bool | None = None
    ) -> None:
        _block(len(data))
        self._smbus(i2c_addr, [register, *data], pec=False)

    def i2c_rdwr(self, *i2c_msgs: i2c_msg) -> None:
        self._check_open()
        if not 1 <= len(i2c_msgs) <= MOST_MESSAGES or max(map(len, i2c_msgs)) > LONGEST_MESSAGE:
            raise failure(errno.EINVAL)
        if any(each.flags & ~READ_FLAG for each in i2c_msgs):
            raise failure(errno.EOPNOTSUPP)
        messages: list[Write | Read] = [
            Read(each.addr, each.len) if each.flags else Write(each.addr, each.buf[: each.len])
            for each in i2c_msgs
        ]
        for each, data in zip(i2c_msgs, self._play(messages), strict=True):
            ctypes.memmove(each.buf, data, len(data))

    def _smbus(
        self,
        address: int,
        write: Sequence[int] | None,
        read: int | None = None,
        *,
        counted: bool = False,
        pec: bool = True,
    ) -> list[int]:
        """Write, then read. As in smbus2, a value too wide for a byte loses its top bits."""
        self._check_open()
        self.address = address
        pec = pec and bool(self._pec)
        data = bytes(value & 0xFF for value in write or ())
        if read is None:
            if pec:
                data += bytes([packet_error_code([Write(address & 0x7F, data)], [data])])
            self._play([Write(address, data)])
            return []
        reading = Read(address, read + pec, counted)
        messages: list[Write | Read] = [Write(address, data), reading] if data else [reading]
        carried = self._play(messages)
        if pec and packet_error_code(messages, carried):
            raise failure(errno.EBADMSG)
        return list(carried[-1][:-1] if pec else carried[-1])

    def _play(self, messages: Sequence[Write | Read]) -> list[bytes]:
        waveform = transaction(self._session.simulation.host, messages)
        return self._session.play(waveform, self._device)

    def _check_open(self) -> None:
        if self.fd is None:  # smbus2 hands None to ioctl().
            raise TypeError("the bus is closed: call open() first")


def _block(length: int) -> int:
    if length > BLOCK_MAX:
        raise ValueError(f"a block of {length} bytes is too long: use at most {BLOCK_MAX}")
    if length < 0:
        raise failure(errno.EINVAL)
    return length
