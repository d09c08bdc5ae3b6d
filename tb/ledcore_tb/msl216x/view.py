"""A trace of the MSL2160, MSL2161 or MSL3085, with its boot loads and its EEPROM."""

from collections.abc import Iterator
from functools import cache

from ledcore_sim.models.msl216x.parts import PARTS, Part
from ledcore_sim.models.msl216x.register_map import E2ADDR, E2CTRLSTA, RWCTRL, layout
from ledcore_sim.timescale import ps

from ..coverage.drivers.driver_trace import Bits, Chip, DriverTrace, Transfer
from ..coverage.functional import Fact
from ..coverage.trace import Trace
from .bench import BOOT_LOAD, COPY, EEPROM_BYTES, END, STORE, booted_from
from .fields import FIELDS, PAIR_PER_STRING

COMMANDS = {END: "end", COPY: "copy", STORE: "store"}
_BIT_PER_OPTIMIZER = ("FBOOCEN", "FBOOC", "FBOACT")


def _fields(part: Part) -> Iterator[tuple[str, Bits]]:
    """Yield the fields that this part has (R9)."""
    for name, field in FIELDS.items():
        if name in PAIR_PER_STRING:
            for string, slot in enumerate(part.strings):
                yield f"{name}/{string}", Bits(field.of_string(slot).address, field.mask)
        elif name in _BIT_PER_OPTIMIZER:
            for n in range(part.optimizers):
                yield f"FBO{n + 1}{name[3:]}", Bits(field.address, 1 << field.lsb + n)
        elif name in ("STREN", "FEN"):
            yield name, Bits(field.address, sum(1 << slot for slot in part.strings))
        elif name != "FBODAC3" or part.optimizers == 3:
            yield name, Bits(field.address, field.mask)


@cache
def chip_of(name: str) -> Chip:
    part = PARTS[name]
    own, fields = layout(part), dict(_fields(part))
    settings = {name: bits for name, bits in fields.items() if own.writable[bits.address]}
    return Chip(
        registers={r.address + n: name for name, r in own.registers.items() for n in range(r.size)},
        defaults=own.defaults,
        settings=settings,
        status={name: bits for name, bits in fields.items() if name not in settings},
        slots=part.strings,
        optimizers=range(1, part.optimizers + 1),
        cascaded=range(1, part.cascade_inputs + 1),
        steps=("INCRSTEP", "DECRSTEP"),
        modes=["engine", "direct", "phase delay"],
        spi=part.spi,
    )


class View(DriverTrace):
    """The EEPROM is taken to start with the printed defaults, which the bench puts there."""

    def __init__(self, trace: Trace) -> None:
        self.layout = layout(PARTS[trace.part])
        self.commands: list[Fact] = []
        self.stores: list[tuple[int, int]] = []  # When E2BUSY was set.
        self._eeprom = bytearray(self.layout.defaults[:EEPROM_BYTES])
        self._busy_until = 0
        super().__init__(trace, chip_of(trace.part))

    def mode(self, time: int) -> str:
        direct = self.level("PWMDIRECT", time)
        return self.chip.modes[direct and 1 + self.level("PHADLYEN", time)]

    def optimizer_of(self, string: int, time: int) -> int:
        return self.level(f"FBOSET/{string}", time)

    def timer(self, name: str, time: int) -> int:
        if name == "blanking":
            seconds = 1e-6 * 2 ** self.level("IERRCONF", time)
        elif name == "short_verify":
            seconds = 8e-6 * 2 ** self.level("STRSCDLY", time)
        elif name == "step_hold":
            seconds = self.options.step_hold / 4 * 2 ** self.level("SETTLE", time)
        else:
            seconds = getattr(self.options, name)
        return round(seconds * 20e6 * self.cycle(time))

    def cycle(self, time: int) -> float:
        """Return the oscillator's period (T1)."""
        return ps(1e-6) / (16 + self.level("OSCFREQ", time))

    def booting(self, time: int) -> bool:
        """Return whether a boot load is surely under way (M2)."""
        woke = self.changes("awake", time - BOOT_LOAD.shortest, time)
        return bool(woke and woke[-1].value)

    def boot(self, time: int) -> None:
        self._busy_until = 0
        self.put(time, dict(enumerate(booted_from(self._eeprom))))

    def write(self, transfer: Transfer) -> None:
        following = [byte.time for byte in transfer.data[1:]] + [transfer.message.end]
        for (time, address, value), then in zip(transfer.data, following, strict=False):
            if self.booting(time):
                continue
            if address == E2CTRLSTA:
                self._command(time, value & RWCTRL)
            else:
                self.put(then if address in self.layout.low_bytes else time, {address: value})  # R3

    def _command(self, time: int, code: int) -> None:
        """M3 and M4."""
        address, busy = self.image[E2ADDR] % EEPROM_BYTES, time < self._busy_until
        target = "writable" if self.layout.writable[address] else "not writable"
        command = COMMANDS.get(code, "other")
        self.commands.append({"command": command, "busy": int(busy), "register": target})
        if code == STORE and not busy and target == "writable":
            self._eeprom[address] = self.image[address]
            self._busy_until = time + round(0.9 * self.timer("store_time", time))
            self.stores.append((time, self._busy_until))
        elif code == COPY and not busy:
            self.put(time, {address: self._eeprom[address]})
