"""Decodes I2C from the pins, and holds `sda_oe` to the slots that it finds (B1 to B7)."""

from amaranth import Cat, Const, Mux, Signal, Value

from ledcore.units import cycles_covering, cycles_within

from .message import READ, RESTED, WRITE, Host, Message, never_since
from .monitor import Monitor, implies, same_low_bits
from .properties import SDA

SPIKE = 50e-9
DATA_SETUP, EARLY_DATA, START_HOLD = 100e-9, 120e-9, 260e-9


def _lag(clock: float) -> int:
    """Return the clocks by which a spike on both lines can put data behind SCL's rise."""
    behind = 2 * cycles_covering(SPIKE, clock) - cycles_within(DATA_SETUP, clock)
    return behind if behind < cycles_within(START_HOLD - EARLY_DATA, clock) else 0


def _lines(monitor: Monitor, reset: Value) -> tuple[Value, Value]:
    """Return SCL and SDA without their spikes (B2)."""
    clock = monitor.core.options.clock
    spike, lag = cycles_covering(SPIKE, clock), _lag(clock)
    scl_now, sda_now = (monitor.past(monitor[pin], 2) for pin in ("scl_i", "sda_i"))
    scl_older, sda_older = Signal(2 * spike), Signal(2 * spike)
    if lag and cycles_within(START_HOLD, clock) <= 3 * spike:
        sda_now = Mux(~scl_now & scl_older[:spike].any(), sda_older[0], sda_now)
    scl = _majority(monitor, reset, "scl", scl_now, scl_older)
    sda = _majority(monitor, reset, "sda", sda_now, sda_older)
    if not lag:
        return scl, sda
    lagging = Signal(lag)
    monitor.logic(reset).d.sync += lagging.eq(Cat(scl, lagging))
    with monitor.about(SDA):
        monitor.lemma("the core delays SCL alike", monitor["i2c.pins.scl_lagging"] == lagging)
    return lagging[-1], sda


