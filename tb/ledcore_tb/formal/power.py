"""Reset, the enable pin and thermal shutdown, and whatever else must turn a gate off."""

from amaranth import Signal, Value

from .monitor import Monitor
from .properties import GATES


def forbid(monitor: Monitor, cause: str, lit: Value, barred: Value) -> None:
    """Claim that the bits of `lit` in `barred` are 0, and cover one that has just had to fall."""
    barred = barred.replicate(len(lit) // len(barred))
    monitor.claim(f"off {cause}", (lit & barred) == 0)
    monitor.cover(f"turned off {cause}", monitor.past(lit) & barred)


def power(monitor: Monitor, lit: Value, *, lockout: Value | int = 0) -> Signal:
    """Claim that `lit` is 0 while the part is off (P1, P2). Return the core's whole reset."""
    past, m = monitor.past, monitor.logic()
    rst, was_hot = monitor["rst"], Signal()
    hot = past(monitor["temp_trip"], 2) | was_hot & past(monitor["temp_warm"], 2)
    disabled = ~past(monitor["en"] & ~Value.cast(lockout), 2)
    m.d.sync += was_hot.eq(hot & ~rst)
    off = past(rst | disabled | hot, init=1)
    reset = monitor.wire("reset", rst | off)

    with monitor.about(GATES):
        causes = {
            "1 clock after rst": past(rst),
            "4 clocks after the part is disabled": past(disabled, 2),
            "from 4 clocks after temp_trip until temp_warm has fallen": past(hot, 2),
        }
        for words, cause in causes.items():
            monitor.claim(f"off {words}", ~cause | (lit == 0))
        monitor.cover("turned off by temperature", past(hot, 2) & past(lit).any())
        monitor.lemma(
            "the core is off when the pins say so",
            monitor["power.off"] == off,
            monitor["power.was_hot"] == was_hot,
        )
    return reset
