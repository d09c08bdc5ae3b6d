"""Bins for opens, shorts and foldback (F1 to F7, O7, O8)."""

from collections.abc import Iterator, Sequence

from ..functional import Cover, Fact
from .driver_trace import COMPARATORS, REACTION, Chip, DriverTrace, overlaps

KINDS = list(COMPARATORS)
ENABLES = {"open": "STROCFEN", "short": "STRSCFEN"}
VERIFICATIONS = {"open": "open_verify", "short": "short_verify"}


def faults(trace: DriverTrace) -> Iterator[Fact]:
    for kind, string, start, end, ending in trace.faults:
        others = [each for each in trace.faults_at(start) if each.string != string]
        company = {"same kind" if each.kind == kind else "other kind" for each in others}
        if len(others) == len(trace.chip.strings) - 1:
            company.add("every string")
        fact = {
            "kind": kind,
            "string": string,
            "mode": trace.mode(start),
            "others": company or "none",
            "masked": 1 - trace.bit("FEN", string, end - 1),
            "ending": {ending, "shutdown"} if ending in ("rst", "en", "heat") else ending,
            "meanwhile": set(_outlasted(trace, kind, string, start, end)) if ending else None,
        }
        if ending == "read":
            mended = not trace.level(f"{COMPARATORS[kind]}[{string}]", end)
            relit = trace.changes(f"gate[{string}]", end, end + REACTION)
            again = any(each[:2] == (kind, string) and each.start > end for each in trace.faults)
            fact["then"] = "lights" if mended and relit else "returns" if again > mended else None
        yield fact


def _outlasted(trace: DriverTrace, kind: str, string: int, start: int, end: int) -> Iterator[str]:
    """Yield what happened to a latched fault that must not clear it (F6, F7)."""
    if not all(each.value for each in trace.changes(ENABLES[kind], start, end)):
        yield "detection off"
    if any(each.value for each in trace.changes("SLEEP", start, end)):
        yield "SLEEP"
    if not all(trace.bit("STREN", string, c.time) for c in trace.changes("STREN", start, end)):
        yield "string disabled"
    address, _ = trace.status_bit(kind, string)
    for transfer in trace.transfers:
        message, addresses = transfer.message, {byte.address for byte in transfer.data}
        if start < message.start and message.end < end:
            if transfer.direction == "write" and address in addresses:
                yield "status written"
            elif transfer.kind == "read" and address - 1 in addresses:
                yield "register before read"
            if transfer.role == "read data" and transfer.address == address and message.loose:
                yield "read cut short"
        elif message.start < start and transfer.kind == "read":
            times = (byte.time for byte in transfer.data if byte.address == address)
            yield from ("arrived in a read" for time in times if start < time < end)


def false_alarms(trace: DriverTrace) -> Iterator[Fact]:
    for kind, port in COMPARATORS.items():
        for string in trace.chip.strings:
            alarms = trace.spans(f"{port}[{string}]")
            pulses = trace.spans(f"gate[{string}]") if alarms else []
            for start, end in alarms:
                if not any(f.string == string and start < f.end for f in trace.faults_at(end)):
                    lit = [off - on for on, off in overlaps(pulses, start, end)]
                    why = _excuse(trace, kind, string, (start, end), lit)
                    yield {"kind": kind, "why": why}


def _excuse(
    trace: DriverTrace, kind: str, string: int, span: tuple[int, int], lit: Sequence[int]
) -> str | None:
    """Return the one reason for which a comparator's level was no fault."""
    start, end = span
    verify, blanking = (trace.timer(name, start) for name in (VERIFICATIONS[kind], "blanking"))
    longest = max(lit, default=0)
    reasons = {
        "detection off": not trace.level(ENABLES[kind], start),
        "ICHKDIS": kind == "open" and trace.level("ICHKDIS", start),
        "FLTMASK": not trace.bit("FEN", string, start),
        "dark": not lit,
        "blanked": 0 < longest < blanking,
        "brief": longest > blanking and end - start < verify,
    }
    holding = [reason for reason, holds in reasons.items() if holds]
    long_enough = holding == ["brief"] or (end - start > 2 * verify and trace.level("awake", end))
    return holding[0] if len(holding) == 1 and long_enough else None


def foldbacks(trace: DriverTrace) -> Iterator[Fact]:
    for string in trace.chip.strings if trace.changes("foldback") else ():
        for _, end in trace.spans(f"foldback[{string}]"):
            near = end - REACTION, end + REACTION
            endings = {
                "shutdown": trace.changes("awake", *near),
                "FLDBKEN": trace.changes("FLDBKEN", *near),
                "STRSCFEN": trace.changes("STRSCFEN", *near),
                "verified": any(f.string == string for f in trace.faults_at(end + REACTION)),
                "pulse ends": trace.changes(f"gate[{string}]", *near),
                "mended": trace.changes(f"drain_high[{string}]", *near),
            }
            yield {"string": string, "ending": next(filter(endings.get, endings), None)}


def fault_covers(chip: Chip, *excuses: str) -> list[Cover]:
    """`excuses` are the family's own reasons for which a comparator is not heeded."""
    strings = chip.strings
    return [
        Cover("fault.life", "A string is latched off, and let go while masked or not (F5 to F7).",
              faults, kind=KINDS, string=strings, masked=[0, 1], ending=["read", "shutdown"]),
        Cover("fault.shutdown", "Each kind of shutdown clears a fault (P1).", faults,
              kind=KINDS, ending=["rst", "en", "heat"]),
        Cover("fault.mode", "A fault is verified under each way of dimming.", faults,
              kind=KINDS, mode=chip.modes),
        Cover("fault.company", "A fault is verified while other strings are latched off.", faults,
              kind=KINDS, others=["none", "same kind", "other kind", "every string"]),
        Cover("fault.outlasts", "A latched fault meets something that must not clear it (F6, F7).",
              faults, kind=KINDS,
              meanwhile=["detection off", "SLEEP", "string disabled", "status written",
                         "register before read", "read cut short", "arrived in a read"]),
        Cover("fault.after_read", "A string lights again, or its fault returns (F6).", faults,
              kind=KINDS, then=["lights", "returns"]),
        Cover("fault.false_alarm", "A comparator is high, and for one reason that is no fault.",
              false_alarms, kind=KINDS,
              why=["dark", "blanked", "brief", "detection off", "ICHKDIS", *excuses])
            .excluding("ICHKDIS has no bearing on shorts (F7)", kind="short", why="ICHKDIS"),
        Cover("foldback.string", "Each string is folded back (F3).", foldbacks, string=strings),
        Cover("foldback.ending", "Foldback ends in each way (F3).", foldbacks,
              ending=["verified", "mended", "pulse ends", "FLDBKEN", "STRSCFEN", "shutdown"]),
    ]  # fmt: skip
