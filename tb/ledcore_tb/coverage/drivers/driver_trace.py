"""A trace of a driver, with what follows from it: shutdowns, transfers, settings and faults."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from math import inf
from typing import NamedTuple

from ledcore_sim.models.msl204x_map import BROADCAST_ID
from ledcore_sim.timescale import US

from ...device import Change
from ..trace import Trace
from .messages import Message, i2c_messages, spi_messages

REACTION = 2 * US  # At any clock, every pin has followed its cause by then.
COMPARATORS = {"open": "sink_error", "short": "drain_high"}
STATUS = {"open": "OC", "short": "SC"}


class Bits(NamedTuple):
    """A field: the bits of `mask` in the byte at `address` and the one after it."""

    address: int
    mask: int

    @property
    def addresses(self) -> range:
        return range(self.address, self.address + (2 if self.mask > 0xFF else 1))

    @property
    def largest(self) -> int:
        return self.mask // (self.mask & -self.mask)

    def get(self, image: bytearray) -> int:
        whole = int.from_bytes(image[self.address : self.address + 2], "little")
        return (whole & self.mask) // (self.mask & -self.mask)


@dataclass(frozen=True)
class Chip:
    """What the shared bins need to know of a part. A field of string 3 is called "NAME/3"."""

    registers: Mapping[int, str]  # By the address of each byte.
    defaults: bytes
    settings: Mapping[str, Bits]
    status: Mapping[str, Bits]
    slots: Sequence[int]  # For each bit of the string ports, its bit in a register.
    optimizers: range
    cascaded: range  # Those with an FBI.
    steps: tuple[str, str]  # The fields that size a step up and a step down of the code.
    modes: Sequence[str]  # Of dimming.
    spi: bool = False

    @property
    def strings(self) -> range:
        return range(len(self.slots))


class Access(NamedTuple):
    """A whole data byte."""

    time: int
    address: int
    value: int


@dataclass
class Transfer:
    """What a message meant. `role` is that of the byte that was under way or next at its end."""

    message: Message
    kind: str
    role: str = ""
    address: int = 0  # The register that was next, or being read or written, at its end.
    data: list[Access] = field(default_factory=list)

    @property
    def direction(self) -> str | None:
        return {"read": "read", "write": "write", "broadcast": "write"}.get(self.kind)


class Fault(NamedTuple):
    """A string that was latched off. `ending` is "read" or a shutdown's cause, if it had one."""

    kind: str
    string: int
    start: int
    end: int
    ending: str


