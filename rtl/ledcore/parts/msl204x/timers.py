"""The options' durations in clocks, each with its tolerance from docs/msl204x/rulings.md."""

from collections import Counter

from ...blocks.led_string import StringDelays
from ...timing import Delay, whole_number_of
from .options import Options


class Timers:
    """Refuses, by name, a duration that the clock cannot realise."""

    def __init__(self, options: Options, *, strings: int, optimizers: int) -> None:
        clock = options.clock

        def delay(name: str, late: float, pipeline: int) -> Delay:
            seconds = getattr(options, name)
            return Delay.at_least(name, seconds, late=late, clock=clock, pipeline=pipeline)

        self.step_hold = whole_number_of("step_hold", options.step_hold, 1 / clock, "clock periods")
        self.recalibration_holds = whole_number_of(
            "recalibration", options.recalibration, self.step_hold / clock, "step_hold periods"
        )
        blanking = delay("blanking", 1e-6, 2)
        short_verify = delay("short_verify", options.short_verify / 20, 5)
        foldback_min_on = delay("foldback_min_on", options.foldback_min_on / 10, 1)
        self.string = StringDelays(blanking, short_verify, foldback_min_on)
        self.open_verify = delay("open_verify", options.step_hold, 5)
        self.bus_timeout = delay("bus_timeout", options.bus_timeout / 30, 12)
        self.copies = Counter(
            [blanking, short_verify, foldback_min_on] * strings
            + [self.open_verify] * optimizers
            + [self.bus_timeout] * 2
        )
