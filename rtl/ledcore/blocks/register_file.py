"""The registers of a part, built from its map."""

from collections.abc import Collection

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Member, Out, Signature

from ..regmap import Access, Field, Register, RegisterMap

RegisterBus = Signature(
    {
        "address": Out(8),  # steady for a clock before any strobe
        "read_data": In(8),  # follows `address` by one clock; looking has no effect
        "data": Out(8),  # the byte that has just crossed the bus
        "written": Out(1),  # strobe: the host wrote `data`
        "sampled": Out(1),  # strobe: `read_data` is on its way to the host
        "read": Out(1),  # strobe: the host has read the whole of `data`
        "closed": Out(1),  # the message is over; `address` is the one after the last byte written
    }
)


class RegisterFile(Component):
    """Has a port for each field, named after it.

    - `READ_WRITE` is an output, which changes the clock after `bus.written`.
    - `READ_ONLY` is an input.
    - `READ_CLEARS` is an output whose bits are latched by the input `<name>_set`. Reading clears
      only the bits that the host saw as 1, and setting beats clearing.
    - `CONSTANT` has no port.
    - A field named in `external` is an input, kept by the caller. `<name>_strobe` says that the
      host has written it (`READ_WRITE`) or read it, and `<name>_data` is what crossed the bus.
    """

    def __init__(self, registers: RegisterMap, *, external: Collection[str] = ()) -> None:
        self._registers = registers
        self._external = external
        self._selects: dict[int, Signal] = {}
        super().__init__(self._members())

    def _members(self) -> dict[str, Member]:
        members = {"bus": In(RegisterBus)}
        for register in self._registers:
            for field in register.fields:
                members |= self._ports(field)
        return members

    def _ports(self, field: Field) -> dict[str, Member]:
        name, width = field.name, field.width
        if name in self._external:
            return {name: In(width), f"{name}_strobe": Out(1), f"{name}_data": Out(width)}
        return {
            Access.READ_WRITE: {name: Out(width, init=field.reset)},
            Access.READ_ONLY: {name: In(width)},
            Access.READ_CLEARS: {name: Out(width, init=field.reset), f"{name}_set": In(width)},
            Access.CONSTANT: {},
        }[field.access]

    def _selected(self, register: Register) -> Signal:
        """Return a signal that says, one clock late, that the bus addresses `register`."""
        return self._selects.setdefault(register.address, Signal(name=f"{register.name}_selected"))

    def _field(self, m: Module, register: Register, field: Field) -> Value | None:
        """Add the logic of one field. Return what a read shows, or None to show nothing here."""
        bus, selected = self.bus, self._selected(register)
        value = getattr(self, field.name, Const(field.reset, field.width))
        if field.name in self._external:
            strobe = bus.written if field.access is Access.READ_WRITE else bus.read
            m.d.comb += [
                getattr(self, f"{field.name}_strobe").eq(selected & strobe),
                getattr(self, f"{field.name}_data").eq(bus.data[field.bits]),
            ]
        elif field.access is Access.READ_WRITE:
            with m.If(selected & bus.written):
                m.d.sync += value.eq(bus.data[field.bits])
        elif field.access is Access.READ_CLEARS:
            reported = Mux(selected & bus.read, bus.data[field.bits], 0)
            raised = getattr(self, f"{field.name}_set")
            m.d.sync += value.eq(value & ~reported | raised)
        return value

    def _build(self, m: Module) -> Value:
        """Add every register, and return the byte that the bus reads."""
        read_data = Const(0, 8)
        for register in self._registers:
            values = {field: self._field(m, register, field) for field in register.fields}
            shown = {field: value for field, value in values.items() if value is not None}
            if shown:
                byte = Signal(8, name=f"{register.name}_byte")
                m.d.comb += [byte[field.bits].eq(value) for field, value in shown.items()]
                read_data |= Mux(self._selected(register), byte, 0)
        for address, selected in self._selects.items():
            m.d.sync += selected.eq(self.bus.address == address)
        return read_data

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.comb += self.bus.read_data.eq(self._build(m))
        return m
