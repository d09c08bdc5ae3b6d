"""The proofs of the MSL2160, MSL2161 and MSL3085."""

from dataclasses import replace

from amaranth import Cat, Mux, Value

from ledcore.parts.msl216x.layout import POSITIONS, Layout
from ledcore.regmap import Access
from ledcore.units import cycles_covering

from .eeprom import ram_registers
from .i2c import i2c
from .message import Host
from .monitor import Monitor, implies
from .optimizer import optimizer
from .phase_delay import caught_up
from .plan import Plan
from .power import forbid, power
from .properties import FAULTS, GATES, SDA, STEADY
from .registers import fields, reported, status_register, stays_latched
from .script import I2CScript, Script, SPIScript
from .spi import spi

OSCILLATOR = 20e6  # At which the options' times hold.
SHORT_TIMERS = {
    "bus_timeout": "10us",
    "step_hold": "4us",
    "recalibration": "100us",
    "open_verify": "1us",
    "store_time": "10us",
    "longest_period": "10us",
}


def _layout(monitor: Monitor) -> Layout:
    return monitor.core.layout


def _each_string(monitor: Monitor, pattern: str) -> Value:
    return Cat(monitor[pattern.format(n)] for n in _layout(monitor).strings)


def _state(monitor: Monitor) -> None:
    past, gate, layout = monitor.past, monitor["gate"], _layout(monitor)
    reset = power(monitor, gate)
    halted = reset | monitor["eeprom.booting"]
    host = _bus(monitor, reset, halted)
    tables = {
        field.name
        for each, field in fields(monitor, Access.READ_WRITE)
        if 0x40 <= each.address < 0xC0
    }
    in_ram_only = {name for name in tables if not name.startswith("FBOSET")}
    ram_registers(monitor, reset, host, in_ram_only=in_ram_only)
    faulted = _faults(monitor, reset, halted, host)

    def field(name: str) -> Value:
        return monitor[f"registers.{name}"]

    pwm, enabled = past(monitor["pwm"], 2), _each_string(monitor, "registers.STR{}EN")
    lost = field("GSCSIGFLT") & field("GSCMAXFEN") | field("PHISIGFLT") & field("PHIMAXFEN")
    bars = {
        "SLEEP is set": field("SLEEP"),
        "PWMEN is cleared": ~field("PWMEN"),
        "sync is lost": lost,
        "PWMGLBLEN meets a low pwm": field("PWMGLBLEN") & ~field("PWMDIRECT") & ~pwm,
    }
    with monitor.about(GATES):
        monitor.claim("off in the boot load", implies(past(halted), gate == 0))
        forbid(monitor, "1 clock after STRnEN is cleared", gate, past(~enabled))
        forbid(monitor, "1 clock after a fault is latched", gate, past(faulted))
        for words, bar in bars.items():
            forbid(monitor, f"2 clocks after {words}", gate, past(bar, 2))
    awake = past(~Cat(*bars.values(), halted).any()) & ~halted
    _steady(monitor, halted, pwm, past(Mux(awake, enabled & ~faulted, 0)))

    for n in range(1, layout.optimizers + 1):
        optimizer(
            monitor, halted, n, code=monitor[f"driver.regulation.optimizer{n}.code"],
            hold=monitor["driver.hold"], rise=field("INCRSTEP"), fall=field("DECRSTEP"),
            chained=n <= layout.chained,
        )  # fmt: skip


def _has_spi(monitor: Monitor) -> bool:
    return any(port.name == "sck" for port in monitor.core.pins)


def _bus(monitor: Monitor, reset: Value, halted: Value) -> Host:
    past, options, strap = monitor.past, monitor.core.options, monitor["addr"]
    address, moved = options.address + strap, strap != past(strap)
    if _has_spi(monitor):
        return spi(monitor, reset, address=address, strap_moved=moved)
    cycle = monitor["driver.oscillator.cycle"]
    with monitor.about(SDA):
        monitor.claim(
            "after the boot load, the oscillator that times the bus never misses 2 clocks running",
            cycle | past(cycle) | past(halted) | past(halted, 2),
        )
    timeout = cycles_covering(options.bus_timeout, OSCILLATOR)
    return i2c(monitor, reset, address=address, timeout=timeout, tick=cycle, strap_moved=moved)