class DriverTrace(Trace, ABC):
    """More pins: `awake`, and each of the chip's settings as the host has left it."""

    def __init__(self, trace: Trace, chip: Chip) -> None:
        super().__init__(trace.part, trace.options, (), trace.end)
        self._pins.update(trace._pins)
        self.chip = chip
        self.shutdowns: dict[int, str] = {}  # The cause, by time.
        self.transfers: list[Transfer] = []
        self.image = bytearray(256)
        self._pointer = 0
        self._fields_at: dict[int, list[str]] = {}
        for name, bits in chip.settings.items():
            for address in bits.addresses:
                self._fields_at.setdefault(address, []).append(name)
        self._follow_power()
        self._follow_bus()

    @abstractmethod
    def mode(self, time: int) -> str:
        """Return one of the chip's `modes`."""

    @abstractmethod
    def optimizer_of(self, string: int, time: int) -> int:
        """Return the number of the optimizer that has a string."""

    @abstractmethod
    def timer(self, name: str, time: int) -> int:
        """Return the nominal length of one of the rulings' times, by its MSL204x option."""

    def pwm_of(self, string: int) -> str:
        """Return the input that dims a string directly."""
        return "pwm"

    def bit(self, setting: str, string: int, time: int) -> int:
        """Return a string's bit of a setting."""
        return self.level(setting, time) >> self.chip.slots[string] & 1

    def fields_at(self, address: int) -> Sequence[str]:
        return self._fields_at.get(address, ())

    def status_bit(self, kind: str, string: int) -> tuple[int, int]:
        """Return the address and the bit that report a string's fault."""
        byte, bit = divmod(self.chip.slots[string], 8)
        return self.chip.status[STATUS[kind]].address + byte, bit

    def boot(self, time: int) -> None:
        """Give the registers the values that they have after a shutdown."""
        self.put(time, dict(enumerate(self.chip.defaults)))

    def write(self, transfer: Transfer) -> None:
        """Act on the bytes that the core has taken."""
        for time, address, value in transfer.data:
            self.put(time, {address: value})

    def put(self, time: int, values: Mapping[int, int]) -> None:
        """Change registers, by address."""
        for address, value in values.items():
            self.image[address] = value
        names = {name for address in values for name in self.fields_at(address)}
        self.add(Change(time, name, self.chip.settings[name].get(self.image)) for name in names)

    @cached_property
    def faults(self) -> list[Fault]:
        """Return each time that a gate went off for no other reason than one comparator."""
        return [
            self._follow_fault(kinds[0], string, off)
            for string in self.chip.strings
            if any(self.changes(f"{port}[{string}]") for port in COMPARATORS.values())
            for on, off in self.spans(f"gate[{string}]")
            if len(kinds := self._complaints(string, off - 1)) == 1
            and self._latched(string, on, off)
        ]

    def faults_at(self, time: int) -> list[Fault]:
        return [fault for fault in self.faults if fault.start <= time < fault.end]

    def _complaints(self, string: int, time: int) -> list[str]:
        return [kind for kind, port in COMPARATORS.items() if self.level(f"{port}[{string}]", time)]

    def _latched(self, string: int, on: int, off: int) -> bool:
        others = ("awake", "SLEEP", "STREN", "PWMEN", "PWMDIRECT", "PHADLYEN")
        if off == self.end or any(self.changes(pin, off - REACTION, off) for pin in others):
            return False
        if self.mode(off) == "engine":
            pulled = self.changes("fltb_oe", off - REACTION // 4, off + REACTION // 4)
            return any(each.value for each in pulled) and not self.level("GSCMAXFEN", off)
        pwm = self.pwm_of(string)
        return bool(self.level(pwm, off)) and not self.changes(pwm, on, off)

    def _follow_fault(self, kind: str, string: int, start: int) -> Fault:
        address, bit = self.status_bit(kind, string)
        reads = (byte for each in self.transfers if each.kind == "read" for byte in each.data)
        ends = [(b.time, "read") for b in reads if b.address == address and b.value >> bit & 1]
        later = (end for end in (*ends, *self.shutdowns.items()) if end[0] > start)
        return Fault(kind, string, start, *min(later, default=(self.end, "")))

    def _follow_power(self) -> None:
        """P1 and P2."""
        pins, hot, awake = {"rst": 0, "en": 0, "temp_trip": 0, "temp_warm": 0}, 0, False
        for time, pin, level in self.merged(*pins):
            pins[pin] = level
            hot = pins["temp_trip"] | hot & pins["temp_warm"] & ~pins["rst"]
            was, awake = awake, bool(pins["en"] and not pins["rst"] and not hot)
            if was and not awake:
                self.shutdowns[time] = pin if pin in ("rst", "en") else "heat"
            self.add([Change(time, "awake", int(awake)), Change(time, "hot", hot)])

    def _follow_bus(self) -> None:
        boots = [start for start, _ in self.spans("awake")]

        def catch_up(time: int) -> None:
            while boots and boots[0] <= time:
                self._pointer = 0
                self.boot(boots.pop(0))

        def timeout(time: int) -> float:
            catch_up(time)
            return self.timer("bus_timeout", time) if self.level("I2CTOEN", time) else inf

        for message in spi_messages(self) if self.chip.spi else i2c_messages(self, timeout):
            catch_up(message.start)
            self.transfers.append(transfer := self._interpret(message))
            if transfer.direction == "write":
                self.write(transfer)
        catch_up(self.end)

    def _interpret(self, message: Message) -> Transfer:
        transfer = Transfer(message, self._kind(message))
        header = {
            "write": ["address", "register"],
            "broadcast": ["address", "ID", "register"],
            "read": ["address", "register", "turnaround"] if self.chip.spi else ["address"],
            "empty": ["address"],
        }.get(transfer.kind)
        if header is None:
            return transfer
        head, data = message.bytes[: len(header)], message.bytes[len(header) :]
        roles = [*header, "read data" if transfer.kind == "read" else "written data"]
        transfer.role = roles[len(head)]
        if "register" in header[: len(head)]:
            self._pointer = head[header.index("register")].value
        for byte in data if transfer.kind == "read" else takewhile(lambda b: b.answered, data):
            transfer.data.append(Access(byte.time, self._pointer, byte.value))
            if transfer.kind == "read" and not byte.taken:
                transfer.role = ""
                break
            self._pointer = self._pointer + 1 & 0xFF  # B3
        transfer.address = self._pointer
        return transfer

    def _kind(self, message: Message) -> str:
        if not self.level("awake", message.start):
            return "shut down"
        own = (self.options.address + self.level("addr", message.start)) << 1
        match [byte.value for byte in message.bytes[:2]]:
            case []:
                return "empty"
            case [first, *_] if first & ~1 == own:
                return ("write", "read")[first & 1] if message.bytes[0].answered else "missed"
            case [0x00, second] if second != BROADCAST_ID:
                return "wrong ID"
            case [0x00 | 0x01 as first, *_]:
                return "broadcast read" if first else "broadcast"
        return "other's read" if message.bytes[0].value & 1 else "other's write"


def overlaps(spans: Sequence[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    """Return the parts of `spans` that lie between two times."""
    return ((max(start, on), min(end, off)) for on, off in spans if on < end and off > start)
