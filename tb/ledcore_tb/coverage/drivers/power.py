"""Bins for reset, enable and thermal shutdown (P1, P2)."""

from collections.abc import Iterator

from ..functional import Cover, Fact
from .driver_trace import DriverTrace
from .optimizers import moves

CAUSES = ["rst", "en", "heat"]
ACTIVITIES = ["dark", "lit", "folded back", "faulted", "asleep", "calibration", "back-off"]
ACTIVITIES += ["write", "read"]


def shutdowns(trace: DriverTrace) -> Iterator[Fact]:
    steps = list(moves(trace)) if trace.shutdowns else []
    for time, cause in trace.shutdowns.items():
        before, lately = time - 1, time - trace.timer("step_hold", time)
        pins = {"lit": "gate", "folded back": "foldback", "faulted": "fltb_oe", "asleep": "SLEEP"}
        during: set[object] = {name for name, pin in pins.items() if trace.level(pin, before)}
        during |= {step["cause"] for step in steps if lately < step["time"] < time}
        during |= {each.direction for each in trace.transfers if each.message.end == time}
        end = next((each.time for each in trace.changes("awake", time + 1)), trace.end)
        ignored = {
            "a message": any(time < each.message.start < end for each in trace.transfers),
            "pwm high": trace.level("pwm", end - 1),
        }
        yield {
            "cause": cause,
            "during": during or "dark",
            "ignoring": set(filter(ignored.get, ignored)),
        }


def temperatures(trace: DriverTrace) -> Iterator[Fact]:
    for start, end in trace.spans("temp_warm"):
        if not trace.level("hot", start) and not trace.changes("hot", start, end):
            yield {"event": "warm without a trip"}
    for start, end in trace.spans("hot"):
        tripped = trace.level("temp_trip", end - 1)
        if end < trace.end and not trace.level("rst", end):
            yield {"event": "ends with the trip" if tripped else "ends when no longer warm"}
        elif trace.level("rst", end) and trace.level("temp_warm", end):
            yield {"event": "rst while warm"}
        if any(each.value for each in trace.changes("en", start + 1, end)):
            yield {"event": "en toggled"}


def power_covers() -> list[Cover]:
    return [
        Cover("shutdown.during", "Each kind of shutdown interrupts each activity (P1).", shutdowns,
              cause=CAUSES, during=ACTIVITIES),
        Cover("shutdown.ignoring", "Inputs call for action during a shutdown (P1).", shutdowns,
              cause=CAUSES, ignoring=["a message", "pwm high"]),
        Cover("shutdown.heat", "The hysteresis of thermal shutdown is tried (P2).", temperatures,
              event=["warm without a trip", "ends with the trip", "ends when no longer warm",
                     "en toggled", "rst while warm"]),
    ]  # fmt: skip
