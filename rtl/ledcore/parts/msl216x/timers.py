"""The options' durations in oscillator cycles, with the tolerances of docs/msl216x/rulings.md."""

from collections import Counter
from dataclasses import dataclass
from math import ceil

from amaranth import Module, Signal

from ...blocks.clock_enable import ClockEnable
from ...blocks.led_string import StringDelays
from ...blocks.register_file import RegisterFile
from ...blocks.timebase import Octaves, Ticks, Timebase
from ...timing import Delay, whole_number_of
from . import assumed
from .options import Options

NOMINAL = 20e6  # The oscillator, in hertz, at which the options' durations hold.
BOOT_LOAD = 42.5e-6  # The middle of M2's range.


@dataclass(frozen=True)
class Clocks:
    """The oscillator, and the strobes and delays that are made from it."""

    cycle: Signal
    timebase: Timebase
    string: StringDelays
    hold: Signal
    recalibration: Ticks


class Timers:
    """Refuses, by name, a duration that the oscillator cannot realise."""

    def __init__(self, options: Options, *, optimizers: int) -> None:
        def delay(name: str, late: float, pipeline: int, margin: float = 1) -> Delay:
            seconds = getattr(options, name) * margin
            return Delay.at_least(name, seconds, late=late, clock=NOMINAL, pipeline=pipeline)

        self.clock = options.clock
        unit = assumed.HOLDS_IN_STEP_HOLD / NOMINAL
        self._shortest_hold = whole_number_of("step_hold", options.step_hold, unit, "steps")
        self._recalibration = max(1, round(options.recalibration * NOMINAL / self._shortest_hold))
        self.open_verify = delay("open_verify", options.step_hold, 8)
        self.bus_timeout = delay("bus_timeout", options.bus_timeout / 30, 12)
        self.store_time = delay("store_time", options.store_time / 10, 6)
        # The margin keeps a period of exactly that length measurable.
        self.longest_period = delay("longest_period", options.longest_period * 0.04, 4, 1.01)
        slowest = min(assumed.OSCILLATOR_MHZ) * 1e6
        self.longest_clocks = ceil((self.longest_period.longest + 4) * options.clock / slowest)
        self._copies = Counter(
            [self.open_verify] * (optimizers + 1)
            + [self.bus_timeout] * 2
            + [self.store_time]
            + [self.longest_period] * 3
        )

    def boot_pace(self, registers: int) -> int:
        """Return the clocks that the boot load takes for each of its `registers`."""
        return round(BOOT_LOAD * self.clock / registers)

    def build(self, m: Module, registers: RegisterFile) -> Clocks:
        """Add the oscillator and the prescalers to `m`."""
        m.submodules.oscillator = oscillator = ClockEnable(
            clock=self.clock, megahertz=assumed.OSCILLATOR_MHZ
        )
        m.d.comb += oscillator.select.eq(registers.OSCFREQ)
        m.submodules.timebase = slow = Timebase(
            period=self._shortest_hold, delays=self._copies, enable=oscillator.cycle
        )
        m.submodules.holds = holds = Octaves(slow.tick)

        # Three half-lengths hold a blanking to 50 %, and five quarters a verification to 25 %.
        half = round(assumed.BLANKING_AT_0 * NOMINAL / 2)
        quarter = round(assumed.SHORT_VERIFY_AT_0 * NOMINAL / 4)
        m.submodules.prescaler = fast = Timebase(period=half, delays={}, enable=oscillator.cycle)
        m.submodules.fault_ticks = ticks = Octaves(fast.tick)
        above = (quarter // half).bit_length() - 1
        string = StringDelays(
            blanking=Ticks(3, ticks.every(registers.IERRCONF, name="blanking_tick")),
            short_verify=Ticks(5, ticks.every(registers.STRSCDLY, above=above, name="short_tick")),
            foldback_min_on=Ticks(0),  # O7
        )
        return Clocks(
            oscillator.cycle,
            slow,
            string,
            holds.every(registers.SETTLE, name="hold"),
            Ticks(self._recalibration, slow.tick, registers.RECALDLY),
        )