def _faults(monitor: Monitor, reset: Value, halted: Value, host: Host) -> Value:
    """State `FAULTS`. Return the strings that have one."""
    past, layout, strings = monitor.past, _layout(monitor), "driver.regulation.string"
    opens, shorts = (
        status_register(
            monitor, reset, host, f"{prefix}STAT",
            {f"{prefix}{n}": monitor[f"{strings}{n}.{kind}"] for n in layout.strings},
        )
        for prefix, kind in (("OC", "open"), ("SC", "short"))
    )  # fmt: skip
    causes = {
        f"{pin}MAXFLT": monitor[f"registers.{pin}SIGFLT"] & monitor[f"registers.{pin}MAXFEN"]
        for pin in ("GSC", "PHI")
    }
    losses = status_register(monitor, reset, host, "GSCMAXFLT or PHIMAXFLT", causes)
    numbers = range(1, layout.optimizers + 1)
    feedback = Cat(monitor[f"driver.regulation.FBO{n}OC"] for n in numbers)
    summary = next(
        each for each in fields(monitor, Access.READ_CLEARS) if each[1].name == "FBOOCFLT"
    )
    told = reported(host, *summary).replicate(len(feedback))
    stays_latched(monitor, reset, host, "FBOnOC", feedback, told)
    with monitor.about(FAULTS):
        shown = past(Cat(opens, shorts).any() & ~halted) | Cat(losses, feedback).any()
        monitor.claim(
            "a fault pulls FLTB within 2 clocks", monitor["fltb_oe"] == past(shown & ~halted)
        )
    return opens | shorts


def _steady(monitor: Monitor, halted: Value, pwm: Value, allowed: Value) -> None:
    """`pwm` reaches the gates only with PWMDIRECT (W9), and calibration may light them (O5)."""
    past, gate, direct = monitor.past, monitor["gate"], monitor["registers.PWMDIRECT"]
    unspread = halted | ~(direct & monitor["registers.PHADLYEN"])
    settled = caught_up(
        monitor, unspread, pwm, path="driver.dimming.phase_delay", strings=POSITIONS
    )
    may_force = ~monitor["registers.INITPWM"] | monitor["registers.ACAL100"]
    high, low = past(direct & settled & pwm, 2), past(direct & settled & ~pwm & ~may_force, 2)
    with monitor.about(STEADY):
        monitor.claim("a high pwm lights every gate that may be on", implies(high, gate == allowed))
        monitor.claim("a low pwm lights no gate", implies(low, gate == 0))
        forced = monitor["driver.regulation.full_duty"]
        spare = Cat(forced[0], forced[_layout(monitor).optimizers + 1 :])
        monitor.lemma("a string with no optimizer is never forced on", spare == 0)
        monitor.cover("a string lags a high input", past(direct & pwm, 2) & gate[0] & ~gate.all())
        monitor.cover("a string lags a low input", past(direct & ~pwm, 2) & gate.any())
        monitor.cover("the input is steadily high", high & ~past(high) & allowed.all())
        monitor.cover("the input is steadily low", low & ~past(low) & allowed.all())


def _script(monitor: Monitor) -> Script:
    layout, strings = _layout(monitor), len(monitor["gate"])
    bus = SPIScript if _has_spi(monitor) else I2CScript
    script = bus(monitor.core.options.address, en=1, fbi_grounded=(1 << layout.chained) - 1)
    script.hold(980, words_index=0x30)
    script.write(0x10, 0x40, 0xD9)  # The shortest hold and blanking; ICHKDIS, in steps of 4.
    script.write(0x2D, 0x9B)  # PWMDIRECT.
    script.pulses("pwm", 1, count=3, high=40, low=40)
    script.hold(120)
    script.hold(130, pwm=1)
    script.write(0x60, 0x12)
    script.write(0x31, 0x55)
    script.write(0xC0, 0x31, 0x01)  # Load ISTR.
    script.mishaps()
    script.write(0x00, 0xFE)
    script.write(0x02, 0x08)  # The shortest verification.
    script.hold(300, drain_high=0b10)
    script.write(0x2D, 0x9A, 0x06)  # No PWMEN, and no phase delay.
    script.write(0x2D, 0x9B)
    script.hold(max(0, 2750 - len(script.clocks)), drain_high=0)  # The codes reach 255.

    script.write(0x11, 0x3A)  # Fall in steps of 4.
    script.write(0x02, 0x88)  # SLEEP.
    script.hold(1560)
    script.write(0x02, 0x08)
    script.hold(200, sink_error=1 << strings - 1)
    script.hold(1, sink_error=0)
    script.write(0x11, 0x32)  # Calibration lights the strings, with no frames.
    script.write(0x2D, 0x9D)  # PWMGLBLEN.
    script.hold(10, pwm=0)
    script.hold(10, pwm=1)
    script.write(0x03, 0x2F)  # GSCMAXFEN.
    script.write(0x20, 0x08)  # GSCMAXEN.
    script.hold(230)
    script.write(0x20, 0x00)
    script.read(0x06, 4)
    script.hold(10, temp_trip=1)
    return script


FREED = (
    *("registers.bus__read_data", "eeprom.read__data"),
    *("registers.GSCSIGFLT", "registers.PHISIGFLT", "driver.dimming.engine.dim"),
    *(f"driver.regulation.string*.{wire}" for wire in ("open", "short", "sensed")),
)
ON_I2C = Plan(_state, _script, depth=6, settings=SHORT_TIMERS, freed=FREED)
ON_SPI = replace(ON_I2C, depth=7, sampled=("spi__shifter",))
