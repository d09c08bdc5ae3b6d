"""An EEPROM of register defaults, in block RAM (rulings M1 to M4)."""

from dataclasses import dataclass

from amaranth import Module, Mux, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Component, In, Out, connect, flipped
from amaranth.utils import exact_log2

from .logic import has_reached
from .register_file import RegisterBus
from .timebase import Timebase, Timer


@dataclass(frozen=True)
class Commands:
    """The codes that the host may write."""

    end_cycle: int
    load: int
    store: int


@dataclass(frozen=True)
class BootLoad:
    """Fills the first `registers` addresses, one every `pace` clocks.

    Those past the EEPROM's end take its bytes from `wrap_to` on, which is a power of two. Meanwhile
    the host reads `status` at `status_address`, and 0 elsewhere.
    """

    registers: int
    wrap_to: int
    pace: int
    status_address: int
    status: int


class Eeprom(Component):
    """Sits between `host` and `registers`, and takes the bus over to move bytes itself.

    That is for a boot load after reset, and for four clocks after a command, in which what the
    host writes is lost: so the command's register must not have a writable one right after it.
    `image`, of a power of two in length, is the content at power-up; reset keeps the content.
    """

    host: In(RegisterBus)
    registers: Out(RegisterBus)

    target: In(8)  # The register that a command names.
    command: In(3)
    execute: In(1)  # strobe

    accepted: Out(3)  # The last command that was.
    refused: Out(1)
    busy: Out(1)  # For `store_time` after a store.
    booting: Out(1, init=1)

    def __init__(
        self, image: bytes, *, boot: BootLoad, commands: Commands, store_time: Timer
    ) -> None:
        super().__init__()
        self._image = image
        self._boot = boot
        self._commands = commands
        self._store_time = store_time

    def _take_commands(self, m: Module) -> Signal:
        """Return a strobe for each command that moves a byte."""
        codes, start = self._commands, Signal()
        m.submodules.store_time = timer = self._store_time
        m.d.comb += timer.run.eq(self.busy)
        with m.If(timer.done):
            m.d.sync += self.busy.eq(0)
        valid = self.command.matches(codes.end_cycle, codes.load, codes.store) & ~self.busy
        m.d.sync += start.eq(self.execute & valid & (self.command != codes.end_cycle))
        with m.If(self.execute):
            m.d.sync += self.refused.eq(~valid)
            with m.If(valid):
                m.d.sync += self.accepted.eq(self.command)
                m.d.sync += self.busy.eq(self.command == codes.store)
        return start

    def elaborate(self, platform: object) -> Module:
        m = Module()
        host, registers, boot = self.host, self.registers, self._boot
        start = self._take_commands(m)
        m.submodules.pace = pace = Timebase(period=boot.pace, delays={}, enable=self.booting)

        # A byte takes four steps: address it, move it, address the next, and close the message.
        address = Signal(8)
        taken_over = Signal(init=1)
        addressed, move, moved, close = Signal(), Signal(), Signal(), Signal()
        last = ~self.booting | has_reached(address, boot.registers - 1)
        m.d.sync += [
            addressed.eq(start),
            move.eq(addressed | self.booting & pace.tick),
            moved.eq(move & last),
            close.eq(moved),
        ]
        with m.If(move | ~taken_over):
            m.d.sync += address.eq(Mux(taken_over, address + 1, self.target))
        with m.If(start):
            m.d.sync += taken_over.eq(1)
        with m.If(close):
            m.d.sync += taken_over.eq(0)
        with m.If(~taken_over):  # A clock later, when the host's address has been decoded again.
            m.d.sync += self.booting.eq(0)

        m.submodules.cells = cells = Memory(shape=8, depth=len(self._image), init=self._image)
        write, read = cells.write_port(), cells.read_port()
        bits = exact_log2(len(self._image))
        storing = self.busy
        m.d.comb += [
            write.addr.eq(address),
            write.data.eq(registers.read_data),
            write.en.eq(move & storing),
            read.addr.eq(address[:bits] | Mux(address[bits:].any(), boot.wrap_to, 0)),
            read.en.eq(~move),
        ]

        connect(m, flipped(host), flipped(registers))
        with m.If(taken_over):
            m.d.comb += registers.address.eq(address)
        with m.If(taken_over | self.booting):
            m.d.comb += [
                registers.data.eq(read.data),
                registers.written.eq(move & ~storing),
                registers.sampled.eq(0),
                registers.read.eq(0),
                registers.closed.eq(close),
            ]
        at_status = Signal()
        m.d.sync += at_status.eq(host.address == boot.status_address)
        with m.If(self.booting):
            m.d.comb += host.read_data.eq(Mux(at_status, boot.status, 0))
        return m
