"""Drives one LED string and watches it for opens and shorts (rulings D1 and F1 to F5)."""

from dataclasses import dataclass

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from ..timing import Delay
from .timebase import Ticks, Timebase


@dataclass(frozen=True)
class StringDelays:
    """The timers of one string."""

    blanking: Delay | Ticks
    short_verify: Delay | Ticks
    foldback_min_on: Delay | Ticks


class LedString(Component):
    """All inputs are synchronous. `gate` is `dim` one clock later, while `watched` and `awake`.

    `short` and `open` report verified faults; the caller latches them and raises `faulted`.
    """

    dim: In(1)
    enabled: In(1)
    awake: In(1)
    faulted: In(1)
    sink_error: In(1)
    drain_high: In(1)
    detect_short: In(1)
    detect_open: In(1)  # Open detection is on, and the supply has nothing more to give.
    fold_back: In(1)

    gate: Out(1)
    foldback: Out(1)
    watched: Out(1)  # The string counts for its optimizer.
    sensed: Out(1)  # The comparators are to be believed.
    short: Out(1)
    open: Out(1)

    def __init__(self, timebase: Timebase, delays: StringDelays) -> None:
        super().__init__()
        self._timebase = timebase
        self._delays = delays

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.blanking = blanking = self._timebase.timer(self._delays.blanking)
        m.submodules.suspicion = suspicion = self._timebase.timer(self._delays.short_verify)
        m.submodules.pulse_age = pulse_age = self._timebase.timer(self._delays.foldback_min_on)
        suspect = Signal()
        lit = self.dim & self.watched & self.awake
        stays_lit = lit & self.gate

        m.d.comb += [
            self.watched.eq(self.enabled & ~self.faulted),
            blanking.run.eq(self.gate),
            pulse_age.run.eq(self.gate),
            suspicion.run.eq(suspect),
            self.short.eq(self.sensed & self.drain_high & suspect & suspicion.done),
            self.open.eq(self.sensed & self.sink_error & self.detect_open),
        ]
        m.d.sync += [
            self.gate.eq(lit),
            self.sensed.eq(stays_lit & blanking.done),
            self.foldback.eq(stays_lit & pulse_age.done & suspect & self.fold_back),
        ]
        with m.If(self.faulted | ~self.detect_short):
            m.d.sync += suspect.eq(0)
        with m.Elif(self.sensed & self.awake):  # `sensed` is a clock behind `awake`.
            m.d.sync += suspect.eq(self.drain_high)
        return m
