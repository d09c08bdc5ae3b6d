"""How long the phase delays may take to catch up with a steady input (D5)."""

from amaranth import Cat, Mux, Signal, Value
from amaranth.utils import exact_log2

from .monitor import Monitor, implies
from .properties import STEADY

SLACK = 2  # A string may lag the one before by the share of a period, this, and one more clock.


def caught_up(monitor: Monitor, reset: Value, pwm: Value, *, path: str, strings: int) -> Value:
    """Return 1 once `pwm` has been steady for `strings` − 1 laps, or ever since `reset`.

    A lap is a `strings`-th of the longest period since `reset`, and three clocks. Periods
    count up to the range of the core's meter, which is at `path`.
    """
    m, shift = monitor.logic(reset), exact_log2(strings)
    measured, stride = monitor[f"{path}.meter.stride"], monitor[f"{path}.rising.stride"]
    was_high, has_risen = Signal(init=1), Signal()
    elapsed, share = Signal(len(stride) + shift), Signal(len(stride))
    m.d.sync += was_high.eq(pwm)
    with m.If(pwm & ~was_high):
        m.d.sync += [has_risen.eq(1), elapsed.eq(1)]
        m.d.sync += share.eq(Mux(elapsed[shift:] > share, elapsed[shift:], share))
    with m.Elif(has_risen & ~elapsed.all()):
        m.d.sync += elapsed.eq(elapsed + 1)

    # Counting in laps keeps multiplication out of the proof.
    laps = Signal(range(strings), init=strings - 1)
    left = Signal(len(stride) + 1)  # Clocks of this lap.
    moved = pwm != monitor.past(pwm)
    length = share + SLACK
    fresh = Signal()  # `share` may only just have grown, so the first lap is measured now.
    remaining = Mux(fresh, length, left)
    m.d.sync += [fresh.eq(moved), left.eq(Mux(remaining == 0, length, remaining - 1))]
    with m.If(moved):
        m.d.sync += laps.eq(0)
    with m.Elif((remaining == 0) & (laps != strings - 1)):
        m.d.sync += laps.eq(laps + 1)

    with monitor.about(STEADY):
        phase, valid = monitor[f"{path}.meter.phase"], monitor[f"{path}.meter.valid"]
        monitor.lemma(
            "no stride is more than a share of the longest period",
            monitor[f"{path}.pwm_was"] == was_high,
            implies(valid, has_risen & (Cat(phase, measured) <= elapsed)),
            measured <= elapsed[shift:],
            stride <= share,
            remaining <= length,
        )
        for name in "rising", "falling_even", "falling_odd":
            ahead, count = monitor[f"{path}.{name}.ahead"], monitor[f"{path}.{name}.left"]
            needs = Mux(count[-1], 0, count + 1)
            monitor.lemma(
                f"the {name} runner passes a string in every lap",
                (ahead[:-1] & ~ahead[1:]) == 0,
                *(implies(laps > n, ~bit) for n, bit in enumerate(ahead)),
                implies(
                    ahead[-1] & ~monitor[f"{path}.{name}.launched"],
                    (needs < length) & implies(ahead.bit_select(laps, 1), needs <= remaining),
                ),
            )
    return monitor.wire("caught_up", (laps == strings - 1) & ~moved)
