"""Each observer finds one kind of event in a test's history, and describes it for `bins`."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise, product

from ledcore_sim.models.max16838.timers import (
    BLANKING,
    NARROW_CYCLES,
    SETTLING,
    SHORT_DELAY,
    STEPS,
    WIDE_CYCLES,
)
from ledcore_sim.timescale import MS, US

from ..coverage.functional import Fact, Observer
from .bench import (
    BOTH,
    LEVELS,
    RUNNING,
    STRINGS,
    SYNC_WIDTH,
    TEMPERATURES,
)
from .history import History

BITS = (0, 1)
COMPARATORS = ("peak_current", "current_limit", "over_voltage")
WIDTHS = ("under 1 us", "1 us", "under 5 cycles", "5 to 6 cycles", "6 cycles or more")
EXCUSES = ("dark", "narrow", "own pin low", "other pin low", "open", "other open", "other cut off")

_history = lru_cache(maxsize=1)(History)


def _observer(facts: Callable[[History], Iterable[Fact]]) -> Observer:
    return lambda trace: facts(_history(trace))


def _grade(value: float, last: str, *below: tuple[float, str]) -> str:
    """Return the name of the first limit that `value` is below, or else `last`."""
    return next((name for limit, name in below if value < limit), last)


def _tenth(history: History, time: int) -> int | None:
    """Return the tenth of a period in which `time` lies, if a pulse shows the cycle's start."""
    rises = [c.time for c in history.trace.changes("ndrv", time - history.period, time) if c.value]
    return (time - rises[-1]) * 10 // history.period if rises else None


@_observer
def stops(history: History) -> Iterator[Fact]:
    for (_, time), (restart, _) in pairwise(history.runs):
        level, before = history.level, time - 1
        states = {
            "lit" if level("sink_on", before) else "dark",
            "switch on" if level("ndrv", before) else None,
            "ramped" if level("soft_start_done", before) else "ramping",
            history.mode(time - history.latency),
            history.oscillator(before)[0],
            *(fault.kind for fault in history.flagged(before)),
        }
        yield {
            "cause": {port for port, on in RUNNING.items() if level(port, time) != on},
            "state": states,
            "length": "2 clocks or less" if restart - time <= 2 * history.clock else "longer",
            "dim": level("dim", restart),
        }


@_observer
def temperatures(history: History) -> Iterator[Fact]:
    def temperature(time: int) -> set[str]:
        now = {port: history.level(port, time) for port in ("temp_trip", "temp_warm")}
        return {name for name, levels in TEMPERATURES.items() if levels == now}

    for time, _, _ in history.trace.merged("temp_trip", "temp_warm"):
        off = {port for port in ("rst", "en", "uvlo") if history.level(port, time) != RUNNING[port]}
        changes = product(temperature(time - 1), temperature(time))
        yield {"change": {" to ".join(each) for each in changes}, "off_by": off or "nothing"}


@_observer
def pulses(history: History) -> Iterator[Fact]:
    for rise, fall in history.trace.spans("ndrv")[:-1]:
        oscillator, cycle = history.oscillator(rise)
        causes = [port for port in COMPARATORS if history.lately(port, 1, fall)]
        if fall - rise >= history.duty.least * cycle - 2 * history.clock:
            causes.append("duty limit")
        elif history.lately("dim", 1, fall) and history.lately("dim", 0, fall):
            causes.append("dim")
        if (
            len(causes) == 1
            and history.running(rise, fall)
            and history.oscillator(fall)[0] == oscillator
        ):
            yield {"ended_by": causes[0], "oscillator": oscillator, "mode": history.mode(fall)}


@_observer
def trips(history: History) -> Iterator[Fact]:
    for port in COMPARATORS:
        for start, end in history.trace.spans(port):
            mode, level = history.mode(start), history.level
            if not history.running(start, end) or not (mode == "narrow" or level("dim", start)):
                continue
            if end - start >= history.period:
                when = "a whole cycle"
            elif level("ndrv", start):
                when = "on-time" if level("ndrv", start - BLANKING) else "blanking"
            else:
                when = "off-time"
            yield {"comparator": port, "when": when, "mode": mode}


@_observer
def trains(history: History) -> Iterator[Fact]:
    trace = history.trace
    for edge, period in history.locked:
        low = edge - trace.changes("sync", edge - period, edge)[-1].time
        after = trace.changes("sync", edge + 1, edge + 3 * history.period)
        stopped = len(after) < 2 and edge + 3 * history.period < trace.end
        yield {
            "ratio": {1.1: "1.1", 1.5: "1.5"}.get(round(history.period / period, 3), "between"),
            "shape": {period - SYNC_WIDTH: "high 50 ns", SYNC_WIDTH: "low 50 ns"}.get(low, "wider"),
            "stops_at": history.level("sync", edge + 3 * history.period) if stopped else None,
        }


@_observer
def edges(history: History) -> Iterator[Fact]:
    for before, edge in pairwise(rise for rise, _ in history.trace.spans("sync")):
        ratio = round(history.period / (edge - before), 3)
        tenth = _tenth(history, edge)
        if history.running(edge, edge):
            yield {
                "ratio": _grade(
                    ratio, "over 1.5", (1, "under 1"), (1.1, "1 to 1.1"), (1.501, "1.1 to 1.5")
                ),
                "tenth": tenth,
                "window": None if tenth is None else "open" if tenth >= 6 else "shut",
                "ndrv": history.level("ndrv", edge),
            }


