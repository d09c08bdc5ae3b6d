"""The I2C byte engine: shifts bytes in and out, and acknowledges."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

from .frame import ByteStream
from .i2c_pins import BusEvents
from .logic import plus_one


class I2CBytes(Component):
    """Follows a transfer from START until STOP, `abort`, or a byte that either side refuses.

    `sda_oe` changes two clocks after `events.fall`. SCL is never stretched.
    """

    events: In(BusEvents)
    abort: In(1)
    sda_oe: Out(1)
    stream: Out(ByteStream)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        events, stream = self.events, self.stream
        active = Signal()
        sending = Signal()
        bits = Signal(4)
        whole = bits[3]  # Eight bits are in: the next clock is the acknowledge.

        ended = Signal()
        m.d.sync += ended.eq(active & whole & events.fall)
        m.d.comb += [
            stream.begin.eq(events.start),
            stream.end.eq(events.stop | self.abort),
            stream.ended.eq(ended),
            stream.taken.eq(sending & events.fall & (bits == 0)),
            stream.again.eq(active & sending & whole & events.rise & ~events.sda),
        ]

        with m.If(events.rise & whole):
            m.d.sync += [bits.eq(0), sending.eq(stream.send)]
            with m.If(sending & events.sda):
                m.d.sync += active.eq(0)
        with m.Elif(events.rise):
            # A byte being sent rotates, so that afterwards `data` says what the host was told.
            newest = Mux(sending, stream.data[7], events.sda)
            m.d.sync += [bits.eq(plus_one(bits)), stream.data.eq(Cat(newest, stream.data[:7]))]
        with m.Elif(events.fall & (bits == 0)):
            m.d.sync += stream.data.eq(stream.reply)
        with m.If(events.fall & whole & ~stream.accept):
            m.d.sync += active.eq(0)

        with m.If(~events.scl & ~events.fall):
            m.d.sync += self.sda_oe.eq(active & Mux(whole, ~sending, sending & ~stream.data[7]))

        with m.If(events.start):
            m.d.sync += [active.eq(1), sending.eq(0), bits.eq(0)]
        with m.If(stream.end):
            m.d.sync += [active.eq(0), self.sda_oe.eq(0)]
        return m
