"""The functional coverage of the MAX16838: what its datasheet and rulings tell apart."""

from itertools import product

from ledcore_sim.models.max16838.timers import (
    STEPS,
)

from ..coverage.functional import Cover
from . import observers
from .bench import (
    BOTH,
    FAULTS,
    LEVELS,
    MODES,
    OSCILLATORS,
    RUNNING,
    STRINGS,
    TEMPERATURES,
)
from .observers import BITS, COMPARATORS, EXCUSES, WIDTHS

TENTHS = range(10)
STATES = ("dark", "lit", "switch on", "narrow", "synchronised", "ramping", "ramped", *FAULTS)


def covers(part: str) -> list[Cover]:
    changes = [f"{a} to {b}" for a, b in product(TEMPERATURES, repeat=2) if a != b]
    short = {"level": LEVELS, "string": STRINGS}
    return [
        Cover(
            "power.off",
            "The part goes off in some state, and later restarts (P1).",
            observers.stops,
            cause=RUNNING,
            state=STATES,
        ),
        Cover(
            "power.restart",
            "It restarts after a time off, with `dim` at some level (P1, D1).",
            observers.stops,
            cause=RUNNING,
            length=["2 clocks or less", "longer"],
            dim=BITS,
        ),
        Cover(
            "power.temperature",
            "The temperature changes, with the part on or off (P2, P3).",
            observers.temperatures,
            change=changes,
            off_by=["nothing", "rst", "en", "uvlo"],
        ),
        Cover(
            "switch.pulse",
            "One cause alone ends a pulse on `ndrv` (C2 to C4, S2, D2).",
            observers.pulses,
            ended_by=[*COMPARATORS, "duty limit", "dim"],
            oscillator=OSCILLATORS,
            mode=MODES,
        ).excluding(
            "darkness does not stop the converter in narrow-pulse mode (D4)",
            ended_by="dim",
            mode="narrow",
        ),
        Cover(
            "switch.comparator",
            "A comparator trips in some part of a cycle (C2, C4, C6).",
            observers.trips,
            comparator=COMPARATORS,
            when=["blanking", "on-time", "off-time", "a whole cycle"],
            mode=MODES,
        ),
        Cover(
            "sync.train",
            "A train at some ratio to `frequency` is locked (S1).",
            observers.trains,
            ratio=["1.1", "between", "1.5"],
            shape=["high 50 ns", "low 50 ns", "wider"],
        ),
        Cover(
            "sync.loss", "A locked train stops at some level (S4).", observers.trains, stops_at=BITS
        ),
        Cover(
            "sync.spacing",
            "Two edges come at some ratio to `frequency` (S3).",
            observers.edges,
            ratio=["under 1", "1 to 1.1", "1.1 to 1.5", "over 1.5"],
        ),
        Cover(
            "sync.phase",
            "An edge comes in some tenth of a cycle (S3).",
            observers.edges,
            tenth=TENTHS,
        ),
        Cover(
            "sync.window",
            "An edge comes before 60 % of a cycle or after (S3, C5).",
            observers.edges,
            window=["shut", "open"],
            ndrv=BITS,
        ),
        Cover(
            "dim.pulse",
            "A pulse of some width starts in some mode (D1, D3).",
            observers.dimming,
            width=WIDTHS,
            mode=MODES,
            oscillator=OSCILLATORS,
        ),
        Cover(
            "dim.phase",
            "A pulse that decides the mode starts in some tenth of a cycle (D3).",
            observers.dimming,
            width=[WIDTHS[2], WIDTHS[4]],
            tenth=TENTHS,
        ),
        Cover(
            "dim.gap",
            "Darkness of some length parts two pulses (D1, D3).",
            observers.dimming,
            gap=["2 clocks or less", "between", "4 ms or more"],
        ),
        Cover(
            "soft_start.step",
            "Soft start climbs to a step (T1).",
            observers.ramp,
            step=range(1, STEPS),
        ),
        Cover(
            "soft_start.end",
            "Soft start ends (T1, T2).",
            observers.ramp,
            ended_by=["time", "regulation"],
        ),
        Cover(
            "soft_start.pins",
            "OUT pins show regulation during soft start (T2, D5).",
            observers.ramp,
            out_regulated=range(1, BOTH + 1),
            strings=["dark", "settling", "settled"],
        ),
        Cover(
            "soft_start.early_end",
            "It ends early with some strings in the loop (T2).",
            observers.ramp,
            in_loop=range(BOTH + 1),
            mode=MODES,
        ).excluding("an early end needs a string in the loop (T2)", in_loop=0),
        Cover(
            "open.signs",
            "A string in the loop shows some of the signs of an open (F2, D4).",
            observers.signs_of_opens,
            string=STRINGS,
            out_low=BITS,
            over_voltage=BITS,
            lit=BITS,
            mode=MODES,
        ),
        Cover(
            "fault.found",
            "A fault is found, during soft start or after it (F2, F5).",
            observers.faults,
            fault=FAULTS,
            string=STRINGS,
            soft_start_done=BITS,
        ),
        Cover(
            "fault.second",
            "A string leaves the loop, with the other in some state (F1, F3).",
            observers.faults,
            fault=["open", "short_level2"],
            string=STRINGS,
            other=["well", "open", "cut off"],
        ).excluding(
            "a short needs a sound string to be compared with (F3)",
            fault="short_level2",
            other=["open", "cut off"],
        ),
        Cover(
            "short.ignored",
            "A comparator is high for over 6 us of no comparison (F3).",
            observers.shorts,
            **short,
            because=EXCUSES,
        ),
        Cover(
            "short.timer",
            "A timer gets past half way, and then something ends its run (F4, F5).",
            observers.shorts,
            **short,
            end=["falls", "pin low", "dark", "runs out"],
        ),
        Cover(
            "short.retry",
            "A pulse tries a verified short again (F6, F7).",
            observers.retries,
            **short,
            outcome=["still there", "gone", "too brief", "narrow"],
        ),
    ]
