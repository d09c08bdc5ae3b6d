"""Bins for the gates under PWM (D1 to D5, W8, W9)."""

from collections.abc import Iterator
from itertools import pairwise

from ledcore_sim.timescale import MS, US

from ..functional import Cover, Fact
from .driver_trace import REACTION, Chip, DriverTrace

SLIVER = 2 * US  # The default blanking time.
DUTIES = ["sliver on", "under half", "half or more", "sliver off"]


def _periods(trace: DriverTrace, pin: str) -> list[tuple[int, int, int]]:
    """Return the start, on-time and length of each whole period."""
    return [(on, off - on, then - on) for (on, off), (then, _) in pairwise(trace.spans(pin))]


def _near(first: int, second: int) -> bool:
    return abs(first - second) <= first // 50


def pulses(trace: DriverTrace) -> Iterator[Fact]:
    """Yield a gate's pulses where they come regularly."""
    for string in trace.chip.strings:
        seen = set()
        for (start, on, length), (_, _, then) in pairwise(_periods(trace, f"gate[{string}]")):
            if _near(length, then) and length > 2 * SLIVER:
                duty = DUTIES[(on >= SLIVER) + (2 * on >= length) + (length - on < SLIVER)]
                seen.add((duty, trace.mode(start)))
        yield from ({"string": string, "duty": duty, "mode": mode} for duty, mode in seen)


def inputs(trace: DriverTrace) -> Iterator[Fact]:
    """Yield what the input of string 0 does after two like periods, while gates follow it."""
    pin = trace.pwm_of(0)
    periods = _periods(trace, pin)
    for index, (before, (start, on, length)) in enumerate(pairwise(periods), 2):
        end = start + length
        if not _near(before[2], length) or not trace.changes("gate", start, end):
            continue
        rate = "50 kHz" if length <= 20.5 * US else "slow" if length >= MS else "between"
        edges = [each.time for each in trace.changes(pin, end, end + 3 * length)]
        change = None
        if len(edges) < 3:
            if trace.end > end + 3 * length:
                change = "stays high" if len(edges) == 1 else "stays low"
        elif not _near(length, periods[index][2]):
            change = "faster" if periods[index][2] < length else "slower"
        elif not _near(on, periods[index][1]):
            change = "wider" if periods[index][1] > on else "narrower"
        yield {"mode": trace.mode(start), "rate": rate, "change": change}


def limits(trace: DriverTrace) -> Iterator[Fact]:
    """Yield each period of `pwm` that is about the longest that can be measured."""
    for start, _, length in _periods(trace, "pwm"):
        ratio = length / trace.timer("longest_period", start)
        if 0.9 < ratio < 1.2 and trace.changes("gate", start, start + length):
            yield {"mode": trace.mode(start), "period": "too long" if ratio > 1 else "longest"}


def switches(trace: DriverTrace) -> Iterator[Fact]:
    """Yield each gate that a setting turns off or on."""
    for setting in ("STREN", "SLEEP", "PWMEN"):
        for time, _, value in trace.changes(setting):
            if trace.changes("awake", time - REACTION, time + REACTION):
                continue
            before, after = trace.level("gate", time), trace.level("gate", time + REACTION)
            for string, slot in enumerate(trace.chip.slots):
                allowed = (
                    (value >> slot & 1) if setting == "STREN" else value ^ (setting == "SLEEP")
                )
                if before >> string & 1 != after >> string & 1 == allowed:
                    to = "on" if allowed else "off"
                    yield {"by": setting, "string": string, "to": to, "mode": trace.mode(time)}


def dimming_covers(chip: Chip) -> list[Cover]:
    direct = [mode for mode in chip.modes if mode != "engine"]
    settings = [name for name in ("STREN", "SLEEP", "PWMEN") if name in chip.settings]
    limit = Cover("pwm.limit", "A period lies on either side of the longest (D3).", limits,
                  mode=["phase delay"], period=["longest", "too long"])  # fmt: skip
    return [
        *([limit] if "phase delay" in chip.modes else []),
        Cover("pwm.duty", "A gate pulses regularly. A sliver is under 2 µs.", pulses,
              string=chip.strings, duty=DUTIES, mode=chip.modes),
        Cover("pwm.rate", "Gates follow `pwm` at each rate. Slow is 1 kHz or less (D1, D2).",
              inputs, mode=direct, rate=["50 kHz", "between", "slow"]),
        Cover("pwm.change", "A regular `pwm` changes (D2, D4, D5).", inputs, mode=direct,
              change=["wider", "narrower", "faster", "slower", "stays high", "stays low"]),
        Cover("gate.enable", "STRINGEN turns each gate off and on.", switches,
              by=["STREN"], string=chip.strings, to=["off", "on"]),
        Cover("gate.override", "A setting turns a gate off and on under each way of dimming.",
              switches, by=settings, to=["off", "on"], mode=chip.modes),
    ]  # fmt: skip