@_observer
def dimming(history: History) -> Iterator[Fact]:
    spans = history.trace.spans("dim")
    for rise, fall in spans:
        oscillator, cycle = history.oscillator(rise)
        limits = US, US + 1, NARROW_CYCLES * cycle, WIDE_CYCLES * cycle
        if history.running(rise, fall) and fall < history.trace.end:
            yield {
                "width": _grade(fall - rise, WIDTHS[-1], *zip(limits, WIDTHS, strict=False)),
                "mode": "narrow" if history.level("ov_regulate", rise) else "normal",
                "oscillator": oscillator,
                "tenth": _tenth(history, rise),
            }
    for (_, fall), (rise, _) in pairwise(spans):
        limits_of_gaps = (2 * history.clock + 1, "2 clocks or less"), (4 * MS, "between")
        yield {"gap": _grade(rise - fall, "4 ms or more", *limits_of_gaps)}


@_observer
def ramp(history: History) -> Iterator[Fact]:
    trace, level = history.trace, history.level
    for time, _, step in trace.changes("soft_start"):
        if step == level("soft_start", time - 1) + 1:
            yield {"step": step}
    for time, _ in trace.spans("soft_start_done"):
        if level("soft_start", time - history.latency) == STEPS - 1:
            yield {"ended_by": "time"}
        else:
            in_loop = max(level("in_loop", time - n * history.clock) for n in range(3))
            yield {"ended_by": "regulation", "in_loop": in_loop, "mode": history.mode(time)}
    for regulated, dim in product(range(1, BOTH + 1), BITS):
        levels = {**RUNNING, "out_regulated": regulated, "dim": dim, "soft_start_done": 0}
        for start, end in history.spans(levels):
            for time in start, end - 1:
                settling = trace.changes("dim", time - SETTLING, time + 1)
                strings = ("settling" if settling else "settled") if dim else "dark"
                yield {"out_regulated": regulated, "strings": strings}


@_observer
def signs_of_opens(history: History) -> Iterator[Fact]:
    for string in STRINGS:
        pins = {
            "out_low": f"out_low[{string}]",
            "over_voltage": "over_voltage",
            "lit": f"sink_on[{string}]",
        }
        for time, _, _ in history.trace.merged(*pins.values()):
            if history.level(f"in_loop[{string}]", time):
                levels = {name: history.level(pin, time) for name, pin in pins.items()}
                yield {"string": string, "mode": history.mode(time), **levels}


@_observer
def faults(history: History) -> Iterator[Fact]:
    for time, kind, string in history.faults:
        level, before, other = history.level, time - 2 * history.latency, 1 - string
        out = history.running(before, time) and not any(
            history.lately(f"in_loop[{other}]", 1, each)
            for each in (before + history.latency, time)
        )
        yield {
            "fault": kind,
            "string": string,
            "soft_start_done": level("soft_start_done", before),
            "other": ("open" if level(f"sink_on[{other}]", time) else "cut off") if out else "well",
        }


@_observer
def shorts(history: History) -> Iterator[Fact]:
    comparable = {"sink_on": BOTH, "in_loop": BOTH, "out_low": 0, "ov_regulate": 0}
    for port, string in product(LEVELS, STRINGS):
        pin, bit, short = f"{port}[{string}]", 1 << string, {"level": port, "string": string}
        obstacles = (
            {"sink_on": 0},
            {"ov_regulate": 1},
            {"out_low": bit},
            {"out_low": BOTH ^ bit},
            {"in_loop": BOTH ^ bit},
            {"in_loop": bit},
            {"in_loop": bit, "sink_on": bit},
        )
        for excuse, obstacle in zip(EXCUSES, obstacles, strict=True):
            spans = history.spans({pin: 1, **comparable, **obstacle})
            if sum(end - start for start, end in spans) > SHORT_DELAY:
                yield {**short, "because": excuse}
        timing = {pin: 1, "flt_oe": 0, **comparable}
        words = {pin: "falls", "out_low": "pin low", "flt_oe": "runs out", "dim": "dark"}
        for start, end in history.spans(timing):
            if end - start > SHORT_DELAY / 2 and history.running(start, end + history.latency):
                window = end - history.latency, end + history.latency
                yield {
                    **short,
                    "end": {w for p, w in words.items() if history.trace.changes(p, *window)},
                }


@_observer
def retries(history: History) -> Iterator[Fact]:
    for rise, fall in history.trace.spans("dim"):
        found = history.flagged(rise)
        if len({fault[1:] for fault in found}) != 1 or not history.running(rise, fall):
            continue
        _, port, string = found[0]
        spans, outcome = history.trace.spans(f"{port}[{string}]"), None
        if history.level("ov_regulate", rise):
            outcome = "narrow"
        elif not history.level("flt_oe", fall):
            outcome = "gone"
        elif any(min(end, fall) - max(start, rise) > SHORT_DELAY for start, end in spans):
            outcome = "still there"
        elif fall - rise < SETTLING:
            outcome = "too brief"
        yield {"level": port, "string": string, "outcome": outcome}
