"""The MAX16838, wired from blocks. Names such as C2 are those of docs/max16838/rulings.md."""

from typing import Any

from amaranth import Module, ResetInserter, Signal, Value

from ...blocks.logic import synchronised
from ...blocks.narrow_pulse import NarrowPulse
from ...blocks.oscillator import Oscillator
from ...blocks.power import PowerControl
from ...blocks.soft_start import SoftStart
from ...blocks.string_pair import StringPair
from ...blocks.switch import DutyLimit, SwitchLatch
from ...blocks.timebase import Timebase
from ..core import Core
from .options import Options
from .ports import PINS
from .timers import SOFT_START_BITS, Timers

NARROW_CYCLES = 5


class MAX16838(Core):
    """Two strings and their converter."""

    part = "max16838"
    summary = "Maxim MAX16838: two LED strings with a boost or SEPIC controller"
    option_set = Options
    options: Options
    pins = PINS

    def __init__(self, /, **settings: Any) -> None:
        super().__init__(**settings)
        self._timers = Timers(self.options)

    def elaborate(self, platform: object) -> Module:
        running = Module()
        dim = synchronised(running, self.dim)
        over_voltage = synchronised(running, self.over_voltage)
        oscillator = self._wire_oscillator(running)
        paused = self._wire_dimming(running, oscillator, dim)
        self._wire_switch(running, oscillator, inhibit=paused | over_voltage)
        fault = self._wire_strings(running, dim, over_voltage)

        m = Module()
        m.submodules.power = power = PowerControl(lockout=True)
        m.submodules.running = ResetInserter(power.off)(running)
        m.d.comb += [
            power.en.eq(self.en),
            power.lockout.eq(self.uvlo),
            power.temp_trip.eq(self.temp_trip),
            power.temp_warm.eq(self.temp_warm),
        ]
        m.d.sync += self.flt_oe.eq(power.overheated | fault)  # P3
        return m

    def _wire_oscillator(self, m: Module) -> Oscillator:
        m.submodules.oscillator = oscillator = Oscillator(
            period=self._timers.period, shortest=self._timers.shortest_cycle
        )
        m.d.comb += oscillator.sync.eq(synchronised(m, self.sync))
        return oscillator

    def _wire_dimming(self, m: Module, oscillator: Oscillator, dim: Signal) -> Value:
        """Return 1 while the converter is to wait for the next pulse (D2, D4)."""
        m.submodules.width = width = NarrowPulse(period=self._timers.period, cycles=NARROW_CYCLES)
        m.d.comb += [
            width.age.eq(oscillator.age),
            width.wrap.eq(oscillator.wrap),
            width.dim.eq(dim),
            self.ov_regulate.eq(width.narrow),
        ]
        paused = ~(dim | width.brief | width.narrow)
        m.d.sync += self.comp_hold.eq(paused)
        return paused

    def _wire_switch(self, m: Module, oscillator: Oscillator, *, inhibit: Value) -> None:
        timers = self._timers
        m.submodules.duty = duty = DutyLimit(period=timers.period, share=timers.duty)
        m.submodules.switch = switch = SwitchLatch(
            period=timers.period, blanking=timers.blanking, rest_ratio=timers.rest_ratio
        )
        peak_current = synchronised(m, self.peak_current)
        for block in duty, switch:
            m.d.comb += [block.age.eq(oscillator.age), block.wrap.eq(oscillator.wrap)]
        m.d.comb += [
            switch.tripped.eq(peak_current | synchronised(m, self.current_limit)),
            switch.stop.eq(inhibit | duty.reached),
            # With the strings all but dark, even the shortest pulses would overcharge the output.
            switch.skip.eq(inhibit | (self.ov_regulate & peak_current)),
            self.ndrv.eq(switch.on),
        ]

    def _wire_strings(self, m: Module, dim: Signal, over_voltage: Signal) -> Value:
        """Return 1 while a string is at fault."""
        timers = self._timers
        m.submodules.timebase = timebase = Timebase(
            period=timers.soft_start_step, delays=timers.copies
        )
        m.submodules.strings = strings = StringPair(
            timebase, settling=timers.settling, short_delay=timers.short_delay
        )
        m.submodules.ramp = ramp = SoftStart(bits=SOFT_START_BITS)
        m.d.comb += [
            strings.dim.eq(dim),
            strings.detect.eq(~self.ov_regulate),
            strings.over_voltage.eq(over_voltage),
            strings.out_regulated.eq(synchronised(m, self.out_regulated)),
            strings.out_low.eq(synchronised(m, self.out_low)),
            strings.short_level1.eq(synchronised(m, self.short_level1)),
            strings.short_level2.eq(synchronised(m, self.short_level2)),
            self.sink_on.eq(strings.sink_on),
            self.in_loop.eq(strings.in_loop),
            ramp.tick.eq(timebase.tick),
            ramp.arrived.eq(strings.regulated),
            self.soft_start.eq(ramp.step),
            self.soft_start_done.eq(ramp.done),
        ]
        return strings.fault
