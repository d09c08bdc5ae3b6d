"""An efficiency optimizer: finds the lowest supply voltage that keeps its strings regulated."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import Component, In, Out
from amaranth.utils import exact_log2

from ..timing import Delay
from .logic import lookup
from .timebase import Ticks, Timebase, Timer

HEADROOM = 3  # 8.2.12: codes kept between an error and the resting point


class Optimizer(Component):
    """Steers `code`, where higher means a lower supply voltage (rulings E1 to E7 and E9).

    It decides at each `timebase.tick`, on what it saw since the last; `code` follows two clocks
    later. `up_sizes` and `down_sizes` give the step for each value of `upstep` and `downstep`,
    which are named for the way that the voltage moves; `headrooms` does the same for `headroom`.

    A part whose hold is programmable gives its own `hold` strobe, and `recalibration_holds` as
    ticks of which each `hold` follows one by a clock.
    """

    enabled: In(1)
    ignore_errors: In(1)  # ICHKDIS
    recalibrate: In(1)  # ACALEN
    upstep: In(2)
    downstep: In(2)
    headroom: In(2)
    has_strings: In(1)
    sensed: In(1)  # One of its strings is sensed now,
    error: In(1)  # and out of regulation.
    restart: In(1)  # Strobe: calibrate afresh.
    in_control: In(1)  # No optimizer before this one in a chain is asking for more voltage.

    code: Out(8)
    exhausted: Out(1)  # The code has been 0 for `open_verify`.
    first: Out(1, init=1)  # The first calibration, or its back-off, is under way.
    searching: Out(1)  # It is calibrating, and free to raise the code.
    stuck: Out(1)  # Strobe: calibration would raise the code, but that is 255.

    def __init__(
        self,
        timebase: Timebase,
        *,
        open_verify: Delay,
        recalibration_holds: int | Ticks,
        up_sizes: Sequence[int],
        down_sizes: Sequence[int],
        headrooms: Sequence[int] = (HEADROOM,),
        hold: Value | None = None,
    ) -> None:
        super().__init__()
        self._timebase = timebase
        self._open_verify = open_verify
        self._recalibration_holds = recalibration_holds
        self._up_sizes = up_sizes
        self._down_sizes = down_sizes
        self._headrooms = headrooms
        self._hold = timebase.tick if hold is None else hold

    def _interval(self) -> Timer:
        if isinstance(self._recalibration_holds, Ticks):
            return self._timebase.timer(self._recalibration_holds)
        return Timer(self._recalibration_holds - 1, self._hold)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        tick, first = self._hold, self.first

        climbing = Signal(init=1)
        # 0 at rest, 1 while the supply settles, and otherwise one more than the codes still owed.
        backoff = Signal(range(max(self._headrooms) + 1))
        was_sensed, was_in_error = Signal(), Signal()
        at_zero = Signal(init=1)
        step = Signal(signed(4))

        m.submodules.at_full_supply = at_full_supply = self._timebase.timer(self._open_verify)
        m.submodules.interval = interval = self._interval()
        m.d.sync += at_zero.eq(self.code == 0)
        m.d.comb += [
            at_full_supply.run.eq(at_zero),
            self.exhausted.eq(at_full_supply.done),
            interval.run.eq(~first & ~(tick & interval.done)),
        ]

        forced, overruled = Signal(), Signal()
        m.d.sync += [
            forced.eq(self.enabled & self.ignore_errors),
            overruled.eq(~self.enabled | self.ignore_errors | ~self.has_strings),
        ]
        fall = step.eq(lookup([-size for size in self._up_sizes], self.upstep, len(step)))
        rise = step.eq(Mux(first, lookup(self._down_sizes, self.downstep, len(step)), 1))
        after_step = [
            max(1, (now or headroom + 1) - size)
            for headroom in self._headrooms
            for size in self._up_sizes
            for now in range(1 << len(backoff))
        ]
        state = Cat(backoff, self.upstep, self.headroom)[: exact_log2(len(after_step))]
        back_off = [fall, backoff.eq(lookup(after_step, state, len(backoff)))]

        at_top = self.code.all()
        m.d.sync += [
            self.searching.eq(climbing & ~overruled & ~at_top & self.in_control),
            self.stuck.eq(0),
        ]

        m.d.sync += [
            step.eq(0),
            was_sensed.eq(self.sensed | was_sensed & ~tick),
            was_in_error.eq(self.error | was_in_error & ~tick),
        ]
        with m.If(backoff == 1):
            m.d.sync += first.eq(0)

        with m.If(tick):
            with m.If(forced):
                m.d.sync += rise
            with m.Elif(overruled):
                m.d.sync += fall
            with m.Elif(backoff == 1):
                m.d.sync += backoff.eq(0)
            with m.Elif((backoff != 0) | was_in_error & ~at_zero):
                m.d.sync += [*back_off, climbing.eq(0)]
            with m.Elif(~was_in_error & (climbing | interval.done & self.recalibrate)):
                m.d.sync += climbing.eq(1)
                with m.If(was_sensed & self.in_control):
                    m.d.sync += [rise, self.stuck.eq(at_top)]

        with m.If(overruled | self.restart):
            m.d.sync += [first.eq(1), climbing.eq(1), backoff.eq(0)]
            m.d.sync += [was_sensed.eq(0), was_in_error.eq(0)]

        moved = Signal(9)
        m.d.comb += moved.eq(self.code + step)
        m.d.sync += self.code.eq(Mux(moved[8], (~step[-1]).replicate(8), moved[:8]))
        return m
