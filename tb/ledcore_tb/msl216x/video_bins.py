"""Bins for the time base, the PWM engine and loss of sync (T, W and S)."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..coverage.drivers.bus import CLASSES, value_class
from ..coverage.drivers.driver_trace import REACTION
from ..coverage.functional import Cover, Fact
from .view import View

SIGNALS = ["PHI", "GSC"]
SOURCES = ["pin", "generator"]
SETS = ["main", "ALTEN", "EXTALTEN"]
FRAMES = ["frame zero", "another"]
BIT = [0, 1]


def _edges(trace: View, signal: str) -> list[int]:
    """Return the times of a source's edges (T2, T7)."""
    pin, settings = signal.lower(), (f"{signal}INTEN", f"{signal}POL")
    bounds = [0, *(each.time for each in trace.merged(*settings)), trace.end]
    edges = []
    for start, end in pairwise(bounds):
        inside, polarity = (trace.level(name, start) for name in settings)
        changes = trace.changes(f"{pin}_o" if inside else f"{pin}_i", start, end)
        edges += [time for time, _, level in changes if level == polarity]
    return edges


def _ticks(trace: View, gsc: Sequence[int], start: int, end: int) -> float:
    """Return about how many GSC ticks lie between two times (T4, T5)."""
    edges = bisect_left(gsc, end) - bisect_left(gsc, start)
    return edges * (trace.level("GSCMUL", start) + 1) / (trace.level("GSCDIV", start) + 1)


def _set(trace: View, time: int) -> str:
    """W5."""
    if trace.level("ALTEN", time):
        return "ALTEN"
    return "EXTALTEN" if trace.level("EXTALTEN", time) and trace.level("pwm", time) else "main"


def _pulses(trace: View, time: int) -> Iterator[tuple[int, int]]:
    """Yield each enabled string's delay and width in a frame (W2)."""
    prefix = "" if _set(trace, time) == "main" else "ALT"
    scale = trace.level(f"{prefix}GINT", time) + trace.level("GINT_PLUS_1EN", time)
    scale = scale if trace.level("GINTEN", time) else 255
    for string in trace.chip.strings:
        if trace.bit("STREN", string, time):
            delay = trace.level(f"{prefix}PHDLY/{string}", time) * trace.level("PHADLYEN", time)
            yield delay, trace.level(f"{prefix}PWM/{string}", time) * scale // 255


def _overflows(trace: View, time: int, length: float) -> set[str]:
    """W3 and W4."""
    pulses = [(delay, width) for delay, width in _pulses(trace, time) if width]
    return {"turn-on" if d >= length else "on-time" for d, w in pulses if d + w > length}


def frames(trace: View) -> Iterator[Fact]:
    """Yield each period of PHI that another follows, unless a width was set and no gate moved."""
    gsc, phi = _edges(trace, "GSC"), _edges(trace, "PHI")
    for start, end, later in zip(phi, phi[1:], [*phi[2:], trace.end], strict=False):
        pulses = list(_pulses(trace, start))
        idle = any(width for _, width in pulses) and not trace.changes("gate", start, later)
        if trace.mode(start) != "engine" or idle:
            continue
        now = {name: trace.level(name, start) for name in trace.chip.settings if "/" not in name}
        length = _ticks(trace, gsc, start, end) / (now["PHIMUL"] + 1)
        if not length or not _ticks(trace, gsc, end, later):
            continue
        chosen = _set(trace, start)
        intensity = now["GINT" if chosen == "main" else "ALTGINT"]
        fact = now | {
            "set": chosen,
            "PHI": SOURCES[now["PHIINTEN"]],
            "GSC": SOURCES[now["GSCINTEN"]],
            "GSCDIV": value_class(now["GSCDIV"], 255),
            "intensity": value_class(intensity, 255) if now["GINTEN"] else None,
            "width": {_width(width, length) for _, width in pulses},
            "overflow": _overflows(trace, start, length),
            "into": set(FRAMES) if now["PHIMUL"] else FRAMES[0],
            "gated": "yes" if now["PWMGLBLEN"] and trace.changes("pwm", start, end) else None,
        }
        for signal in SIGNALS:
            own = {"signal": signal, "source": fact[signal], "POL": now[f"{signal}POL"]}
            yield fact | own | {"MUL": value_class(now[f"{signal}MUL"], 31)}


def _width(width: int, length: float) -> str:
    if width > 4095:
        return "limited"
    return str(width) if width < 2 else "part of a frame" if width < length else "a frame or more"


def updates(trace: View) -> Iterator[Fact]:
    """Yield each change, between two frames, of something that a frame takes as it starts (W6)."""
    phi, setup = _edges(trace, "PHI"), 1024e12 / trace.options.clock
    for name in trace.chip.settings if phi else ():
        for time, _, _ in trace.changes(name, phi[0], phi[-1]):
            early = phi[bisect_left(phi, time)] - time >= setup
            if trace.mode(time) == "engine" and trace.level("gate", time):
                yield {"field": name.partition("/")[0], "when": "in time" if early else "late"}


