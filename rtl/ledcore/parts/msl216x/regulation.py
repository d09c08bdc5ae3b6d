"""The strings, their faults, and the optimizers that they are assigned to."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from ...blocks.cascade import Cascade
from ...blocks.led_string import LedString
from ...blocks.logic import synchronised
from ...blocks.optimizer import Optimizer
from ...blocks.register_file import RegisterFile
from . import assumed
from .layout import Layout
from .timers import Clocks, Timers


class Regulation(Component):
    """Rulings O1 to O9 and S9. Each string is lit while its `dim` and `allowed` are high."""

    def __init__(
        self,
        layout: Layout,
        registers: RegisterFile,
        timers: Timers,
        clocks: Clocks,
        *,
        pass_through: bool,
    ) -> None:
        strings = len(layout.strings)
        super().__init__(
            dict.fromkeys(("dim", "sink_error", "drain_high"), In(strings))
            | {"allowed": In(1), "fbi": In(8).array(layout.chained)}
            | {"fbi_grounded": In(layout.chained), "fbo": Out(8).array(layout.optimizers)}
            | {"gate": Out(strings), "foldback": Out(strings), "fltb_oe": Out(1)}
        )
        self._layout = layout
        self._registers = registers
        self._timers = timers
        self._clocks = clocks
        self._pass_through = pass_through

    def _each_string(self, pattern: str) -> list[Signal]:
        return [getattr(self._registers, pattern.format(n)) for n in self._layout.strings]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        registers, clocks = self._registers, self._clocks
        strings = self._wire_strings(m)
        numbers = range(1, self._layout.optimizers + 1)
        optimizers = {n: self._wire_optimizer(m, n, strings) for n in numbers}

        # A string with no optimizer is taken to have had full voltage from the start (O2).
        m.submodules.since_boot = since_boot = clocks.timebase.timer(self._timers.open_verify)
        m.d.comb += since_boot.run.eq(1)
        exhausted, full_duty = Signal(4), Signal(4)  # For each value of FBOSET.
        for code, number in enumerate(assumed.FBOSET_OPTIMIZERS):
            optimizer = optimizers.get(number or 0)
            at_limit = since_boot.done if optimizer is None else optimizer.exhausted
            m.d.sync += exhausted[code].eq(at_limit & registers.STROCFEN & ~registers.ICHKDIS)
            if optimizer is not None:
                wanted = Mux(optimizer.first, ~registers.INITPWM, registers.ACAL100)
                m.d.sync += full_duty[code].eq(optimizer.searching & wanted)
        checked, assigned = self._each_string("FEN{}"), self._each_string("FBOSET{}")
        for string, dim, fen, fboset in zip(strings, self.dim, checked, assigned, strict=True):
            m.d.comb += [
                string.dim.eq(dim | full_duty.bit_select(fboset, 1)),
                string.detect_short.eq(fen & registers.STRSCFEN),
                string.detect_open.eq(fen & exhausted.bit_select(fboset, 1)),
            ]

        m.d.comb += [
            registers.FBOINITCAL.eq(Cat(o.searching & o.first for o in optimizers.values()).any()),
            registers.FBOCAL.eq(Cat(o.searching & ~o.first for o in optimizers.values()).any()),
            registers.FBOOCFLT.eq(Cat(getattr(registers, f"FBO{n}OC") for n in numbers).any()),
        ]
        m.d.sync += [
            registers.STROCFLT.eq(Cat(self._each_string("OC{}")).any()),
            registers.STRSCFLT.eq(Cat(self._each_string("SC{}")).any()),
            self.fltb_oe.eq(registers.FLTBDRV),
        ]
        faults = ("FBOOCFLT", "STROCFLT", "STRSCFLT", "GSCMAXFLT", "PHIMAXFLT")
        m.d.comb += registers.FLTBDRV.eq(Cat(getattr(registers, name) for name in faults).any())
        return m

    def _wire_strings(self, m: Module) -> list[LedString]:
        registers = self._registers
        sink_error = synchronised(m, self.sink_error)
        drain_high = synchronised(m, self.drain_high)
        awake = Signal()
        m.d.sync += awake.eq(self.allowed & ~registers.SLEEP)
        strings = []
        for bit, n in enumerate(self._layout.strings):
            string = LedString(self._clocks.timebase, self._clocks.string)
            m.submodules[f"string{n}"] = string
            m.d.comb += [
                string.sink_error.eq(sink_error[bit]),
                string.drain_high.eq(drain_high[bit]),
                string.enabled.eq(getattr(registers, f"STR{n}EN")),
                string.awake.eq(awake),
                string.fold_back.eq(registers.FLDBKEN),
                string.faulted.eq(getattr(registers, f"OC{n}") | getattr(registers, f"SC{n}")),
                getattr(registers, f"OC{n}_set").eq(string.open),
                getattr(registers, f"SC{n}_set").eq(string.short),
                self.gate[bit].eq(string.gate),
                self.foldback[bit].eq(string.foldback),
            ]
            strings.append(string)
        return strings

    def _wire_optimizer(self, m: Module, number: int, strings: list[LedString]) -> Optimizer:
        registers, clocks, index = self._registers, self._clocks, number - 1
        m.submodules[f"cascade{number}"] = cascade = Cascade()
        m.submodules[f"optimizer{number}"] = optimizer = Optimizer(
            clocks.timebase,
            open_verify=self._timers.open_verify,
            recalibration_holds=clocks.recalibration,
            up_sizes=assumed.DECRSTEP_SIZES,
            down_sizes=assumed.INCRSTEP_SIZES,
            headrooms=assumed.HDRMSTEP_SIZES,
            hold=clocks.hold,
        )
        code = assumed.FBOSET_OPTIMIZERS.index(number)
        own = Cat(fboset == code for fboset in self._each_string("FBOSET{}"))

        def any_own(bits: list[Value]) -> Value:
            return (own & Cat(bits)).any()

        # This must be right as the boot load ends, or `fbo` would stand aside for a clock.
        has_strings = Signal(name=f"has_strings{number}", reset_less=True)
        m.d.sync += [
            has_strings.eq(any_own([s.watched for s in strings])),
            optimizer.sensed.eq(any_own([s.sensed for s in strings])),
            optimizer.error.eq(any_own([s.sensed & s.sink_error for s in strings])),
            optimizer.restart.eq(any_own([s.open for s in strings])),
        ]
        chained = index < self._layout.chained
        m.d.comb += [
            optimizer.enabled.eq(registers.FBOEN & ~registers.SLEEP),
            optimizer.has_strings.eq(has_strings),
            optimizer.ignore_errors.eq(registers.ICHKDIS),
            optimizer.recalibrate.eq(registers.ACALEN),
            optimizer.upstep.eq(registers.DECRSTEP),
            optimizer.downstep.eq(registers.INCRSTEP),
            optimizer.headroom.eq(registers.HDRMSTEP),
            optimizer.in_control.eq(cascade.in_control),
            getattr(registers, f"FBODAC{number}").eq(optimizer.code),
            getattr(registers, f"FBO{number}ACT").eq(optimizer.enabled & optimizer.has_strings),
            cascade.code.eq(optimizer.code),
            cascade.fbi.eq(self.fbi[index] if chained else Const(0)),
            cascade.fbi_grounded.eq(self.fbi_grounded[index] if chained else Const(1)),
            cascade.stand_aside.eq(self._pass_through & ~optimizer.has_strings),
            self.fbo[index].eq(cascade.fbo),
        ]

        found_open = getattr(registers, f"FBO{number}OC")
        with m.If(optimizer.stuck & registers.FBOOCFEN & getattr(registers, f"FBO{number}OCEN")):
            m.d.sync += found_open.eq(1)
        with m.Elif(registers.FBOOCFLT_strobe & registers.FBOOCFLT_data):
            m.d.sync += found_open.eq(0)
        return optimizer
