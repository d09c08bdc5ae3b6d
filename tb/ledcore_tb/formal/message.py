"""What the bytes of a message mean, on either bus (B3, B6, R5)."""

from dataclasses import dataclass

from amaranth import Signal, Value

from .monitor import Monitor

BROADCAST_ID = 0x42
RESTED = 7
ADDRESS, ID, POINTER, WRITE, READ = range(5)  # The core's codes, which lemmas compare.


@dataclass(frozen=True)
class Host:
    """What the host does, as decoded from the pins alone."""

    lawful: Value  # It has kept to the bus's premises since the last reset.
    write: Value  # Strobe: it has written the whole of `byte` to register `pointer`.
    read: Value  # Strobe: the core has put the whole of `byte` on the wire for that register.
    pointer: Value
    byte: Value
    writing: Value  # The message is a write, or one that is just being closed.
    rest: Value  # Clocks since the one after the last byte, up to `RESTED`.


def never_since(monitor: Monitor, reset: Value, breach: Value) -> Signal:
    """Return 1 until the first `breach` after a `reset`."""
    breached = Signal()
    monitor.logic(reset).d.sync += breached.eq(breached | breach)
    return monitor.wire("lawful", ~breached & ~breach)


class Message:
    """`phase` says what `byte` is when `done` strobes; `begin` starts afresh.

    `pointer` moves on after a write and on `advance`. With `reads_set_pointer` a read names its
    register, as on SPI.
    """

    def __init__(
        self,
        monitor: Monitor,
        reset: Value,
        *,
        address: Value | int,
        byte: Value,
        begin: Value,
        done: Value,
        advance: Value,
        reads_set_pointer: bool = False,
    ) -> None:
        m = monitor.logic(reset)
        self.phase = phase = Signal(3, name="phase")
        self.pointer = pointer = Signal(8, name="pointer")
        self.rest = rest = Signal(range(RESTED + 1), init=RESTED, name="rest")
        self.reading = Signal(name="reading")
        self.write = monitor.wire("write", done & (phase == WRITE))
        ours = byte[1:] == address
        stranger = (phase == ADDRESS) & ~ours & (byte != 0)
        self.refused = stranger | (phase == ID) & (byte != BROADCAST_ID)

        with m.If(begin):
            m.d.sync += phase.eq(ADDRESS)
        with m.Elif(done & (phase == ADDRESS)):
            m.d.sync += [self.reading.eq(byte[0]), phase.eq(ID)]
            with m.If(ours):
                m.d.sync += phase.eq(POINTER)
            with m.If(byte[0] & (not reads_set_pointer)):
                m.d.sync += phase.eq(READ)
        with m.Elif(done & (phase == ID)):
            m.d.sync += phase.eq(POINTER)
        with m.Elif(done & (phase == POINTER)):
            m.d.sync += phase.eq(WRITE)
            with m.If(self.reading & reads_set_pointer):
                m.d.sync += phase.eq(READ)

        with m.If(done & (phase == POINTER)):
            m.d.sync += pointer.eq(byte)
        with m.Elif(self.write | advance):
            m.d.sync += pointer.eq(pointer + 1)
        with m.If(done):
            m.d.sync += rest.eq(0)
        with m.Elif(rest != RESTED):
            m.d.sync += rest.eq(rest + 1)
