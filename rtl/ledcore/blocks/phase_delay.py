"""Spreads one PWM input over several strings, evenly in phase (rulings D2 to D5).

No waveform is stored. Each edge of the input is a *runner* that reaches the next string every
stride, and a string shows the input inverted once for each runner that has yet to reach it. So no
edge can be lost, and when no runner is out, every string equals the input.
"""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out
from amaranth.utils import exact_log2

from ..units import cycles_covering
from .logic import down_or_load, has_reached, plus_one
from .timebase import Timer

RELOAD = 2  # Clocks that a runner adds to each stride.
PATIENCE = 3  # Pulses that may overtake a late one before it is given up.


class PeriodMeter(Component):
    """Counts a `strings`-th of the clocks since `restart`, less `RELOAD`, up to `longest`.

    `expire` gives the measurement up sooner.
    """

    def __init__(self, *, strings: int, longest: int) -> None:
        self._strings = strings
        # Rounding up to nine significant bits keeps the comparison small, and leaves a nominal
        # slowest input 0.1 % to 0.5 % of room.
        limit = longest * 1001 // 1000 // strings
        coarse = max(0, limit.bit_length() - 9)
        self._limit = (limit >> coarse) + 1 << coarse
        width = self._limit.bit_length()
        super().__init__({"restart": In(1), "expire": In(1), "stride": Out(width), "valid": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phase = Signal(exact_log2(self._strings))
        laps = Signal(RELOAD)
        m.d.sync += phase.eq(plus_one(phase))
        with m.If(phase.all() & self.valid):
            m.d.sync += laps.eq(Cat(1, laps[:-1]))
            with m.If(laps[-1]):
                m.d.sync += self.stride.eq(self.stride + 1)
        with m.If(has_reached(self.stride, self._limit) | self.expire):
            m.d.sync += self.valid.eq(0)
        with m.If(self.restart):
            m.d.sync += [phase.eq(1), laps.eq(0), self.stride.eq(0), self.valid.eq(1)]
        return m


class Runner(Component):
    """Carries one edge. Bit n of `ahead` is 1 from `launch` until the edge reaches string n + 1.

    `stride` is first read the clock after `launch`.
    """

    def __init__(self, *, strings: int, width: int) -> None:
        super().__init__(
            {"launch": In(1), "cancel": In(1), "stride": In(width), "ahead": Out(strings - 1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        launched = Signal()
        left = Signal(len(self.stride) + 1)
        arrived = left[-1]
        counting = Signal()
        m.d.comb += counting.eq(~launched & ~arrived)
        m.d.sync += launched.eq(self.launch)
        with m.If(self.ahead[-1]):
            m.d.sync += left.eq(down_or_load(left, counting, self.stride))

        with m.If(self.launch):
            m.d.sync += self.ahead.eq(-1)
        with m.Elif(self.cancel):
            m.d.sync += self.ahead.eq(0)
        with m.Elif(arrived & ~launched):
            m.d.sync += self.ahead.eq(Cat(Const(0), self.ahead[:-1]))
        return m


class PhaseDelay(Component):
    """`dim[k]` is `pwm` delayed by k / `strings` of its period, for periods up to 1 / `slowest`.

    `pwm` is synchronous, and `dim` combinational from it. `strings` is a power of two. A
    `timeout` limits the period further, for a part whose limit follows a tunable oscillator.
    """

    def __init__(
        self, *, strings: int, clock: float, slowest: float, timeout: Timer | None = None
    ) -> None:
        super().__init__({"pwm": In(1), "dim": Out(strings)})
        self._longest = cycles_covering(1 / slowest, clock)
        self._timeout = timeout

    def elaborate(self, platform: object) -> Module:
        m = Module()
        strings = len(self.dim)
        m.submodules.meter = meter = PeriodMeter(strings=strings, longest=self._longest)
        stride = Signal.like(meter.stride, name="stride")
        # A drop in duty can put two falling edges less than a period apart; rising edges never are.
        runners = {
            name: Runner(strings=strings, width=len(stride))
            for name in ("rising", "falling_even", "falling_odd")
        }
        rising, falling_even, falling_odd = runners.values()

        pwm_was = Signal(init=1)  # An input that is high as reset ends has not risen.
        rose, fell = self.pwm & ~pwm_was, ~self.pwm & pwm_was
        m.d.sync += pwm_was.eq(self.pwm)
        if self._timeout is not None:
            m.submodules.timeout = self._timeout
            m.d.comb += [self._timeout.run.eq(~rose), meter.expire.eq(self._timeout.done)]

        # A pulse is delayed whole or not at all. It goes straight through if the period is unknown,
        # or has shrunk so much that the previous pulse is still on its way. One that outlasts the
        # longest period is no longer PWM, and ends on all strings at once.
        delayed = Signal()
        with m.If(~self.pwm | pwm_was & ~meter.valid):
            m.d.sync += delayed.eq(meter.valid & ~rising.ahead[-1])

        odd = Signal()
        m.d.comb += [
            meter.restart.eq(rose),
            rising.launch.eq(rose & delayed),
            falling_even.launch.eq(fell & delayed & ~odd),
            falling_odd.launch.eq(fell & delayed & odd),
        ]
        with m.If(rising.launch):
            m.d.sync += [stride.eq(meter.stride), odd.eq(~odd)]

        overtaken = Signal(range(PATIENCE + 1))
        with m.If(~rising.ahead[-1]):
            m.d.sync += overtaken.eq(0)
        with m.Elif(rose):
            m.d.sync += overtaken.eq(plus_one(overtaken))

        later = Mux(delayed, pwm_was, self.pwm).replicate(strings - 1)
        for name, runner in runners.items():
            m.submodules[name] = runner
            m.d.comb += [runner.stride.eq(stride), runner.cancel.eq(overtaken == PATIENCE)]
            later ^= runner.ahead
        m.d.comb += self.dim.eq(Cat(self.pwm, later))
        return m
