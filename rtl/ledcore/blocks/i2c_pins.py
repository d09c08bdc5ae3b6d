"""Turns the I2C pins into strobes, so that the byte engine holds only protocol."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Out, Signature

from ..units import cycles_covering, cycles_within
from .logic import synchronised
from .timebase import Timer

SPIKE = 50e-9  # t_SP
EARLY_DATA = 120e-9  # t_F: SDA may move this long before SCL is seen low.
DATA_SETUP = 100e-9  # t_SU:DAT
START_HOLD = 260e-9  # t_HD:STA, which is also t_HIGH, t_SU:STA and t_SU:STO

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
    again and so lose a short START. `history` has the earlier inputs, the latest first.
    """

    i: In(1)
    o: Out(1)

    def __init__(self, samples: int) -> None:
        super().__init__()
        self._samples = samples
        self.history = Signal(2 * samples)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.d.sync += self.history.eq(Cat(self.i, self.history[:-1]))
        # at_least[n] is 1 if n or more of the bits seen so far are.
        at_least: list[Value] = [Const(1)] + [Const(0)] * (self._samples + 1)
        for position, bit in enumerate(Cat(self.history, self.i)):
            counted = Signal(self._samples + 1, name=f"ones_{position}")
            m.d.comb += counted.eq(Mux(bit, Cat(at_least[:-1]), Cat(at_least[1:])))
            at_least = [Const(1), *counted]
        m.d.sync += self.o.eq(at_least[-1])
        return m


class I2CPins(Component):
    """Synchronises and filters SCL and SDA. Each strobe in `events` lasts one clock.

    After reset both lines count as low, so the levels that they then have make no START.

    A spike on both lines can move an edge of each towards the other (B2), and by more than its
    length where the clock rounds that up. Two guards make up for it, at the clocks that need them:
    SCL lags, so that it still rises after its data; and SDA is not heard while SCL has just been
    seen low, so that the spike moves only one end of a short START or STOP.
    """

    scl_i: In(1)
    sda_i: In(1)
    events: Out(BusEvents)

    def __init__(self, *, clock: float) -> None:
        super().__init__()
        self._spike = spike = cycles_covering(SPIKE, clock)
        hold = cycles_within(START_HOLD, clock)
        shortest_bit = cycles_within(START_HOLD - EARLY_DATA, clock)
        lag = 2 * spike - cycles_within(DATA_SETUP, clock)
        guarded = lag < shortest_bit  # Or SCL would rise after early data has replaced its bit.
        self._lag = lag if guarded else 0
        self._ignores_sda = guarded and hold <= 3 * spike
        midway = round((EARLY_DATA + START_HOLD) / 2 * clock)
        patience = max(cycles_covering(EARLY_DATA, clock), min(midway, hold - spike) - 1)
        self._patience = patience + self._lag

    def elaborate(self, platform: object) -> Module:
        m = Module()
        events = self.events
        scl, sda = self._filtered(m)
        scl_was = Signal()
        m.d.sync += scl_was.eq(scl)
        m.d.comb += [
            events.scl.eq(scl),
            events.sda.eq(sda),
            events.rise.eq(scl & ~scl_was),
            events.fall.eq(~scl & scl_was),
        ]

        # SDA moving while SCL is high is START or STOP only if SCL then stays high for longer
        # than it would after an early data bit.
        m.submodules.patience = patience = Timer(self._patience)
        level = Signal()
        moved = Signal()
        confirmed = patience.done & scl
        m.d.comb += [
            patience.run.eq(scl & scl_was & (moved | (sda != level)) & ~patience.done),
            events.start.eq(confirmed & level),
            events.stop.eq(confirmed & ~level),
        ]
        m.d.sync += moved.eq(patience.run)
        with m.If(~scl_was):
            m.d.sync += level.eq(sda)
        with m.Elif(confirmed):
            m.d.sync += level.eq(~level)
        return m

    def _filtered(self, m: Module) -> tuple[Value, Value]:
        m.submodules.scl_filter = scl = SpikeFilter(self._spike)
        m.submodules.sda_filter = sda = SpikeFilter(self._spike)
        m.d.comb += [scl.i.eq(synchronised(m, self.scl_i)), sda.i.eq(synchronised(m, self.sda_i))]
        if self._ignores_sda:
            with m.If(~scl.i & scl.history[: self._spike].any()):
                m.d.comb += sda.i.eq(sda.history[0])
        if not self._lag:
            return scl.o, sda.o
        scl_lagging = Signal(self._lag)
        m.d.sync += scl_lagging.eq(Cat(scl.o, scl_lagging[:-1]))
        return scl_lagging[-1], sda.o
