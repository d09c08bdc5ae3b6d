"""Turns the I2C pins into strobes, so that the byte engine holds only protocol."""

from math import floor

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Out, Signature

from ..units import cycles_covering
from .logic import synchronised
from .timebase import Timer

SPIKE = 50e-9  # t_SP
EARLY_DATA = 120e-9  # t_F: SDA may move this long before SCL is seen low.
START_HOLD = 260e-9  # t_HD:STA

BusEvents = Signature(
    {
        "scl": Out(1),  # the filtered lines
        "sda": Out(1),
        "rise": Out(1),  # SCL has risen: `sda` is a bit
        "fall": Out(1),  # SCL has fallen: that bit was not START or STOP
        "start": Out(1),
        "stop": Out(1),
    }
)


class SpikeFilter(Component):
    """Outputs the majority of the last 2 × `samples` + 1 inputs.

    A spike that covers `samples` clock edges does not pass. Beside an edge it moves that edge by
    no more than its own length, where a filter that waits for a run of equal inputs would start
    again and so lose a short START.
    """

    i: In(1)
    o: Out(1)

    def __init__(self, samples: int) -> None:
        super().__init__()
        self._samples = samples

    def elaborate(self, platform: object) -> Module:
        m = Module()
        newest = synchronised(m, self.i)
        history = Signal(2 * self._samples)
        m.d.sync += history.eq(Cat(newest, history[:-1]))
        # at_least[n] is 1 if n or more of the bits seen so far are.
        at_least: list[Value] = [Const(1)] + [Const(0)] * (self._samples + 1)
        for position, bit in enumerate(Cat(history, newest)):
            counted = Signal(self._samples + 1, name=f"ones_{position}")
            m.d.comb += counted.eq(Mux(bit, Cat(at_least[:-1]), Cat(at_least[1:])))
            at_least = [Const(1), *counted]
        m.d.sync += self.o.eq(at_least[-1])
        return m


class I2CPins(Component):
    """Synchronises and filters SCL and SDA. Each strobe in `events` lasts one clock.

    After reset both lines count as low, so the levels that they then have make no START.
    """

    scl_i: In(1)
    sda_i: In(1)
    events: Out(BusEvents)

    def __init__(self, *, clock: float) -> None:
        super().__init__()
        self._spike = cycles_covering(SPIKE, clock)
        midway = round((EARLY_DATA + START_HOLD) / 2 * clock)
        shortest_start = floor(round(START_HOLD * clock, 6)) - self._spike  # B2
        patience = min(midway, shortest_start) - 1
        self._patience = max(cycles_covering(EARLY_DATA, clock), patience)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        events = self.events
        m.submodules.scl_filter = scl = SpikeFilter(self._spike)
        m.submodules.sda_filter = sda = SpikeFilter(self._spike)
        scl_was = Signal()
        m.d.sync += scl_was.eq(scl.o)
        m.d.comb += [
            scl.i.eq(self.scl_i),
            sda.i.eq(self.sda_i),
            events.scl.eq(scl.o),
            events.sda.eq(sda.o),
            events.rise.eq(scl.o & ~scl_was),
            events.fall.eq(~scl.o & scl_was),
        ]

        # SDA moving while SCL is high is START or STOP only if SCL then stays high for longer
        # than it would after an early data bit.
        m.submodules.patience = patience = Timer(self._patience)
        level = Signal()
        moved = Signal()
        confirmed = patience.done & scl.o
        m.d.comb += [
            patience.run.eq(scl.o & scl_was & (moved | (sda.o != level)) & ~patience.done),
            events.start.eq(confirmed & level),
            events.stop.eq(confirmed & ~level),
        ]
        m.d.sync += moved.eq(patience.run)
        with m.If(~scl_was):
            m.d.sync += level.eq(sda.o)
        with m.Elif(confirmed):
            m.d.sync += level.eq(~level)
        return m
