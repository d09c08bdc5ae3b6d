"""What a recording tells of the chip, so far."""

from collections.abc import Iterable, Mapping

from ledcore.regmap import Field, Register

from ..chip import Chip
from .lines import Line
from .recording import Recording

OSCILLATOR = "the phase of the chip's oscillator"


def value_of(field: Field, byte: int) -> int:
    """Return `field` of a register that holds `byte`."""
    return (byte & field.mask) >> field.lsb


class Knowledge:
    """`levels` has each line's present level, and indexing gives a field as the host last set it.

    `from_reset` is true once the chip is known to have been reset: before that, the core and the
    chip may have different pasts. `written` has the addresses that the host has written since.
    """

    def __init__(self, chip: Chip, lines: Mapping[str, Line], recording: Recording) -> None:
        self.levels = {name: recording.ties.get(name, line.rest) for name, line in lines.items()}
        self.levels |= {name: recording.level_at_start(name) for name in recording.masks}
        self.registers: dict[int, Register] = {each.address: each for each in chip.core.registers}
        self.start = recording.start
        self.from_reset = recording.simulated
        self.written: dict[int, int] = {}
        self._fields = {f.name: (r, f) for r in self.registers.values() for f in r.fields}
        self._image = dict(enumerate(getattr(chip.options, "eeprom", None) or b""))
        self._overheated = False
        absent = [line for name, line in lines.items() if name not in recording.masks]
        absent = [line for line in absent if line.name not in recording.ties]
        self._absent = {name for line in absent for name in (line.name, line.pin)}
        if not recording.simulated:
            self._absent.add(OSCILLATOR)
        self.follow_power()

    def __getitem__(self, name: str) -> int:
        register, field = self._fields[name]
        default = self._image.get(register.address, register.reset)
        return value_of(field, self.written.get(register.address, default))

    def follow_power(self) -> None:
        """Forget the registers if `levels` hold the chip in reset (P1, P2)."""
        levels = self.levels
        self._overheated = bool(levels["temp_trip"] or (self._overheated and levels["temp_warm"]))
        self.running = bool(levels["en"]) and not self._overheated
        if not self.running:
            self.from_reset = True
            self.written.clear()

    def name_of(self, address: int) -> str:
        """Return a register's name, or if it is not listed its address."""
        return self.registers[address].name if address in self.registers else f"0x{address:02X}"

    def lacks(self, name: str) -> bool:
        """Return whether a line, or any line of a pin, is neither recorded nor tied."""
        return name in self._absent

    def missing(self, needs: Iterable[str]) -> str:
        """Return words for those of `needs` that the recording lacks, or "" if it has them all."""
        absent = [name for name in dict.fromkeys(needs) if name in self._absent]
        if not absent:
            return ""
        *others, last = absent
        names = f"{', '.join(others)} and {last}" if others else last
        return f"{names}, which the recording lacks"
