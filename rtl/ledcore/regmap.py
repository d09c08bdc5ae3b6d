"""A register map as data. The register file and the manual's tables are made from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from .errors import LedcoreError

# Endings of the names of two registers, and of their fields, that hold one value: low byte first.
LOW, HIGH = "_L", "_H"


class Access(Enum):
    """Who sets a field. The value is its wording in the manual."""

    READ_WRITE = "read, write"
    READ_ONLY = "read"
    READ_CLEARS = "read clears"
    CONSTANT = "constant"


@dataclass(frozen=True)
class Field:
    """Some bits of a register. An `n` in the name marks one bit per string, as in STRnEN.

    `assumed` says what part of `description` is this project's choice and not printed, if any.
    """

    name: str
    lsb: int
    width: int
    access: Access
    description: str
    reset: int = 0
    assumed: str = ""

    @property
    def bits(self) -> slice:
        return slice(self.lsb, self.lsb + self.width)

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.lsb


@dataclass(frozen=True)
class Register:
    """One byte. Bits outside its fields read 0 and ignore writes."""

    address: int
    name: str
    fields: tuple[Field, ...]

    def __post_init__(self) -> None:
        taken = ~0xFF
        for field in self.fields:
            if field.mask & taken or field.reset >> field.width:
                raise LedcoreError(f"field {field.name} does not fit in register {self.name}")
            taken |= field.mask

    @property
    def reset(self) -> int:
        return sum(field.reset << field.lsb for field in self.fields)

    @property
    def writable(self) -> int:
        return sum(field.mask for field in self.fields if field.access is Access.READ_WRITE)


class RegisterMap:
    """Registers in order of address. No address, register name or field name occurs twice."""

    def __init__(self, *registers: Register) -> None:
        self._registers = sorted(registers, key=lambda register: register.address)
        for kind, keys in {
            "address": [f"0x{register.address:02X}" for register in registers],
            "register": [register.name for register in registers],
            "field": [field.name for register in registers for field in register.fields],
        }.items():
            for key in keys:
                if keys.count(key) > 1:
                    raise LedcoreError(f"{kind} {key} occurs twice in the register map")

    def __iter__(self) -> Iterator[Register]:
        return iter(self._registers)

    def __getitem__(self, name: str) -> Register:
        return {register.name: register for register in self}[name]

    def reset_values(self, count: int) -> bytes:
        """Return the bytes at the first `count` addresses after reset."""
        values = {register.address: register.reset for register in self}
        return bytes(values.get(address, 0) for address in range(count))
