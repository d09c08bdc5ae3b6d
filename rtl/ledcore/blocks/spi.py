"""An SPI target for register access, whose SCK may be almost as fast as the clock.

Only whole bytes cross between SCK and the clock. The shifter copies each into a register that then
stands still for a byte's time, and flips one bit, which alone is synchronised. The way back needs
no synchroniser: `reply` and `send` change within six clocks of that flip, and the shifter looks at
them only at the end of the next byte. So a byte must last at least eight clocks.
"""

from amaranth import Cat, ClockDomain, Module, Mux, Signal, Value
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import Component, In, Out, connect, flipped

from .frame import FrameDecoder
from .logic import plus_one, synchronised
from .register_file import RegisterBus


class SPIShifter(Component):
    """The logic that SCK clocks, for modes 0 and 3. `csb` and `in_reset` clear it at once."""

    sck: In(1)
    mosi: In(1)
    csb: In(1)
    in_reset: In(1)
    miso: Out(1)
    miso_oe: Out(1)

    send: In(1)  # Taken as a byte ends: drive the next,
    reply: In(8)  # which is this.

    # These outlive the frame, since CSB may rise before the clock has seen its last byte.
    data: Out(8)  # What the host last wrote, or was told.
    flip: Out(1)  # Changes with `data`; its level means nothing.

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.rise = rise = ClockDomain(async_reset=True, local=True)
        m.domains.fall = fall = ClockDomain(async_reset=True, local=True, clk_edge="neg")
        m.domains.kept = kept = ClockDomain(async_reset=True, local=True)
        idle = self.csb | self.in_reset
        for domain, reset in (rise, idle), (fall, idle), (kept, self.in_reset):
            m.d.comb += [domain.clk.eq(self.sck), domain.rst.eq(reset)]

        bits = Signal(3)
        register = Signal(8)
        sending = Signal()
        # A byte being sent rotates, so that afterwards `data` says what the host was told.
        shifted = Cat(Mux(sending, register[7], self.mosi), register[:7])
        m.d.rise += [bits.eq(plus_one(bits)), register.eq(shifted)]
        with m.If(bits.all()):
            m.d.kept += [self.data.eq(shifted), self.flip.eq(~self.flip)]
            m.d.rise += [register.eq(self.reply), sending.eq(self.send)]
        m.d.fall += [self.miso.eq(register[7]), self.miso_oe.eq(sending)]
        return m


class SPITarget(Component):
    """Serves `registers` with the frames of rulings R5 to R8.

    CSB must stay high for four clocks between frames.
    """

    sck: In(1)
    mosi: In(1)
    csb: In(1)
    miso: Out(1)
    miso_oe: Out(1)
    registers: Out(RegisterBus)

    def __init__(self, *, address: int | Value, broadcast_id: int) -> None:
        super().__init__()
        self._address = address
        self._broadcast_id = broadcast_id

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.shifter = shifter = SPIShifter()
        m.submodules.frame = frame = FrameDecoder(
            address=self._address, broadcast_id=self._broadcast_id, reads_set_pointer=True
        )
        stream = frame.stream
        in_reset = Signal(init=1)
        m.d.sync += in_reset.eq(0)
        m.d.comb += [
            shifter.sck.eq(self.sck),
            shifter.mosi.eq(self.mosi),
            shifter.csb.eq(self.csb),
            shifter.in_reset.eq(in_reset),
            self.miso.eq(shifter.miso),
            self.miso_oe.eq(shifter.miso_oe),
        ]

        flip = synchronised(m, shifter.flip)
        flip_was = Signal(reset_less=True)
        arrived = Signal()
        m.d.sync += [flip_was.eq(flip), arrived.eq(flip != flip_was)]
        # CSB takes longer than `arrived`, so it cannot overtake the last byte. It counts as low
        # after reset, so a frame that is under way then is never begun.
        m.submodules.csb_synchroniser = FFSynchronizer(
            self.csb, stream.begin, stages=4, reset_less=False
        )

        active = Signal()
        turned = Signal()  # The turnaround byte of a read has passed.
        fetch = Signal(2)
        m.d.comb += [
            stream.data.eq(shifter.data),
            stream.ended.eq(arrived & active & (turned | ~stream.send)),
            stream.again.eq(arrived & shifter.send),
            stream.taken.eq(fetch[1] & shifter.send),
        ]
        m.d.sync += [
            fetch.eq(Cat(arrived, fetch[0])),
            shifter.send.eq(active & stream.send),
        ]
        with m.If(stream.taken):
            m.d.sync += shifter.reply.eq(stream.reply)

        # The pointer runs a byte ahead of the wire. Between fetches the bus addresses the byte
        # that is going out, so that the end of that byte clears the right register.
        behind = Signal()
        connect(m, frame.registers, flipped(self.registers))
        m.d.comb += self.registers.address.eq(frame.registers.address - behind)
        with m.If(stream.begin):
            m.d.sync += [active.eq(1), turned.eq(0), behind.eq(0)]
        with m.Elif(arrived):
            m.d.sync += [active.eq(active & stream.accept), turned.eq(stream.send), behind.eq(0)]
        with m.Elif(stream.taken):
            m.d.sync += behind.eq(turned)
        return m
