"""The I2C message formats of 9.6 to 9.8: a register pointer, bursts and broadcast writes."""

from enum import Enum, auto
from typing import Protocol

BROADCAST = 0x00


class Registers(Protocol):
    """What the bus reads and writes."""

    def peek(self, address: int) -> int: ...

    def finish_read(self, address: int, value: int) -> None: ...

    def write(self, address: int, value: int) -> None: ...


class _Byte(Enum):
    ADDRESS = auto()
    BROADCAST_ID = auto()
    POINTER = auto()
    WRITTEN = auto()
    READ = auto()


class I2CTarget:
    """Answers an `I2CWire`'s events on `sda_oe`."""

    def __init__(self, registers: Registers, *, address: int, broadcast_id: int) -> None:
        self.sda_oe = 0
        self.busy = False
        self._registers = registers
        self.address = address
        self._broadcast_id = broadcast_id
        self._pointer = 0
        self._expected = _Byte.ADDRESS
        self._clocks = 0
        self._received = 0
        self._sending: int | None = None

    def start(self) -> None:
        """Begin a message, dropping any byte under way (B4)."""
        self.busy, self.sda_oe = True, 0
        self._expected, self._clocks, self._sending = _Byte.ADDRESS, 0, None

    def stop(self) -> None:
        """Keep silent until the next START."""
        self.busy, self.sda_oe = False, 0

    def clock_rose(self, sda: int) -> None:
        """Take a data bit, or the host's verdict on a byte that it read."""
        if not self.busy:
            return
        self._clocks += 1
        if self._clocks <= 8:
            self._received = (self._received << 1 | sda) & 0xFF
        elif self._sending is not None:
            if sda:
                self.stop()
            else:
                self._move_pointer()

    def clock_fell(self) -> None:
        """Put out the next bit or acknowledge. A byte counts after its eighth clock (B4)."""
        if not self.busy:
            return
        if self._clocks == 9:
            self._clocks = self.sda_oe = 0
            if self._expected is _Byte.READ:
                self._sending = self._registers.peek(self._pointer)
        if self._sending is None:
            if self._clocks == 8:
                self.busy = self._accept(self._received)
                self.sda_oe = int(self.busy)
        elif self._clocks == 8:
            self.sda_oe = 0
            self._registers.finish_read(self._pointer, self._sending)
        else:
            self.sda_oe = ~self._sending >> (7 - self._clocks) & 1

    def _accept(self, byte: int) -> bool:
        """Act on a byte from the host. Return whether to acknowledge it."""
        match self._expected:
            case _Byte.ADDRESS if byte == BROADCAST:
                self._expected = _Byte.BROADCAST_ID
            case _Byte.ADDRESS if byte >> 1 == self.address:
                self._expected = _Byte.READ if byte & 1 else _Byte.POINTER
            case _Byte.BROADCAST_ID if byte == self._broadcast_id:
                self._expected = _Byte.POINTER
            case _Byte.POINTER:
                self._pointer, self._expected = byte, _Byte.WRITTEN
            case _Byte.WRITTEN:
                self._registers.write(self._pointer, byte)
                self._move_pointer()
            case _:
                return False
        return True

    def _move_pointer(self) -> None:
        self._pointer = (self._pointer + 1) & 0xFF  # B3
