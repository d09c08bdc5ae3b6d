"""The EEPROM: its boot load and its commands."""

from ..timers import NEVER
from . import register_map as regs
from .register_map import Stored

SIZE = 128
END, COPY, STORE = 0, 1, 3  # M3


class Eeprom:
    """Moves bytes between `content`, which outlives it, and the registers.

    The owner calls `run` at `busy_until`.
    """

    def __init__(self, content: bytearray, stored: Stored, store_time: int) -> None:
        self.busy_until = NEVER
        self._content = content
        self._stored = stored
        self._store_time = store_time
        self._code = END
        self._refused = False

    @property
    def status(self) -> int:
        """E2CTRLSTA, after the boot load."""
        return regs.E2BUSY * (self.busy_until < NEVER) | regs.E2ERR * self._refused | self._code

    def boot_load(self) -> None:
        """Fill the registers (M2)."""
        for address, byte in enumerate(self._content):
            self._stored[address] = byte
            if address >= regs.STRSET:
                self._stored[address + regs.ALTSTRSET - regs.STRSET] = byte

    def command(self, now: int, value: int) -> None:
        """Take a write to E2CTRLSTA (M3, M4)."""
        code, address = value & regs.RWCTRL, self._stored[regs.E2ADDR]
        self._refused = self.busy_until < NEVER or code not in (END, COPY, STORE)
        if self._refused:
            return
        self._code = code
        if code == STORE:
            self._content[address] = self._stored[address]
            self.busy_until = now + self._store_time
        elif code == COPY:
            self._stored[address] = self._content[address]

    def run(self, now: int) -> None:
        """End a store that has taken its time."""
        if now >= self.busy_until:
            self.busy_until = NEVER
