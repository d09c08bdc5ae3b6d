"""Bins for the efficiency optimizers (E1 to E10, O1, O2)."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ledcore_sim.models.msl204x_map import DOWNSTEPS, UPSTEPS

from ...device import Change
from ..functional import Cover, Fact
from .driver_trace import REACTION, Chip, DriverTrace

RISES = ["calibration", "recalibration", "ICHKDIS"]
FALLS = ["back-off", "SLEEP", "FBOEN", "no string"]
_RESTARTS = ("awake", "SLEEP", "FBOEN", "ICHKDIS", "STREN")  # E6, E7


def moves(trace: DriverTrace) -> Iterator[dict[str, Any]]:
    """Yield each step of an optimizer whose FBO shows its own code."""
    for optimizer in trace.chip.optimizers:
        fbo, backed_off, last, cause = f"fbo{optimizer}", 0, 0, ""
        for (_, _, before), (time, _, code) in pairwise([Change(0, fbo, 0), *trace.changes(fbo)]):
            since, last = last, time
            if not trace.level("awake", time) or _live(trace, optimizer, time):
                continue
            watched = _watched(trace, optimizer, time)
            if trace.options.idle_optimizer == "pass_through" and not (
                watched and watched == _watched(trace, optimizer, time - REACTION)
            ):
                continue
            if any(trace.changes(pin, backed_off, time) for pin in _RESTARTS):
                backed_off = 0
            previous, cause = cause, _cause(trace, time, code > before, watched, backed_off)
            fact = {"time": time, "optimizer": optimizer, "cause": cause}
            if cause == "back-off":
                backed_off = time
                starved = [n for n in watched if _starved(trace, n, since, time)]
                first = previous != cause or time - since > 1.5 * trace.timer("step_hold", time)
                if first and len(starved) == 1:
                    fact["string"] = starved[0]
            yield fact | _step(trace, time, before, code)


def _step(trace: DriverTrace, time: int, before: int, code: int) -> dict[str, Any]:
    down = code < before
    setting = trace.level(trace.chip.steps[down], time)
    size, full = abs(code - before), (DOWNSTEPS, UPSTEPS)[down][setting]
    return {
        "move": "down" if down else "up",
        "to": code if code in (0, 255) else "between",
        "step": "whole" if size == full else "cut short" if size < full else None,
        "setting": setting if size == full else None,
    }


def _cause(trace: DriverTrace, time: int, up: bool, watched: list[int], backed_off: int) -> str:
    if trace.level("SLEEP", time) or not trace.level("FBOEN", time):
        return "" if up else "SLEEP" if trace.level("SLEEP", time) else "FBOEN"
    if trace.level("ICHKDIS", time):
        return "ICHKDIS" if up else ""
    if not watched:
        return "" if up else "no string"
    return "back-off" if not up else "recalibration" if backed_off else "calibration"


def _live(trace: DriverTrace, optimizer: int, time: int) -> bool:
    grounded = trace.level(f"fbi_grounded[{optimizer - 1}]", time)
    return optimizer in trace.chip.cascaded and not grounded


def _watched(trace: DriverTrace, optimizer: int, time: int) -> list[int]:
    failed = {fault.string for fault in trace.faults_at(time)}
    own = (n for n in trace.chip.strings if trace.optimizer_of(n, time) == optimizer)
    return [n for n in own if n not in failed and trace.bit("STREN", n, time)]


def _starved(trace: DriverTrace, string: int, start: int, end: int) -> bool:
    pin = f"sink_error[{string}]"
    return bool(trace.level(pin, start) or trace.changes(pin, start + 1, end))


def outputs(trace: DriverTrace) -> Iterator[Fact]:
    """Yield what an FBO shows as it or its FBI changes, or its optimizer may have lost strings."""
    for optimizer in trace.chip.optimizers:
        fbi, fbo = f"fbi{optimizer}", f"fbo{optimizer}"
        for change in trace.merged(fbi, fbo, "STREN"):
            time = change.time + REACTION
            if time > trace.end or not trace.level("awake", time):
                continue
            live, given = _live(trace, optimizer, time), trace.level(fbi, time)
            code = trace.level(fbo, time)
            fact: dict[str, object] = {"optimizer": optimizer}
            if live and code and trace.level("STREN", time):
                fact["in_control"] = "this" if code < given else "the one before"
            idle = trace.options.idle_optimizer
            expected = 0 if idle == "max_supply" else given if live else 0xFF
            if code == expected and given >= live and not _watched(trace, optimizer, time):
                fact |= {"idle_optimizer": idle, "FBI": "live" if live else "grounded"}
            yield fact


def optimizer_covers(chip: Chip) -> list[Cover]:
    optimizers = chip.optimizers
    alone = [n for n in optimizers if n not in chip.cascaded]
    return [
        Cover("optimizer.cause", "A code moves for each reason (E2 to E7).", moves,
              optimizer=optimizers, cause=[*RISES, *FALLS]),
        Cover("optimizer.limit", "A code reaches a limit, by a whole step or by less (E1).", moves,
              optimizer=optimizers, move=["up", "down"], to=[0, 255], step=["whole", "cut short"])
            .excluding("a rising code cannot end at 0", move="up", to=0)
            .excluding("a falling code cannot end at 255", move="down", to=255),
        Cover("optimizer.step", "A code moves by each size of step (E2, E3, E6, E7).", moves,
              cause=["calibration", "ICHKDIS", "back-off", "FBOEN"], setting=range(4)),
        Cover("optimizer.cascade", "The FBO of a cascaded optimizer shows either code (E8).",
              outputs, optimizer=chip.cascaded, in_control=["this", "the one before"]),
        Cover("optimizer.idle", "An optimizer has no string to watch (E10).", outputs,
              optimizer=optimizers, idle_optimizer=["max_supply", "pass_through"],
              FBI=["grounded", "live"])
            .excluding("this optimizer has no FBI (O1)", optimizer=alone, FBI="live"),
    ]  # fmt: skip
