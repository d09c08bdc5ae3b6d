"""Decides when each string is to be lit: by the PWM engine, or straight from `pwm`."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal
from amaranth.lib.wiring import Component, In, Out

from ...blocks.intensity import STEPS, IntensityScaler
from ...blocks.logic import lookup, plus_one, synchronised
from ...blocks.phase_delay import PhaseDelay
from ...blocks.pwm_engine import PwmEngine
from ...blocks.register_ram import RamRegisterFile
from .layout import POSITIONS, Layout
from .registers import ALTPWM, ALTSTRSET, PWM, STRSET, word
from .timers import Clocks, Timers

# The steps of one string's turn that follow the scaler's. Two rounds of all strings, and a wait
# for the host at each fetch, must fit in the set-up time of W6.
FETCH_DELAY, OFFER, FETCH_WIDTH = range(STEPS, STEPS + 3)


class Dimming(Component):
    """Rulings W1 to W9. `allowed` is the part of W8 that PWMCTRL0 and `pwm` decide."""

    def __init__(
        self, layout: Layout, registers: RamRegisterFile, timers: Timers, clocks: Clocks
    ) -> None:
        super().__init__(
            dict.fromkeys(("pwm", "gsc_tick", "phi_tick", "phi_edge"), In(1))
            | {"dim": Out(len(layout.strings)), "allowed": Out(1)}
        )
        self._layout = layout
        self._registers = registers
        self._timers = timers
        self._clocks = clocks

    def elaborate(self, platform: object) -> Module:
        m = Module()
        registers = self._registers
        pwm = synchronised(m, self.pwm)
        m.submodules.engine = engine = PwmEngine(len(self.dim))
        m.d.comb += [
            engine.tick.eq(self.gsc_tick),
            engine.sync.eq(self.phi_tick),
            engine.zero.eq(self.phi_edge),
            engine.rules.phased.eq(registers.PHADLYEN),
            engine.rules.run_on.eq(registers.OVRFLOEN),
            engine.rules.run_on_zero.eq(registers.OVRFLOZEN),
            engine.rules.carry.eq(registers.PHOVRFLOEN),
            engine.rules.carry_zero.eq(registers.PHOVRFLOZEN),
            word(registers, "GSCPCNT").eq(engine.length),
            self.allowed.eq(registers.PWMEN & (pwm | registers.PWMDIRECT | ~registers.PWMGLBLEN)),
        ]
        self._offer_settings(m, engine, pwm)
        m.d.sync += self.dim.eq(Mux(registers.PWMDIRECT, self._spread(m, pwm), engine.dim))
        return m

    def _offer_settings(self, m: Module, engine: PwmEngine, pwm: Signal) -> None:
        """Go round the strings for ever, taking a delay and a scaled width from one set (W5)."""
        registers, table, settings = self._registers, self._registers.table, engine.settings
        m.submodules.scaler = scaler = IntensityScaler()
        step = Signal(range(FETCH_WIDTH + 1), init=FETCH_WIDTH)
        string = Signal(range(len(self.dim)))
        alternate = Signal(reset_less=True)  # It must be right as the boot load ends.
        was_alternate = Signal()
        m.d.sync += alternate.eq(registers.ALTEN | registers.EXTALTEN & pwm)
        with m.If(~(table.fetch & table.busy)):
            m.d.sync += step.eq(Mux(scaler.load, 0, plus_one(step)))
        with m.If(scaler.load):
            m.d.sync += was_alternate.eq(alternate)
        with m.If(settings.offer):
            m.d.sync += string.eq(plus_one(string))

        number = lookup(self._layout.strings, string, (POSITIONS - 1).bit_length())
        start = Mux(scaler.load, Mux(alternate, ALTPWM, PWM), Mux(was_alternate, ALTSTRSET, STRSET))
        intensity = Mux(alternate, registers.ALTGINT, registers.GINT)
        m.d.comb += [
            table.word.eq(start >> 1 | number),
            table.fetch.eq(scaler.load | (step == FETCH_DELAY)),
            scaler.load.eq(step == FETCH_WIDTH),
            scaler.run.eq(lookup([n < STEPS for n in range(1 << len(step))], step, 1)),
            scaler.step.eq(step),
            scaler.width.eq(table.data),
            scaler.intensity.eq(Mux(registers.GINTEN, intensity, 255)),
            scaler.plus_one.eq(registers.GINTEN & registers.GINTPLUS1EN),
            registers.GINTMULERR_set.eq(scaler.overflow),
            settings.offer.eq(step == OFFER),
            settings.string.eq(string),
            settings.delay.eq(table.data),
            settings.width.eq(scaler.scaled),
        ]

    def _spread(self, m: Module, pwm: Signal) -> Cat:
        """Return `pwm` for each string. A phase delay held in reset passes it straight on."""
        delay = PhaseDelay(
            strings=POSITIONS,
            clock=self._timers.clock,
            slowest=self._timers.clock / self._timers.longest_clocks,
            timeout=self._clocks.timebase.timer(self._timers.longest_period),
        )
        unspread = Signal()
        m.submodules.phase_delay = ResetInserter(unspread)(delay)
        m.d.comb += [
            unspread.eq(~(self._registers.PWMDIRECT & self._registers.PHADLYEN)),
            delay.pwm.eq(pwm),
        ]
        return Cat(delay.dim[n] for n in self._layout.strings)
