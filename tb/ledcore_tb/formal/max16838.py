"""The proofs of the MAX16838. Names such as F2 are those of its rulings."""

from amaranth import Cat, Value

from .duty import duty
from .monitor import Monitor, implies
from .plan import Plan
from .power import forbid, power
from .properties import FAULTS, GATES, STEADY
from .script import Script


def _state(monitor: Monitor) -> None:
    past, sink_on, ndrv = monitor.past, monitor["sink_on"], monitor["ndrv"]
    reset = power(monitor, Cat(sink_on, ndrv), lockout=monitor["uvlo"])
    dim = past(monitor["dim"], 2)
    retry = (dim & ~past(dim & ~reset)).replicate(4)
    verified = Cat(monitor[f"running.strings.short{n}.done"] for n in range(4))
    standing = verified & ~retry
    cut_off = standing[2:]

    with monitor.about(GATES):
        forbid(monitor, "1 clock after a level 2 short is verified", sink_on, past(cut_off))
        forbid(monitor, "3 clocks after over_voltage", ndrv, past(monitor["over_voltage"], 3))
    with monitor.about(STEADY):
        due = past((dim & ~reset).replicate(2) & ~cut_off)
        monitor.claim("a sink that may be on equals dim 3 clocks later", sink_on == due)
        monitor.cover("the input is steadily high", (due & past(due)).all())
        monitor.cover("the input falls", past(due).all() & ~past(dim))
    _faults(monitor, reset, dim, verified, standing)
    duty(monitor)


def _faults(monitor: Monitor, reset: Value, dim: Value, verified: Value, standing: Value) -> None:
    past, sink_on, flt_oe = monitor.past, monitor["sink_on"], monitor["flt_oe"]
    sensing = dim & ~monitor["ov_regulate"]
    out_low = past(monitor["out_low"], 2)
    is_open, shorted = monitor["running.strings.is_open"], monitor["running.strings.shorted"]
    found = sink_on & out_low & (sensing & past(monitor["over_voltage"], 2)).replicate(2)
    comparators = past(Cat(monitor["short_level1"], monitor["short_level2"]), 2)
    clean = sensing & sink_on.all() & ~Cat(out_low, comparators).any()
    running = ~past(reset)
    with monitor.about(FAULTS):
        monitor.claim(
            "an open stays until the part is off (F2)",
            implies(running, is_open == past(is_open | found)),
        )
        monitor.claim("an open string leaves the loop", (past(is_open) & monitor["in_loop"]) == 0)
        monitor.claim(
            "a verified short stands until dim rises (F6)",
            implies(running, (past(standing) & ~verified) == 0),
        )
        monitor.claim(
            "a short is remembered until both strings are lit and compare well (F7)",
            implies(running & past(verified.any() | shorted & ~past(clean)), shorted),
        )
        monitor.claim(
            "either pulls FLT a clock later",
            implies(past((is_open.any() | shorted) & ~monitor["rst"]), flt_oe),
        )
        monitor.cover("an open outlasts its cause", is_open & ~out_low)
        monitor.cover("a retry ends a short", running & past(shorted) & ~shorted)


def _script(monitor: Monitor) -> Script:
    options = monitor.core.options
    period, microsecond = round(options.clock / options.frequency), round(options.clock / 1e6)
    script = Script(en=1, dim=1)
    script.hold(7 * period)
    script.pulses("sync", 1, count=6, high=4, low=period * 2 // 3 - 4)
    script.hold(8 * microsecond, short_level2=0b01)
    script.hold(10, short_level2=0, dim=0)
    script.hold(3 * microsecond, dim=1)
    script.hold(10, dim=0)
    script.hold(7 * period, dim=1)
    for _ in range(2):  # Half a period apart, so that one meets a pulse.
        script.hold(5, over_voltage=1, out_low=0b10)
        script.hold(period * 3 // 2 - 5, over_voltage=0, out_low=0)
    script.hold(5, temp_trip=1, temp_warm=1)
    script.hold(10, temp_trip=0)
    return script


PLANS = tuple(
    Plan(_state, _script, 4, {"clock": clock, "frequency": frequency}, f"{frequency}-at-{clock}")
    for clock in ("40MHz", "100MHz")
    for frequency in ("200kHz", "600kHz", "2MHz")
)
