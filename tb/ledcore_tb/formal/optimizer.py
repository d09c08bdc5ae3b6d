"""An optimizer's code moves by whole steps, as holds end (E1, E8)."""

from amaranth import Array, Mux, Value

from .monitor import Monitor, implies
from .properties import OPTIMIZER

# Codes for each value of the field (Table 8-11, O1).
RISES, FALLS = (1, 2, 3, 4), (3, 1, 2, 4)


def optimizer(
    monitor: Monitor, reset: Value, number: int, *, code: Value, hold: Value, rise: Value,
    fall: Value, chained: bool = True,
) -> None:  # fmt: skip
    """State `OPTIMIZER`. `hold` strobes as a hold ends; `rise` and `fall` are the step fields."""
    past, fbo = monitor.past, monitor[f"fbo{number}"]
    before = past(code)
    up, down = (
        past(Mux(hold, Array(sizes)[field], 0), 2)
        for sizes, field in ((RISES, rise), (FALLS, fall))
    )
    asked = code
    if chained:
        fbi = monitor[f"fbi{number}"]
        asked = Mux(~monitor["fbi_grounded"][number - 1] & (fbi < code), fbi, code)
    with monitor.about(OPTIMIZER):
        # These sums are wider than the code, so a wrap is a move of about 255.
        monitor.claim(
            f"code {number} moves only as a hold ends, by no more than its step",
            Mux(past(reset), code == 0, (code <= before + up) & (before <= code + down)),
        )
        monitor.claim(
            f"fbo{number} is that code, or its live fbi if that is less",
            implies(~past(reset), fbo == past(asked)),
        )
        asleep, forced = monitor["registers.SLEEP"], monitor["registers.ICHKDIS"]
        monitor.cover(f"code {number} falls", ~past(reset) & (code < before))
        monitor.cover(f"code {number} is pushed below 0", past(asleep, 3) & (before < down))
        monitor.cover(f"code {number} is pushed above 255", past(forced, 3) & (before + up > 255))