def _majority(monitor: Monitor, reset: Value, line: str, newest: Value, older: Signal) -> Signal:
    """Return what most of the recent samples of a line say: too many for a spike to outvote."""
    level = Signal(name=line)
    monitor.logic(reset).d.sync += [
        older.eq(Cat(newest, older)),
        level.eq(sum(Cat(newest, older)) > len(older) // 2),
    ]
    core = f"i2c.pins.{line}_filter"
    with monitor.about(SDA):
        monitor.lemma(
            f"the core sees {line.upper()} as the monitor does",
            monitor[f"{core}.history"] == older,
            monitor[f"{core}.o"] == level,
        )
    return level


def _conditions(
    monitor: Monitor, reset: Value, scl: Value, scl_was: Value, sda: Value
) -> tuple[Signal, Signal]:
    """Return START and STOP: SDA moves, and SCL stays high for longer than after early data."""
    clock = monitor.core.options.clock
    midway = round((EARLY_DATA + START_HOLD) / 2 * clock)
    beside_a_spike = cycles_within(START_HOLD, clock) - cycles_covering(SPIKE, clock)
    wait = max(cycles_covering(EARLY_DATA, clock), min(midway, beside_a_spike) - 1) + _lag(clock)
    m = monitor.logic(reset)
    level, waited = Signal(), Signal(range(wait + 1))
    confirmed = scl & (waited == wait)
    waiting = scl & scl_was & ((sda != level) | (waited != 0)) & ~confirmed
    m.d.sync += [
        waited.eq(Mux(waiting, waited + 1, 0)),
        level.eq(Mux(scl_was, level ^ confirmed, sda)),
    ]
    with monitor.about(SDA):
        monitor.lemma(
            "the core finds the same START and STOP",
            monitor["i2c.pins.scl_was"] == scl_was,
            monitor["i2c.pins.level"] == level,
            monitor["i2c.pins.patience.count"] == waited,
            waited <= wait,
        )
    return monitor.wire("start", confirmed & level), monitor.wire("stop", confirmed & ~level)


def _timeout(monitor: Monitor, reset: Value, lines: Value, tick: Value, limit: int) -> Signal:
    """Return 1 from a clock after a line has been low for `limit` ticks with I2CTOEN set."""
    m = monitor.logic(reset)
    expired = Signal()
    counts = {name: Signal(range(limit + 1), name=f"{name}_low") for name in ("scl", "sda")}
    m.d.sync += expired.eq(Cat(count == limit for count in counts.values()).any())
    for line, (name, count) in zip(lines, counts.items(), strict=True):
        timed = ~line & monitor["registers.I2CTOEN"]
        m.d.sync += count.eq(Mux(timed, count + (tick & (count != limit)), 0))
        with monitor.about(SDA):
            timer = monitor[f"timeout.{name}.count"]
            monitor.lemma(f"the core times {name.upper()} alike", timer == count, count <= limit)
    return expired


def i2c(
    monitor: Monitor,
    reset: Value,
    *,
    address: Value | int,
    timeout: int,
    tick: Value | None = None,
    strap_moved: Value | int = 0,
) -> Host:
    """State the property `SDA`. The bus times out after `timeout` clocks, or strobes of `tick`."""
    past, sda_oe, m = monitor.past, monitor["sda_oe"], monitor.logic(reset)
    scl, sda = _lines(monitor, reset)
    scl_was, had_moved = Signal(), Signal()
    rise, fall = scl & ~scl_was, ~scl & scl_was
    m.d.sync += [scl_was.eq(scl), had_moved.eq(rise | fall)]
    lawful = never_since(monitor, reset, had_moved & (rise | fall) | strap_moved)
    start, stop = _conditions(monitor, reset, scl, scl_was, sda)
    expired = _timeout(monitor, reset, Cat(scl, sda), Const(1) if tick is None else tick, timeout)

    listening = Signal()  # The transfer may be this target's.
    answering = Signal()  # The byte is one that the host reads.
    slot = Signal()  # The bit is this target's to drive.
    bits, byte, done = Signal(4), Signal(8, name="byte"), Signal(name="done")
    whole = bits == 8
    acknowledged = listening & answering & whole & rise & ~sda
    message = Message(
        monitor, reset, address=address, byte=byte, begin=start, done=done, advance=acknowledged
    )
    m.d.sync += done.eq(listening & whole & fall)
    with m.If(rise & whole):
        m.d.sync += [bits.eq(0), answering.eq(message.phase == READ)]
        m.d.sync += listening.eq(listening & ~(answering & sda))
    with m.Elif(rise):
        m.d.sync += [bits.eq(bits + 1), byte.eq(Cat(Mux(answering, ~sda_oe, sda), byte))]
    with m.Elif(fall & whole):
        m.d.sync += listening.eq(listening & ~message.refused)
        m.d.sync += slot.eq(listening & ~message.refused & ~answering)
    with m.Elif(fall):
        m.d.sync += slot.eq(listening & answering)
    with m.If(start):
        m.d.sync += [listening.eq(1), answering.eq(0), bits.eq(0)]
    with m.If(stop | expired):
        m.d.sync += [listening.eq(0), slot.eq(0)]

    with monitor.about(SDA):
        for name, event in {"STOP": stop, "the timeout": expired, "reset": reset}.items():
            monitor.claim(f"released a clock after {name}", implies(past(event), ~sda_oe))
            if event is not reset:
                monitor.cover(f"{name} comes while SDA is pulled", event & sda_oe)
    with monitor.about(SDA, given=lawful):
        monitor.claim(
            "pulled only in an acknowledge or read slot, which ends 2 clocks after SCL falls",
            implies(sda_oe, slot | past(fall & slot)),
        )
        monitor.claim("moves only while SCL is low, but for those releases", implies(
            sda_oe != past(sda_oe), past(~scl | stop | expired | reset)
        ))  # fmt: skip
        monitor.cover("an acknowledge", sda_oe & rise & whole)
        monitor.cover("a 0 in a read", sda_oe & rise & answering & ~whole)
        monitor.cover("another target's address", done & message.refused)

        monitor.lemma(
            "the core is at the same bit",
            monitor["i2c.engine.active"] == listening,
            monitor["i2c.engine.sending"] == answering,
            monitor["i2c.engine.bits"] == bits,
            bits <= 8,
            implies(answering & listening, message.phase == READ),
            implies(listening & (message.phase == READ), answering | whole & ~scl_was),
        )
        monitor.lemma(
            "the core has the same byte",
            implies(
                listening | done, same_low_bits(monitor["i2c.engine.stream__data"], byte, bits)
            ),
        )
        monitor.lemma(
            "the core is at the same place in the message",
            monitor["i2c.frame.expect"] == message.phase,
            monitor["i2c.frame.registers__address"] == message.pointer,
            message.phase <= READ,
        )
        monitor.lemma(
            "a slot is open whenever the core would drive",
            implies(listening & ~scl_was & (whole ^ answering), slot),
        )
        monitor.lemma(
            "bytes are far apart",
            (message.rest == RESTED) | (bits <= message.rest) | whole & ~scl_was,
            implies(done, message.rest == RESTED),
        )
    read = monitor.wire("read", done & (message.phase == READ))
    return Host(
        lawful, message.write, read, message.pointer, byte, message.phase == WRITE, message.rest
    )
