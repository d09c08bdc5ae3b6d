"""The MAX16838's duty limit, measured on `ndrv` alone (C5)."""

import math
from fractions import Fraction

from amaranth import Mux, Signal, Value

from ledcore.parts.max16838.timers import Timers

from .monitor import Monitor, implies
from .properties import DUTY

CLOSEST_RISES = Fraction(55, 100)  # Of a period.


def most_duty(frequency: float) -> Fraction:
    """Return the electrical table's limit: 95 % at 200 kHz, falling to 91 % at 2 MHz."""
    return (95 - 4 * (Fraction(frequency) - 200_000) / 1_800_000) / 100


def duty(monitor: Monitor) -> None:
    """State `DUTY`. No reset after the first clears what this measures."""
    options, ndrv = monitor.core.options, monitor["ndrv"]
    period, most = round(options.clock / options.frequency), most_duty(options.frequency)
    longest = math.floor(most * period)
    rose = ndrv & ~monitor.past(ndrv)

    # Up to the clock before this: the latest pulse's length, and the clocks since, saturating.
    m = monitor.logic(~monitor.started)
    high = Signal(range(period + 1), name="high")
    low = Signal(range(period + 1), name="low", init=period)
    with m.If(ndrv):
        m.d.sync += [high.eq(Mux(rose, 1, high + 1)), low.eq(0)]
    with m.Elif(low != period):
        m.d.sync += low.eq(low + 1)

    high_to_low = most / (1 - most)
    with monitor.about(DUTY):
        monitor.claim("no pulse is longer than the most duty of a period", high <= longest)
        monitor.claim(
            "no pulse is longer than the most duty of the time to the next",
            implies(rose, high * high_to_low.denominator <= low * high_to_low.numerator),
        )
        monitor.claim(
            "no two rises are closer than 55 % of a period",
            implies(rose, high + low >= math.ceil(CLOSEST_RISES * period)),
        )
        monitor.cover("a pulse lasts 83 % of a period", high >= math.ceil(0.83 * period))
        monitor.cover("sync hurries a pulse", rose & (high + low < period))
        _lemmas(monitor, Timers(options), high, low, rose)


def _lemmas(monitor: Monitor, timers: Timers, high: Value, low: Value, rose: Value) -> None:
    def wire(path: str) -> Value:
        return monitor[f"running.{path}"]

    ndrv, age, wrap = monitor["ndrv"], wire("oscillator.age"), wire("oscillator.wrap")
    period, shortest, share = timers.period, timers.shortest_cycle, timers.duty
    monitor.lemma(
        "a cycle is no longer than a period and no shorter than the sync window",
        age < period,
        implies(age == period - 1, wrap),
        implies(wrap, age >= shortest - 1),
        implies(wire("oscillator.listening"), age >= shortest - 2),
    )
    turn, left_out = wire("duty.turn"), (age - wire("duty.earned"))[: len(age)]
    monitor.lemma(
        "the allowance is a share of the cycle before",
        turn < share.every,
        turn + share.every * left_out == age + 1 + share.lead,
        wire("duty.allowed") < share.of(period),
    )
    monitor.lemma(
        "a pulse starts with its cycle and ends with its allowance",
        low <= period,
        implies(~rose, (low == 0) == monitor.past(ndrv)),
        implies(ndrv, (age == Mux(rose, 0, high)) & (age <= wire("duty.allowed"))),
        implies(~ndrv, high + low >= age),
    )
    ratio, owed = timers.rest_ratio, wire("switch.rest.owed")
    worked = wire("switch.rest.worked")
    rested = (high <= ratio * (low + 1 + owed)) | (high <= ratio * (low + shortest - age))
    monitor.lemma(
        "the rest that a pulse earns is owed, or a reset has restarted the cycle",
        implies(ndrv, (worked + ratio * owed == age) & (worked <= ratio) & ((worked != 0) | rose)),
        implies(~ndrv, rested),
    )
