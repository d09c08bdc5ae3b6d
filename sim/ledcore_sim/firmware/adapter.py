"""The I2C adapter of a Linux host: messages in, and Linux's error numbers out."""

import errno
import os
from collections.abc import Sequence
from dataclasses import dataclass

from ..i2c_host import I2CHost, Levels, Waveform

BLOCK_MAX = 32
# What the Raspberry Pi's driver answers to any byte that is not acknowledged. macOS lacks it.
NOT_ACKNOWLEDGED = getattr(errno, "EREMOTEIO", errno.ENXIO)


@dataclass(frozen=True)
class Write:
    """A message that sends `data`."""

    address: int
    data: bytes


@dataclass(frozen=True)
class Read:
    """A message that takes `length` bytes. If `counted`, the first tells of that many more."""

    address: int
    length: int
    counted: bool = False


def failure(number: int) -> OSError:
    """Return the exception for a system call that failed with `number`."""
    return OSError(number, os.strerror(number))


def transaction(host: I2CHost, messages: Sequence[Write | Read]) -> Waveform[list[bytes]]:
    """Join `messages` with repeated STARTs. Return the bytes that each carried."""
    for message in messages:
        if not 0 <= message.address <= 0x7F:
            raise failure(errno.EINVAL)
        if isinstance(message, Read) and not message.length:
            raise failure(errno.EOPNOTSUPP)  # The device would be left driving SDA.
    yield Levels(1, 1, host.timing.bus_free)
    carried = []
    try:
        for message in messages:
            yield from host.start()
            if isinstance(message, Read):
                yield from _send(host, [message.address << 1 | 1])
                carried.append((yield from _receive(host, message)))
            else:
                yield from _send(host, [message.address << 1, *message.data])
                carried.append(message.data)
    except OSError:
        yield from host.stop()
        raise
    yield from host.stop()
    return carried


def packet_error_code(messages: Sequence[Write | Read], carried: Sequence[bytes]) -> int:
    """Return SMBus's CRC-8 of a transaction. It is 0 for one that ends in its own code."""
    crc = 0
    for message, data in zip(messages, carried, strict=True):
        for byte in (message.address << 1 | isinstance(message, Read), *data):
            crc ^= byte
            for _ in range(8):
                crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return crc


def _send(host: I2CHost, data: Sequence[int]) -> Waveform[None]:
    for byte in data:
        if not (yield from host.send(byte)):
            raise failure(NOT_ACKNOWLEDGED)


def _receive(host: I2CHost, message: Read) -> Waveform[bytes]:
    data, length = bytearray(), message.length
    if message.counted:
        count = yield from host.bits(0xFF, 8)
        yield from host.bit(int(not 1 <= count <= BLOCK_MAX))
        if not 1 <= count <= BLOCK_MAX:
            raise failure(errno.EPROTO)
        data.append(count)
        length += count
    while len(data) < length:
        data.append((yield from host.receive(acknowledge=len(data) + 1 < length)))
    return bytes(data)
