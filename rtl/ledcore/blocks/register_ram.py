"""A register file for a large map: block RAM answers the reads, and holds the tables."""

from collections.abc import Collection

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Member, Out, Signature

from ..regmap import HIGH, LOW, Access, Field, Register, RegisterMap
from .register_file import RegisterFile

TableBus = Signature(
    {
        "word": Out(7),  # half of a register's address
        "fetch": Out(1),
        "busy": In(1),  # the host is writing, so `fetch` does nothing in this clock
        "data": In(16),  # from the clock after `fetch` until the next; unused bits are undefined
    }
)


class RamRegisterFile(RegisterFile):
    """Keeps the writable registers at addresses in `mirrored` in RAM, which has no reset: they
    must all be written before they are read. Fields in `tables` are kept nowhere else, have no
    port, and are reached through `table`.

    Registers named with `LOW` and `HIGH` are a pair, and never seen torn (rulings R3 and R4). A
    written low byte waits for the high byte or for `bus.closed`; once a low byte is sampled, its
    read-only high byte stands still until `bus.closed`. A table's pairs start at even addresses.
    """

    def __init__(
        self,
        registers: RegisterMap,
        *,
        mirrored: range,
        tables: Collection[str],
        external: Collection[str] = (),
    ) -> None:
        self._mirrored = mirrored
        self._tables = tables
        self._at = {register.address: register for register in registers}
        self._held = Signal(8, name="held")  # The byte written last,
        self._release = Signal(name="release_held")  # and the strobe that lets it act.
        super().__init__(registers, external=external)

    def _members(self) -> dict[str, Member]:
        return super()._members() | {"table": In(TableBus)}

    def _ports(self, field: Field) -> dict[str, Member]:
        return {} if field.name in self._tables else super()._ports(field)

    def _field(self, m: Module, register: Register, field: Field) -> Value | None:
        if field.name in self._tables:
            return None
        value = getattr(self, field.name)
        if field.access is Access.READ_ONLY and register.name.endswith(HIGH):
            return self._steadied(m, value, self._at[register.address - 1])
        if field.access is not Access.READ_WRITE or register.address not in self._mirrored:
            return super()._field(m, register, field)
        if register.name.endswith(LOW):
            with m.If(self._selected(self._at[register.address + 1]) & self._release):
                m.d.sync += value.eq(self._held[field.bits])
        else:
            super()._field(m, register, field)
        return None

    def _steadied(self, m: Module, high: Signal, low: Register) -> Value:
        copy = Signal.like(high, name=f"{high.name}_copy")
        frozen = Signal(name=f"{high.name}_frozen")
        sampled = self._selected(low) & self.bus.sampled
        m.d.sync += frozen.eq((frozen | sampled) & ~self.bus.closed)
        with m.If(sampled):
            m.d.sync += copy.eq(high)
        return Mux(frozen, copy, high)

    def _hold_low_bytes(self, m: Module) -> None:
        """Hold back a pair's low byte, and any other that is the low half of a word of RAM."""
        bus = self.bus
        odd_lows = [r for r in self._registers if r.name.endswith(LOW) and r.address % 2]
        is_low = Cat(~bus.address[0], *map(self._selected, odd_lows)).any()
        holding = Signal()
        moved = Signal()  # The address has just moved on, and the selects have not.
        m.d.comb += self._release.eq(holding & (bus.written | bus.closed & ~moved))
        m.d.sync += moved.eq(bus.written)
        with m.If(bus.written):
            m.d.sync += [self._held.eq(bus.data), holding.eq(is_low)]
        with m.Elif(self._release):
            m.d.sync += holding.eq(0)

    def _build(self, m: Module) -> Value:
        bus, table = self.bus, self.table
        self._hold_low_bytes(m)
        m.submodules.words = words = Memory(shape=16, depth=128, init=[])
        write, read, fetch = words.write_port(granularity=8), words.read_port(), words.read_port()
        # No port reads in a clock that writes, so no RAM's handling of collisions matters.
        m.d.comb += [
            write.addr.eq(bus.address[1:]),
            write.data.eq(Cat(self._held, bus.data)),
            write.en.eq(Mux(bus.address[0], Cat(self._release, bus.written), 0)),
            table.busy.eq(write.en.any()),
            read.addr.eq(bus.address[1:]),
            read.en.eq(~table.busy),
            fetch.addr.eq(table.word),
            fetch.en.eq(table.fetch & ~table.busy),
            table.data.eq(fetch.data),
        ]

        # The RAM takes every bit that is written; this ROM says which of them exist.
        existing = [self._at[n].writable if n in self._at else 0 for n in self._mirrored]
        padding = [0] * self._mirrored.start
        m.submodules.masks = masks = Memory(shape=8, depth=256, init=padding + existing)
        mask = masks.read_port()
        odd = Signal()
        m.d.comb += mask.addr.eq(bus.address)
        m.d.sync += odd.eq(bus.address[0])
        return super()._build(m) | read.data.word_select(odd, 8) & mask.data
