"""The MSL2041 and MSL2042, wired from blocks."""

from typing import Any

from amaranth import Cat, Elaboratable, Module, Signal, Value
from amaranth.lib.wiring import connect

from ...blocks.cascade import Cascade
from ...blocks.i2c import BusTimeout, I2CTarget
from ...blocks.led_string import LedString
from ...blocks.logic import synchronised
from ...blocks.optimizer import Optimizer
from ...blocks.phase_delay import PhaseDelay
from ...blocks.power import under_power_control
from ...blocks.register_file import RegisterFile
from ...blocks.timebase import Timebase
from ..core import Core
from .options import Options
from .ports import pins
from .registers import BROADCAST_ID, DOWNSTEP_SIZES, UPSTEP_SIZES, register_map
from .timers import Timers

STRINGS = 4
OPTIMIZER_STRINGS = ((0, 1), (2, 3))  # Table 7-1


class MSL204x(Core):
    """Everything but the way that `pwm` reaches the strings."""

    option_set = Options
    options: Options

    def __init__(self, /, **settings: Any) -> None:
        super().__init__(**settings)
        self.registers = register_map(self.options.status_order)
        self._timers = Timers(self.options, strings=STRINGS, optimizers=len(OPTIMIZER_STRINGS))

    def _dimming(self, m: Module, pwm: Signal) -> Value:
        raise NotImplementedError

    def elaborate(self, platform: object) -> Elaboratable:
        m = Module()
        m.submodules.timebase = timebase = Timebase(
            period=self._timers.step_hold, delays=self._timers.copies
        )
        m.submodules.registers = registers = RegisterFile(self.registers)
        self._wire_bus(m, timebase, registers)
        strings = self._wire_strings(m, timebase, registers)
        self._wire_faults(m, registers, strings)
        for index in range(len(OPTIMIZER_STRINGS)):
            self._wire_optimizer(m, timebase, registers, strings, index)
        m.d.comb += [self.istr.eq(registers.ISTR), registers.FBIGNDSTAT.eq(self.fbi_grounded)]

        return under_power_control(m, self.en, self.temp_trip, self.temp_warm)

    def _wire_bus(self, m: Module, timebase: Timebase, registers: RegisterFile) -> None:
        m.submodules.i2c = i2c = I2CTarget(
            clock=self.options.clock, address=self.options.address, broadcast_id=BROADCAST_ID
        )
        m.submodules.timeout = timeout = BusTimeout(timebase, self._timers.bus_timeout)
        connect(m, i2c.registers, registers.bus)
        m.d.comb += [
            i2c.scl_i.eq(self.scl_i),
            i2c.sda_i.eq(self.sda_i),
            self.sda_oe.eq(i2c.sda_oe),
            timeout.enable.eq(registers.I2CTOEN),
            timeout.lines.eq(i2c.lines),
            i2c.abort.eq(timeout.expired),
        ]

    def _wire_strings(
        self, m: Module, timebase: Timebase, registers: RegisterFile
    ) -> list[LedString]:
        dim = self._dimming(m, synchronised(m, self.pwm))
        sink_error = synchronised(m, self.sink_error)
        drain_high = synchronised(m, self.drain_high)
        strings = [LedString(timebase, self._timers.string) for _ in range(STRINGS)]
        for n, string in enumerate(strings):
            m.submodules[f"string{n}"] = string
            m.d.comb += [
                string.dim.eq(dim[n]),
                string.sink_error.eq(sink_error[n]),
                string.drain_high.eq(drain_high[n]),
                string.enabled.eq(registers.STRnEN[n]),
                string.awake.eq(~registers.SLEEP),
                string.detect_short.eq(registers.STRSCFEN),
                string.fold_back.eq(registers.FLDBKEN & registers.STRSCFEN),
                self.gate[n].eq(string.gate),
                self.foldback[n].eq(string.foldback),
            ]
        return strings

    def _wire_faults(self, m: Module, registers: RegisterFile, strings: list[LedString]) -> None:
        """Figure 7-1."""
        m.d.comb += [
            registers.OCn_set.eq(Cat(string.open for string in strings)),
            registers.SCn_set.eq(Cat(string.short for string in strings)),
            Cat(string.faulted for string in strings).eq(registers.OCn | registers.SCn),
            registers.FLTBDRV.eq(self.fltb_oe),
        ]
        any_open = (registers.OCn & registers.FLTMASKn).any()
        any_short = (registers.SCn & registers.FLTMASKn).any()
        m.d.sync += [
            registers.STROCFLT.eq(any_open),
            registers.STRSCFLT.eq(any_short),
            self.fltb_oe.eq(any_open | any_short),
        ]

    def _wire_optimizer(
        self,
        m: Module,
        timebase: Timebase,
        registers: RegisterFile,
        strings: list[LedString],
        index: int,
    ) -> None:
        own = [strings[n] for n in OPTIMIZER_STRINGS[index]]
        m.submodules[f"cascade{index + 1}"] = cascade = Cascade()
        m.submodules[f"optimizer{index + 1}"] = optimizer = Optimizer(
            timebase,
            open_verify=self._timers.open_verify,
            recalibration_holds=self._timers.recalibration_holds,
            up_sizes=UPSTEP_SIZES,
            down_sizes=DOWNSTEP_SIZES,
        )
        m.d.comb += [
            optimizer.enabled.eq(registers.FBOEN & ~registers.SLEEP),
            optimizer.ignore_errors.eq(registers.ICHKDIS),
            optimizer.recalibrate.eq(registers.ACALEN),
            optimizer.upstep.eq(registers.UPSTEP),
            optimizer.downstep.eq(registers.DOWNSTEP),
            optimizer.has_strings.eq(Cat(s.watched for s in own).any()),
            optimizer.sensed.eq(Cat(s.sensed for s in own).any()),
            optimizer.error.eq(Cat(s.sensed & s.sink_error for s in own).any()),
            optimizer.in_control.eq(cascade.in_control),
            (registers.FBODAC1, registers.FBODAC2)[index].eq(optimizer.code),
            cascade.code.eq(optimizer.code),
            cascade.fbi.eq((self.fbi1, self.fbi2)[index]),
            cascade.fbi_grounded.eq(self.fbi_grounded[index]),
            (self.fbo1, self.fbo2)[index].eq(cascade.fbo),
        ]
        m.d.sync += optimizer.restart.eq(Cat(s.open for s in own).any())
        detect_open = Signal(name=f"detect_open{index + 1}")
        m.d.sync += detect_open.eq(optimizer.exhausted & registers.STROCFEN & ~registers.ICHKDIS)
        m.d.comb += [string.detect_open.eq(detect_open) for string in own]
        if self.options.idle_optimizer == "pass_through":
            m.d.comb += cascade.stand_aside.eq(~optimizer.has_strings)


class MSL2041(MSL204x):
    """Four strings, each with its own PWM input."""

    part = "msl2041"
    summary = "Atmel MSL2041: four LED strings, each with its own PWM input"
    pins = pins(pwm_inputs=STRINGS)

    def _dimming(self, m: Module, pwm: Signal) -> Value:
        return pwm


class MSL2042(MSL204x):
    """Four strings, a quarter of a period apart, from one PWM input."""

    part = "msl2042"
    summary = "Atmel MSL2042: four LED strings, a quarter period apart, from one PWM input"
    pins = pins(pwm_inputs=1)

    def _dimming(self, m: Module, pwm: Signal) -> Value:
        m.submodules.phase_delay = delay = PhaseDelay(
            strings=STRINGS, clock=self.options.clock, slowest=20
        )
        m.d.comb += delay.pwm.eq(pwm)
        return delay.dim
