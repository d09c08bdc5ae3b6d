"""The proofs of the MSL2041 and MSL2042."""

from amaranth import Cat, Const, Value

from ledcore.units import cycles_covering

from .i2c import i2c
from .monitor import Monitor, implies
from .optimizer import optimizer
from .phase_delay import caught_up
from .plan import Plan
from .power import forbid, power
from .properties import FAULTS, GATES, STEADY
from .registers import plain_registers, status_register
from .script import I2CScript, Script

STRINGS = 4
SHORT_TIMERS = {
    "bus_timeout": "10us",
    "step_hold": "1us",
    "recalibration": "20us",
    "foldback_min_on": "1us",
    "short_verify": "1us",
    "open_verify": "1us",
    "blanking": "200ns",
}


def _state(monitor: Monitor) -> None:
    past, gate, options = monitor.past, monitor["gate"], monitor.core.options
    reset = power(monitor, gate)
    timeout = cycles_covering(options.bus_timeout, options.clock)
    host = i2c(monitor, reset, address=options.address, timeout=timeout)
    plain_registers(monitor, reset, host)

    def found(kind: str) -> Value:
        return Cat(monitor[f"string{n}.{kind}"] for n in range(STRINGS))

    faulted = status_register(monitor, reset, host, "OCSTAT", {"OCn": found("open")})
    faulted |= status_register(monitor, reset, host, "SCSTAT", {"SCn": found("short")})
    with monitor.about(FAULTS):
        shown = past((faulted & monitor["registers.FLTMASKn"]).any() & ~reset)
        monitor.claim("an unmasked fault pulls FLTB a clock later", monitor["fltb_oe"] == shown)

    enabled, asleep = monitor["registers.STRnEN"], monitor["registers.SLEEP"]
    with monitor.about(GATES):
        forbid(monitor, "1 clock after STRnEN is cleared", gate, past(~enabled))
        forbid(monitor, "1 clock after SLEEP is set", gate, past(asleep))
        forbid(monitor, "1 clock after a fault is latched", gate, past(faulted))
    _steady(monitor, reset, enabled & ~faulted & ~(asleep | reset).replicate(STRINGS))

    hold = monitor[f"timebase.every_{cycles_covering(options.step_hold, options.clock)}"]
    for n in 1, 2:
        optimizer(
            monitor, reset, n, code=monitor[f"optimizer{n}.code"], hold=hold,
            rise=monitor["registers.DOWNSTEP"], fall=monitor["registers.UPSTEP"],
        )  # fmt: skip


def _steady(monitor: Monitor, reset: Value, allowed: Value) -> None:
    past, gate = monitor.past, monitor["gate"]
    pwm = past(monitor["pwm"], 2)
    settled = Const(1)
    if len(pwm) == 1:
        settled = caught_up(monitor, reset, pwm, path="phase_delay", strings=STRINGS)
    due = past(pwm.replicate(STRINGS // len(pwm)) & allowed)
    with monitor.about(STEADY):
        monitor.claim("a gate that may be on equals pwm", implies(past(settled), gate == due))
        if len(pwm) == 1:
            monitor.cover("a string lags a high input", due & ~gate)
            monitor.cover("a string lags a low input", gate & ~due)
            settled = settled & ~past(settled)
        monitor.cover("the input is steadily high", past(settled) & due.all())
        monitor.cover("the input is steadily low", past(settled & allowed.all() & (pwm == 0)))


def _script(monitor: Monitor) -> Script:
    high = (1 << len(monitor["pwm"])) - 1
    script = I2CScript(monitor.core.options.address, en=1, fbi_grounded=3)
    script.hold(10)
    script.write(0x02, 0x4F)  # SLEEP, with the codes at 0.
    script.hold(30)
    script.write(0x02, 0x4E)
    script.pulses("pwm", high, count=4, high=20, low=20)
    script.hold(40)
    script.hold(60, pwm=high)
    script.hold(300, sink_error=0b0100, drain_high=0b0001)
    script.hold(1, sink_error=0, drain_high=0)
    script.write(0x11, 0xC1)  # ICHKDIS, in steps of 4.
    script.read(0x09, 2)
    script.write(0x00, 0x0E)
    script.write(0x0E, 0x55)
    script.mishaps()
    script.hold(200)
    script.write(0x02, 0x4F)
    script.hold(40)
    script.write(0x02, 0x4E)
    script.hold(10, temp_trip=1)
    return script


PLAN = Plan(_state, _script, depth=4, settings=SHORT_TIMERS)
