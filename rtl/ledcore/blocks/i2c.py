"""An I2C target for register access, and its bus timeout."""

from amaranth import Module, Value
from amaranth.lib.wiring import Component, In, Out, connect, flipped

from ..timing import Delay
from .frame import FrameDecoder
from .i2c_bytes import I2CBytes
from .i2c_pins import I2CPins
from .register_file import RegisterBus
from .timebase import Timebase


class I2CTarget(Component):
    """Serves `registers` to a host at up to 1 MHz, from a clock of 16 MHz or more.

    Repeated START, auto-increment and broadcast writes are supported; 10-bit addresses are not.
    `abort` drops the transfer and releases SDA. `lines` is SCL (bit 0) and SDA, filtered.
    """

    scl_i: In(1)
    sda_i: In(1)
    sda_oe: Out(1)
    lines: Out(2)
    abort: In(1)
    registers: Out(RegisterBus)

    def __init__(self, *, clock: float, address: int | Value, broadcast_id: int) -> None:
        super().__init__()
        self._clock = clock
        self._address = address
        self._broadcast_id = broadcast_id

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.pins = pins = I2CPins(clock=self._clock)
        m.submodules.engine = engine = I2CBytes()
        m.submodules.frame = frame = FrameDecoder(
            address=self._address, broadcast_id=self._broadcast_id
        )
        connect(m, pins.events, engine.events)
        connect(m, engine.stream, frame.stream)
        connect(m, frame.registers, flipped(self.registers))
        m.d.comb += [
            pins.scl_i.eq(self.scl_i),
            pins.sda_i.eq(self.sda_i),
            engine.abort.eq(self.abort),
            self.sda_oe.eq(engine.sda_oe),
            self.lines[0].eq(pins.events.scl),
            self.lines[1].eq(pins.events.sda),
        ]
        return m


class BusTimeout(Component):
    """Holds `expired` high once one of the `lines` has been low for `delay` while enabled."""

    enable: In(1)
    lines: In(2)
    expired: Out(1)

    def __init__(self, timebase: Timebase, delay: Delay) -> None:
        super().__init__()
        self._timebase = timebase
        self._delay = delay

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.scl = scl = self._timebase.timer(self._delay)
        m.submodules.sda = sda = self._timebase.timer(self._delay)
        m.d.comb += [
            scl.run.eq(self.enable & ~self.lines[0]),
            sda.run.eq(self.enable & ~self.lines[1]),
        ]
        m.d.sync += self.expired.eq(scl.done | sda.done)
        return m
