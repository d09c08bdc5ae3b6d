"""Inputs, clock by clock from power-up, that lead a core through its covers."""

from collections.abc import Iterable

from .monitor import FIRST_RESET


class Script:
    """Starts with a reset. An input is 0 until it is set. `clocks` has each clock's levels."""

    def __init__(self, **levels: int) -> None:
        self.clocks = [levels | {"rst": 1}] * FIRST_RESET
        self._levels = levels

    def hold(self, clocks: int, **levels: int) -> None:
        """Change some inputs, and wait."""
        self._levels = self._levels | levels
        self.clocks += [self._levels] * clocks

    def pulses(self, name: str, level: int, *, count: int, high: int, low: int) -> None:
        for _ in range(count):
            self.hold(high, **{name: level})
            self.hold(low, **{name: 0})


def bits_of(byte: int) -> list[int]:
    """Return the bits in the order of the wire."""
    return [byte >> n & 1 for n in reversed(range(8))]


class I2CScript(Script):
    """Clocks the bus as fast as the core follows. `sda_i` carries the host's side alone."""

    def __init__(self, address: int, **levels: int) -> None:
        super().__init__(scl_i=1, sda_i=1, **levels)
        self._address = address

    def _bits(self, bits: Iterable[int]) -> None:
        for bit in bits:
            self.hold(3, scl_i=0, sda_i=bit)
            self.hold(3, scl_i=1)

    def _condition(self, sda: int) -> None:
        self._bits([1 - sda])
        self.hold(7, sda_i=sda)

    def _send(self, *data: int) -> None:
        self._condition(0)
        self._bits(bit for byte in data for bit in (*bits_of(byte), 1))

    def write(self, register: int, *data: int) -> None:
        self._send(self._address << 1, register, *data)
        self._condition(1)

    def read(self, register: int, count: int) -> None:
        self._send(self._address << 1, register)
        self._send(self._address << 1 | 1)
        self._bits(([1] * 8 + [0]) * (count - 1) + [1] * 9)
        self._condition(1)

    def mishaps(self) -> None:
        """Address a stranger, then cut an acknowledge short by STOP and another by the timeout."""
        self._send(self._address + 1 << 1)
        self._condition(0)
        self._bits(bits_of(self._address << 1))
        self._condition(1)
        self._condition(0)
        self._bits(bits_of(self._address << 1))
        self.hold(260, scl_i=0)
        self._condition(1)


class SPIScript(Script):
    """Mode 0, with SCK at half the clock."""

    def __init__(self, address: int, **levels: int) -> None:
        super().__init__(csb=1, **levels)
        self._address = address

    def _frame(self, *data: int) -> None:
        self.hold(1, csb=0)
        for bit in (bit for byte in data for bit in bits_of(byte)):
            self.hold(1, sck=0, mosi=bit)
            self.hold(1, sck=1)
        self.hold(1, sck=0)
        self.hold(12, csb=1)

    def write(self, register: int, *data: int) -> None:
        self._frame(self._address << 1, register, *data)

    def read(self, register: int, count: int) -> None:
        self._frame(self._address << 1 | 1, register, 0, *bytes(count))

    def mishaps(self) -> None:
        """Address a stranger."""
        self._frame(self._address + 1 << 1, 0)
