"""What the registers must hold: the reference models' maps and EEPROM, without the strings."""

from typing import Any

from ledcore_sim.models import msl204x_map
from ledcore_sim.models.msl216x import register_map as regs
from ledcore_sim.models.msl216x.bursts import Bursts
from ledcore_sim.models.msl216x.eeprom import COPY, SIZE, Eeprom
from ledcore_sim.models.msl216x.parts import PARTS
from ledcore_sim.models.msl216x.register_map import Layout, Register, Stored
from ledcore_sim.models.timers import NEVER
from ledcore_sim.timescale import US, ps

from ..driver_bench import Span
from ..msl216x.bench import BOOT_LOAD

MARGIN = 2 * US  # More than the pins' filters and a write (R2) take together.


def _tolerance(seconds: float, share: float, paces: tuple[float, float] = (1, 1)) -> Span:
    shortest, longest = seconds * (1 - share) / max(paces), seconds * (1 + share) / min(paces)
    return Span(ps(shortest) - MARGIN, ps(longest) + MARGIN)


class Shadow:
    """The registers of a part whose strings are healthy and whose FBIs are grounded.

    `restless` has, by address, the status bits that such a part moves by itself: they may read
    anything. `doubt` is a time in which the rulings leave open whether a write is taken. The bus
    must stand still from its start to its end, and then call `settle`.

    `unread` counts the bytes that were overwritten without being in `read`.
    """

    grounded: int
    timeout: Span
    istr: int
    switch: tuple[int, int]  # The address and bit of I2CTOEN.

    def __init__(self, layout: Layout, restless: dict[int, int]) -> None:
        self.layout = layout
        self.restless = [restless.get(address, 0) for address in range(256)]
        self.names = {
            each.address + byte: name
            for name, each in layout.registers.items()
            for byte in range(each.size)
        }
        self.now = self.unread = 0
        self.read: set[int] = set()
        self.booting = False
        self.doubt = NEVER, NEVER
        self._stored = Stored(layout)

    @property
    def times_out(self) -> bool:
        return bool(self._stored[self.switch[0]] & self.switch[1])

    def restart(self) -> None:
        """End a reset."""
        self._stored = Stored(self.layout)

    def settle(self) -> None:
        """End the doubt."""
        self.booting, self.doubt = False, (NEVER, NEVER)

    def copied(self, writes: list[tuple[int, int]]) -> set[int]:
        """Return the other registers that these addresses and values may overwrite."""
        return set()

    def peek(self, address: int) -> int:
        return self._stored[address]

    def finish_read(self, address: int, value: int) -> None:
        self.read.add(address)

    def write(self, address: int, value: int) -> None:
        if self.layout.writable[address]:  # B5
            self.unread += address not in self.read
            self._stored[address] = value


class _MSL204x(Shadow):
    grounded = 0b11

    def __init__(self, options: Any) -> None:
        at = msl204x_map.register_addresses(options)
        values = msl204x_map.DEFAULTS | {"FBISTAT": self.grounded << msl204x_map.FBIGNDSTAT_SHIFT}
        defaults, writable = bytearray(256), bytearray(256)
        for name, address in at.items():
            defaults[address] = values.get(name, 0)
            writable[address] = msl204x_map.WRITABLE_BITS.get(name, 0)
        registers = {name: Register(address) for name, address in at.items()}
        layout = Layout(registers, bytes(defaults), bytes(writable), frozenset())
        super().__init__(layout, {at["FBODAC1"]: 0xFF, at["FBODAC2"]: 0xFF})
        self.timeout = _tolerance(options.bus_timeout, 1 / 30)
        self.istr, self.switch = at["ISTR"], (at["CONFIG"], msl204x_map.I2CTOEN)


class _MSL216x(Shadow):
    istr, switch = regs.ISTR, (regs.FLTEN, regs.I2CTOEN)

    def __init__(self, part: str, options: Any) -> None:
        chip, paces = PARTS[part], (16 / 20, 23 / 20)  # Times hold at any OSCFREQ (T1).
        moving = [regs.FBOSTATUS, regs.PWMSTATUS, regs.PHIPCNT, regs.GSCPCNT, regs.GSCPCNT + 1]
        moving += range(regs.FBODAC1, regs.FBODAC1 + chip.optimizers)
        faults = regs.FLTBDRV | regs.PHIMAXFLT | regs.GSCMAXFLT | regs.FBOOCFLT
        restless = {regs.FLTSTATUS: faults, regs.E2CTRLSTA: regs.E2BUSY}
        super().__init__(regs.layout(chip), dict.fromkeys(moving, 0xFF) | restless)
        self.grounded = (1 << chip.cascade_inputs) - 1
        self.timeout = _tolerance(options.bus_timeout, 1 / 30, paces)
        self._store_time = _tolerance(options.store_time, 0.1, paces)
        self._content = bytearray(options.eeprom or self.layout.defaults[:SIZE])  # M1
        self._eeprom = Eeprom(self._content, self._stored, self._store_time.longest)

    def restart(self) -> None:
        super().restart()
        self._eeprom = Eeprom(self._content, self._stored, self._store_time.longest)
        self._eeprom.boot_load()
        self.booting = True
        self.doubt = self.now + BOOT_LOAD.shortest - MARGIN, self.now + BOOT_LOAD.longest + MARGIN

    def settle(self) -> None:
        self._eeprom.run(self.doubt[1])
        super().settle()

    def copied(self, writes: list[tuple[int, int]]) -> set[int]:
        if all(address != regs.E2CTRLSTA for address, _ in writes):
            return set()
        targets = (value % SIZE for address, value in writes if address == regs.E2ADDR)
        return {self._stored[regs.E2ADDR], *targets}

    def peek(self, address: int) -> int:
        return self._eeprom.status if address == regs.E2CTRLSTA else self._stored[address]

    def write(self, address: int, value: int) -> None:
        if address != regs.E2CTRLSTA:
            super().write(address, value)
            return
        target = self._stored[regs.E2ADDR]
        self.unread += value & regs.RWCTRL == COPY and target not in self.read
        self._eeprom.command(self.now, value)
        if (end := self._eeprom.busy_until) < NEVER:
            self.doubt = end - self._store_time.longest + self._store_time.shortest, end


def shadow_of(part: str, options: Any) -> Shadow:
    """Return the registers of `part` as it powers up."""
    return _MSL216x(part, options) if part in PARTS else _MSL204x(options)


class Sampler(Bursts):
    """Gives a bus the shadow's bytes. `unsure` has the bits of the latest that may be anything."""

    def __init__(self, shadow: Shadow) -> None:
        super().__init__(shadow)
        self.low_bytes = shadow.layout.low_bytes
        self.unsure = 0
        self._shadow = shadow
        self._began_in_boot = shadow.booting

    def peek(self, address: int) -> int:
        self.unsure = 0xFF if self._began_in_boot else self._shadow.restless[address]  # M2, R8
        return super().peek(address) & ~self.unsure

    def write(self, address: int, value: int) -> None:
        if not self._shadow.booting:  # M2
            super().write(address, value)

    def end_message(self) -> None:
        super().end_message()
        self.unsure, self._began_in_boot = 0, self._shadow.booting
