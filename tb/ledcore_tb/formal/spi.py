"""Decodes SPI from the pins, sampled once a clock, and holds `miso_oe` to reads (R5 to R8)."""

from amaranth import Cat, Mux, Signal, Value

from .message import POINTER, READ, RESTED, WRITE, Host, Message, never_since
from .monitor import Monitor, implies, same_low_bits
from .properties import MISO

CROSSING = 3  # Clocks from a byte's last rise of SCK until it counts. CSB takes one more.


def spi(monitor: Monitor, reset: Value, *, address: Value, strap_moved: Value) -> Host:
    """State the property `MISO`."""
    past, always, m = monitor.past, monitor.logic(), monitor.logic(reset)
    sck, csb, miso_oe = monitor["sck"], monitor["csb"], monitor["miso_oe"]
    lawful = never_since(monitor, reset, ~csb & past(csb) & ~past(csb, 2) | strap_moved)

    # What SCK clocks shows in the sample that has its edge, so these come before their flip-flops.
    in_reset = past(reset, init=1) | past(reset, 2, init=1)
    idle = csb | past(csb) | in_reset
    rise = sck & ~past(sck, init=1)
    bits, shifted, byte = Signal(3), Signal(8), Signal(8, name="byte")
    driven = Signal()  # The last byte was on MISO.
    complete = monitor.wire("complete", rise & (past(bits) == 7) & ~in_reset)
    with_bit = Cat(past(Mux(miso_oe, monitor["miso"], monitor["mosi"])), past(shifted)[:7])
    always.d.comb += [
        bits.eq(Mux(idle, 0, past(bits) + rise)),
        shifted.eq(Mux(rise, with_bit, past(shifted))),
        byte.eq(Mux(in_reset, 0, Mux(complete, with_bit, past(byte)))),
        driven.eq(Mux(complete, past(miso_oe), past(driven))),
    ]

    arriving, closing = Signal(CROSSING), Signal(CROSSING + 1)
    listening = Signal()  # The frame may be this target's.
    turned = Signal()  # The turnaround byte of a read has passed.
    age = Signal(4)  # Clocks since a byte or CSB, saturating.
    begin, done = closing[-1], monitor.wire("done", arriving[-1] & listening)
    read = monitor.wire("read", done & turned)
    message = Message(
        monitor, reset, address=address, byte=byte, begin=begin, done=done, advance=read,
        reads_set_pointer=True,
    )  # fmt: skip
    phase, rest = message.phase, message.rest
    m.d.sync += [
        arriving.eq(Cat(complete, arriving)),
        closing.eq(Cat(csb, closing)),
        age.eq(Mux(complete | csb, 1, age + ~age.all())),
    ]
    with m.If(begin):
        m.d.sync += [listening.eq(1), turned.eq(0)]
    with m.Elif(done):
        m.d.sync += [listening.eq(~message.refused), turned.eq(phase == READ)]

    sending, register = monitor["spi.shifter.sending"], monitor["spi.shifter.register"]
    in_flight = complete | arriving.any()
    with monitor.about(MISO):
        monitor.claim("released by CSB, and a clock after reset", implies(idle, ~miso_oe))
    with monitor.about(MISO, given=lawful):
        monitor.claim("driven only in this target's reads", implies(miso_oe, phase == READ))
        monitor.claim("driven for the bytes after the turnaround", implies(done, driven == turned))
        monitor.cover("a byte is read", read)
        monitor.cover("CSB rises while MISO is driven", csb & past(miso_oe))
        monitor.cover("another target's address", done & message.refused)

        monitor.lemma(
            "the shifter has the same bits",
            monitor["spi.shifter.bits"] == bits,
            monitor["spi.shifter.data"] == byte,
            same_low_bits(register, shifted, bits),
            implies(~sck, (monitor["miso"] == register[7]) & (miso_oe == sending)),
        )
        monitor.lemma(
            "the shifter sends after the turnaround",
            implies(miso_oe, sending),
            sending == (~idle & ~closing.any() & Mux(in_flight, phase == READ, turned)),
            implies(in_flight, driven == turned),
        )
        monitor.lemma(
            "the core is at the same place in the message",
            monitor["spi.active"] == listening,
            monitor["spi.turned"] == turned,
            monitor["spi.frame.expect"] == phase,
            monitor["spi.frame.reading"] == message.reading,
            phase <= READ,
            implies(phase > POINTER, listening),
            implies(turned, phase == READ),
        )
        monitor.lemma(
            "the core addresses the byte on the wire",
            implies(
                phase > POINTER,
                monitor["spi.frame.registers__address"] == (message.pointer + turned)[:8],
            ),
            implies(monitor["spi.behind"], turned),
            implies(turned & (rest >= 2), monitor["spi.behind"]),
        )
        monitor.lemma(
            "bytes are far apart",
            bits <= age,
            (rest == RESTED) | (age <= rest + CROSSING + 1),
            *(implies(late, age <= n) for n, late in enumerate(closing, 1)),
            *(implies(late, age <= n) for n, late in enumerate(arriving, 1)),
            *(implies(late, rest > CROSSING + n) for n, late in enumerate(arriving, 1)),
        )
    return Host(lawful, message.write, read, message.pointer, byte, (phase == WRITE) | begin, rest)