def losses(trace: View) -> Iterator[Fact]:
    """Yield each time that a source stayed away for longer than its detector allows (S1 to S4)."""
    edges = {signal: _edges(trace, signal) for signal in SIGNALS}
    for signal, own in edges.items():
        ends = {
            f"{signal}MAXEN": "detector off", "PWMDIRECT": "PWMDIRECT", "awake": "shutdown",
        }  # fmt: skip
        for on, off in trace.spans(f"{signal}MAXEN"):
            stops = [(c.time, ends[c.pin]) for c in trace.merged(*ends) if on < c.time <= off]
            off, ending = min(stops, default=(off, ""))
            times = own[bisect_left(own, on) : bisect_left(own, off)]
            for before, last, end in zip(times, times[1:], [*times[2:], off], strict=False):
                if end - last > 2 * (last - before) and trace.mode(last) == "engine":
                    fact = _loss(trace, signal, edges, last + (last - before), end)
                    yield fact and fact | {"ending": ending if end == off else "source returns"}


def _loss(
    trace: View, signal: str, edges: dict[str, list[int]], due: int, end: int
) -> dict[str, object]:
    """An edge was `due`, by when even a multiplier has stopped, and none came before `end`."""
    gone = (end - due) / trace.cycle(due)
    if signal == "PHI":
        gone = _ticks(trace, edges["GSC"], due, end)
    is_fault = trace.level(f"{signal}MAXFEN", due)
    if gone <= trace.level(f"{signal}MAX", due) or is_fault > trace.level("fltb_oe", end - 1):
        return {}
    fact: dict[str, object] = {
        "signal": signal,
        "CHKSEL": trace.level(f"{signal}CHKSEL", due),
        "MAXFEN": is_fault,
        "set": _set(trace, due),
        "strings": "lit" if trace.level("gate", due - REACTION // 2) else "dark",
    }
    if len(phi := edges["PHI"][: bisect_left(edges["PHI"], due)][-2:]) == 2:
        length = _ticks(trace, edges["GSC"], *phi) / (trace.level("PHIMUL", due) + 1)
        fact["overflow"] = _overflows(trace, phi[1], length) or "none"
    return fact


def video_covers() -> list[Cover]:
    return [
        Cover("time_base.sources", "Frames run from each pair of sources (T2, T6).", frames,
              PHI=SOURCES, GSC=SOURCES, GSCPHISYNCEN=BIT),
        Cover("time_base.polarity", "Frames run on either edge of each source (T2).", frames,
              signal=SIGNALS, source=SOURCES, POL=BIT),
        Cover("time_base.multiplier", "Frames run with each source multiplied (T4).", frames,
              signal=SIGNALS, source=SOURCES, MUL=CLASSES),
        Cover("time_base.divider", "Frames run with GSC divided (T5, T6).", frames,
              GSCDIV=CLASSES, GSCPHISYNCEN=BIT),
        Cover("time_base.oscillator", "Frames run from the generator at each frequency (T1).",
              frames, GSC=["generator"], OSCFREQ=range(8)),
        Cover("engine.mode", "Frames run with each set, scaled or not, delayed or not (W2, W5).",
              frames, set=SETS, GINTEN=BIT, PHADLYEN=BIT),
        Cover("engine.width", "A string has each kind of width (W2).", frames, set=SETS,
              width=["0", "1", "part of a frame", "a frame or more", "limited"]),
        Cover("engine.intensity", "Widths are scaled by each intensity (W2).", frames,
              intensity=CLASSES, GINT_PLUS_1EN=BIT),
        Cover("engine.gated", "`pwm` gates running frames (W8).", frames, gated=["yes"]),
        Cover("engine.update", "A setting changes while a string is lit (W6).", updates,
              field=["PWM", "PHDLY", "GINT", "ALTEN"], when=["in time", "late"]),
        Cover("overflow.on_time", "An on-time reaches the end of its frame (W3).", frames,
              overflow=["on-time"], OVRFLOEN=BIT, OVRFLOZEN=BIT, into=FRAMES),
        Cover("overflow.turn_on", "A turn-on lies beyond the end of its frame (W4).", frames,
              overflow=["turn-on"], PHOVRFLOEN=BIT, PHOVRFLOZEN=BIT, into=FRAMES),
        Cover("sync.loss", "A source stops, with each setting of its detector (S1 to S3).", losses,
              signal=SIGNALS, CHKSEL=BIT, MAXFEN=BIT, strings=["lit", "dark"]),
        Cover("sync.engine", "A loss turns the strings off, with each set and overflow (S3).",
              losses, signal=SIGNALS, MAXFEN=[1], set=SETS,
              overflow=["none", "on-time", "turn-on"]),
        Cover("sync.ending", "A loss that is a fault ends in each way (S3, S4).", losses,
              signal=SIGNALS, MAXFEN=[1],
              ending=["source returns", "detector off", "PWMDIRECT", "shutdown"]),
    ]  # fmt: skip
