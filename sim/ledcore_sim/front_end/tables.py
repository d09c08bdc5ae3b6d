"""The front end's values, and how its filters do on the modulators' streams."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ledcore.export.markdown import table
from ledcore.fpga.wrapper import LEAST_STEP_RATE

from ..design.values import show
from . import values
from .ladder import Ladder
from .streams import patterns
from .values import CIRCUITS, CODES, DIODE_DROP, FILTER, Circuit, divided, divider_top

FOLDED_CODES = (1, 5, 51, 127, 128, 254, 255)  # A period of each is ten times as long.


@dataclass(frozen=True)
class Result:
    """The worst `ripple` in codes, and the longest `settling` to within one code, in seconds."""

    output: str
    change: str
    ripple: float
    settling: float


@cache
def simulate() -> tuple[Result, ...]:
    """Run each filter at the slowest rate at which the modulators step."""
    full, folded = patterns(range(CODES)), patterns(FOLDED_CODES, folded=True)
    ramp = patterns(range(64), width=6)
    reference, step = CIRCUITS[0].reference, 1 / LEAST_STEP_RATE

    def run(
        ladder: Ladder, streams: Mapping[int, Sequence[int]], start: Sequence[int], end: int
    ) -> tuple[float, float]:
        code = ladder.full_scale / (max(streams) + 1)
        ripple = max(ladder.ripple(stream, step) for stream in streams.values())
        ways = (start, streams[end]), (streams[end], start)
        return ripple / code, max(ladder.settling(*way, step, code) for way in ways)

    return (
        Result("`fbo`", "0 and 255", *run(FILTER, full, full[0], 255)),
        Result("`iref`", "0 and 255", *run(reference, full, full[0], 255)),
        Result("`iref` in foldback", "255 and its tenth", *run(reference, folded, full[255], 255)),
        Result("`soft_start`", "0 and 63", *run(FILTER, ramp, ramp[0], 63)),
    )


def filter_table() -> str:
    rows = (
        (each.output, f"{each.ripple:.2f}", f"{each.settling * 1e6:.0f} µs", each.change)
        for each in simulate()
    )
    return table(("Output", "Worst ripple, in codes", "Settling", "Between"), rows)


def value_table() -> str:
    rows = ((name, job, *map(value, CIRCUITS)) for name, job, value in _values())
    return table(("Part", "Job", *(circuit.family for circuit in CIRCUITS)), rows)


def _values() -> Iterator[tuple[str, str, Callable[[Circuit], str]]]:
    def fixed(*amounts: tuple[float, str]) -> Callable[[Circuit], str]:
        return lambda _: ", ".join(show(*amount) for amount in amounts)

    def giving(ohms: float, result: float, unit: str) -> str:
        return f"{show(ohms, 'Ω')}: {show(result, unit)}"

    def threshold(volts: float, drop: float = 0.0) -> str:
        top = divider_top(volts + drop)
        return giving(top, divided(top) - drop, "V")

    def sense(ladder: Ladder) -> str:
        return giving(ladder.load, ladder.full_scale * (CODES - 1) / CODES, "V")

    yield "R1", "pull-down of a sigma-delta pad", fixed((values.FILTER_PULL_DOWN, "Ω"))
    yield "R2, C1", "first pole", fixed((FILTER.r1, "Ω"), (FILTER.c1, "F"))
    yield "R3, C2", "second pole", fixed((FILTER.r2, "Ω"), (FILTER.c2, "F"))
    yield "R4", "sense voltage at ISTR = 255", lambda c: sense(c.reference)
    yield "R5", "pull-down of a gate pad", fixed((values.GATE_PULL_DOWN, "Ω"))
    yield "R9", "gate voltage for `sink_error`", lambda c: threshold(c.open_threshold)
    yield (
        "R10",
        "drain voltage for `drain_high`",
        lambda c: threshold(c.chip.short_threshold, DIODE_DROP),
    )
    yield (
        "R11",
        "FBO current for one code",
        lambda c: giving(c.fbo_resistor, FILTER.full_scale / CODES / c.fbo_resistor, "A"),
    )
