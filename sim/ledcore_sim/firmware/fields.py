"""The fields of any part's register map, by name, over SMBus."""

from typing import Protocol

from ledcore.errors import LedcoreError, either
from ledcore.regmap import Access, Field, Register, RegisterMap


class Bus(Protocol):
    """What a driver uses of `smbus2.SMBus` or `VirtualBus`."""

    def read_byte_data(self, i2c_addr: int, register: int, /) -> int: ...

    def write_byte_data(self, i2c_addr: int, register: int, value: int, /) -> None: ...


class Fields:
    """Nothing is cached, since EN or a thermal shutdown can reset the part at any time."""

    def __init__(self, bus: Bus, address: int, registers: RegisterMap) -> None:
        self._bus = bus
        self._address = address
        self._fields = {field.name: (each, field) for each in registers for field in each.fields}

    def read(self, name: str) -> int:
        """Return a field."""
        register, field = self._find(name)
        return (self._bus.read_byte_data(self._address, register.address) & field.mask) >> field.lsb

    def write(self, **values: int) -> None:
        """Set fields and keep their neighbours. Every value is checked before any is sent."""
        changes: dict[int, dict[Field, int]] = {}
        for name, value in values.items():
            register, field = self._find(name)
            if field.access is not Access.READ_WRITE:
                raise LedcoreError(f"field {name} cannot be written: only the part sets it")
            if not isinstance(value, int) or value >> field.width:
                most = field.mask >> field.lsb
                raise LedcoreError(f"{name} cannot be {value!r}: use a whole number, 0 to {most}")
            changes.setdefault(register.address, {})[field] = value
        for address, fields in changes.items():
            byte = self._bus.read_byte_data(self._address, address)
            for field, value in fields.items():
                byte = byte & ~field.mask | value << field.lsb
            self._bus.write_byte_data(self._address, address, byte)

    def _find(self, name: str) -> tuple[Register, Field]:
        if name not in self._fields:
            raise LedcoreError(f"unknown field {name!r}: use {either(self._fields)}")
        return self._fields[name]
