"""Gives meaning to the bytes of a transfer: device address, register pointer, data."""

from amaranth import Module, Signal, Value
from amaranth.lib import enum
from amaranth.lib.wiring import Component, In, Out, Signature

from .register_file import RegisterBus

ByteStream = Signature(
    {
        "begin": Out(1),  # strobe: the next byte is the first of a frame
        "end": Out(1),  # strobe: the frame is over
        "ended": Out(1),  # strobe: a whole byte has been received or sent
        "data": Out(8),  # that byte, steady from two clocks before `ended` to one after
        "accept": In(1),  # 0 refuses `data` and the rest of the frame
        "send": In(1),  # the bytes that follow go to the host
        "reply": In(8),  # the next of them
        "again": Out(1),  # strobe: the host wants another; `reply` has two clocks to follow
        "taken": Out(1),  # strobe: `reply` has been copied, to be sent
    }
)


class Expect(enum.Enum):
    """What the next byte is."""

    ADDRESS = 0b000
    BROADCAST_ID = 0b001
    POINTER = 0b010
    WRITE = 0b011
    READ = 0b100


class FrameDecoder(Component):
    """Answers to `address`, and for writes to address 0 followed by `broadcast_id`.

    A read starts at the pointer as it stands or, with `reads_set_pointer`, names its register.
    """

    stream: In(ByteStream)
    registers: Out(RegisterBus)

    def __init__(
        self, *, address: int | Value, broadcast_id: int, reads_set_pointer: bool = False
    ) -> None:
        super().__init__()
        self._address = address
        self._broadcast_id = broadcast_id
        self._reads_set_pointer = reads_set_pointer

    def elaborate(self, platform: object) -> Module:
        m = Module()
        stream, registers = self.stream, self.registers
        byte, pointer = stream.data, registers.address
        expect = Signal(Expect)
        ours = byte[1:] == self._address

        m.d.sync += stream.accept.eq(1)
        with m.If(expect == Expect.ADDRESS):
            m.d.sync += stream.accept.eq(ours | (byte == 0))
        with m.If(expect == Expect.BROADCAST_ID):
            m.d.sync += stream.accept.eq(byte == self._broadcast_id)

        reading = Signal()
        with m.If(stream.begin):
            m.d.sync += expect.eq(Expect.ADDRESS)
        with m.Elif(stream.ended & (expect == Expect.ADDRESS)):
            m.d.sync += expect.eq(Expect.BROADCAST_ID)
            if self._reads_set_pointer:
                m.d.sync += reading.eq(byte[0])
            with m.If(byte[0] & (not self._reads_set_pointer)):
                m.d.sync += expect.eq(Expect.READ)
            with m.Elif(ours):
                m.d.sync += expect.eq(Expect.POINTER)
        with m.Elif(stream.ended & (expect == Expect.BROADCAST_ID)):
            m.d.sync += expect.eq(Expect.POINTER)
        with m.Elif(stream.ended & (expect == Expect.POINTER)):
            m.d.sync += expect.eq(Expect.WRITE)
            with m.If(reading):
                m.d.sync += expect.eq(Expect.READ)

        m.d.comb += [
            stream.send.eq(expect == Expect.READ),
            stream.reply.eq(registers.read_data),
            registers.data.eq(byte),
            registers.written.eq(stream.ended & (expect == Expect.WRITE)),
            registers.read.eq(stream.ended & stream.send),
            registers.sampled.eq(stream.taken),
            registers.closed.eq(stream.begin | stream.end),
        ]
        with m.If(stream.ended & (expect == Expect.POINTER)):
            m.d.sync += pointer.eq(byte)
        with m.Elif(registers.written | stream.again):
            m.d.sync += pointer.eq(pointer + 1)
        return m
