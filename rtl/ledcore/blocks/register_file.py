"""The registers of a part, built from its map."""

from amaranth import Const, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out, Signature

from ..regmap import Access, RegisterMap

RegisterBus = Signature(
    {
        "address": Out(8),  # steady for a clock before either strobe
        "read_data": In(8),  # follows `address` by one clock; looking has no effect
        "data": Out(8),  # the byte that has just crossed the bus
        "written": Out(1),  # strobe: the host wrote `data`
        "read": Out(1),  # strobe: the host has read the whole of `data`
    }
)


class RegisterFile(Component):
    """Has a port for each field, named after it.

    - `READ_WRITE` is an output, which changes the clock after `bus.written`.
    - `READ_ONLY` is an input.
    - `READ_CLEARS` is an output whose bits are latched by the input `<name>_set`. Reading clears
      only the bits that the host saw as 1, and setting beats clearing.
    - `CONSTANT` has no port.
    """

    def __init__(self, registers: RegisterMap) -> None:
        self._registers = registers
        members = {"bus": In(RegisterBus)}
        for register in registers:
            for field in register.fields:
                if field.access is Access.READ_ONLY:
                    members[field.name] = In(field.width)
                elif field.access is not Access.CONSTANT:
                    members[field.name] = Out(field.width, init=field.reset)
                if field.access is Access.READ_CLEARS:
                    members[f"{field.name}_set"] = In(field.width)
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bus = self.bus
        read_data = Const(0, 8)
        for register in self._registers:
            selected = Signal(name=f"{register.name}_selected")
            m.d.sync += selected.eq(bus.address == register.address)
            byte = Signal(8, name=f"{register.name}_byte")
            for field in register.fields:
                value = getattr(self, field.name, Const(field.reset, field.width))
                m.d.comb += byte[field.bits].eq(value)
                if field.access is Access.READ_WRITE:
                    with m.If(selected & bus.written):
                        m.d.sync += value.eq(bus.data[field.bits])
                elif field.access is Access.READ_CLEARS:
                    reported = Mux(selected & bus.read, bus.data[field.bits], 0)
                    raised = getattr(self, f"{field.name}_set")
                    m.d.sync += value.eq(value & ~reported | raised)
            read_data |= Mux(selected, byte, 0)
        m.d.comb += bus.read_data.eq(read_data)
        return m
