"""Bins for the register map and the buses (B1 to B7, R1, R5 to R8)."""

from collections.abc import Iterator, Mapping

from ledcore_sim.timescale import NS, US

from ..functional import Cover, Fact
from .driver_trace import STATUS, Bits, Chip, DriverTrace

KINDS = ["write", "read", "broadcast"]
DIRECTIONS = ["write", "read"]
LENGTHS = [0, 1, 2, "more"]
STRANGERS = ["other's write", "other's read", "broadcast read", "wrong ID"]
CLASSES = ["0", "between", "largest"]


def value_class(value: int, largest: int) -> str:
    return CLASSES[(value > 0) + (value >= largest)]


def _label(name: str, bits: Bits, value: int) -> str:
    """Each code of a field of up to three bits has its own bin, and a wider field has three."""
    shown = value if bits.largest < 8 else value_class(value, bits.largest)
    return f"{name.partition('/')[0]} {shown}"


def _labels(fields: Mapping[str, Bits]) -> list[str]:
    codes = ((n, b, v) for n, b in fields.items() for v in (*range(min(b.largest, 7)), b.largest))
    return list(dict.fromkeys(_label(*each) for each in codes))


def accesses(trace: DriverTrace) -> Iterator[Fact]:
    chip = trace.chip
    for transfer in trace.transfers:
        addresses = {byte.address for byte in transfer.data}
        fact: dict[str, object] = {"direction": transfer.direction}
        fact["register"] = {chip.registers.get(address, "unused") for address in addresses}
        if transfer.direction == "write":
            names = {name for address in addresses for name in trace.fields_at(address)}
            now = {name: trace.level(name, transfer.message.end) for name in names}
            fact["written"] = {_label(name, chip.settings[name], now[name]) for name in names}
        elif addresses:
            image = bytearray(256)
            for _, address, value in transfer.data:
                image[address] = value
            whole = {n: b for n, b in chip.status.items() if addresses.issuperset(b.addresses)}
            fact["read"] = {_label(name, bits, bits.get(image)) for name, bits in whole.items()}
        yield fact


def transfers(trace: DriverTrace) -> Iterator[Fact]:
    for transfer in trace.transfers:
        message, count = transfer.message, len(transfer.data)
        fact: dict[str, object] = {
            "kind": transfer.kind,
            "direction": transfer.direction,
            "ending": message.ending,
            "mode": 3 * trace.level("sck", message.start - 1),
            "host": "goes on" if len(message.bytes) > 2 else "gives up",
            "wraps": "yes" if any(byte.address == 0 for byte in transfer.data[1:]) else None,
        }
        if message.loose and transfer.role:
            fact |= {"byte": transfer.role, "bits": message.loose}
        elif transfer.role in ("", "read data", "written data"):
            fact["length"] = LENGTHS[min(count, 3)]
        if count:
            fact["strap"] = trace.level("addr", message.start)
            fact["hold"] = message.holds
            fact["speed"] = _speed(message.period, trace.chip.spi)
        yield fact


def _speed(period: int, spi: bool) -> str | None:
    if spi:
        return "20 MHz" if period <= 50 * NS else "1 MHz" if period >= US else None
    classes = {"100 kHz": 9 * US, "400 kHz": 2 * US, "1 MHz": 900 * NS, "every minimum": 0}
    return next(name for name, shortest in classes.items() if period >= shortest)


def stalls(trace: DriverTrace) -> Iterator[Fact]:
    for transfer in trace.transfers:
        message = transfer.message
        (length, line), limit = message.stall, trace.timer("bus_timeout", message.start)
        if message.ending == "timeout":
            outcome = "times out"
        elif trace.level("I2CTOEN", message.start):
            outcome = "just short" if length > 0.8 * limit else ""
        else:
            outcome = "I2CTOEN clear" if length > 1.05 * limit else ""
        yield {"line": line, "outcome": outcome, "direction": transfer.direction}


def spikes(trace: DriverTrace) -> Iterator[Fact]:
    for transfer in trace.transfers:
        for pin in ("scl_spike", "sda_spike"):
            for time, _, level in trace.changes(pin, transfer.message.start, transfer.message.end):
                both = trace.level("scl_spike", time) and trace.level("sda_spike", time)
                if level and transfer.data:
                    line, scl = "both" if both else pin[:3].upper(), trace.level("scl_i", time)
                    yield {"line": line, "SCL": scl, "direction": transfer.direction}


def register_covers(chip: Chip) -> list[Cover]:
    status = {name: bits for name, bits in chip.status.items() if name not in STATUS.values()}
    return [
        Cover("register.access", "Each register is written and read.", accesses,
              register=[*dict.fromkeys(chip.registers.values()), "unused"], direction=DIRECTIONS),
        Cover("register.setting", "Each code of a setting, or both ends of a wide one, is written.",
              accesses, written=_labels(chip.settings)),
        Cover("register.status", "Each code of a status field is read.", accesses,
              read=_labels(status)),
        Cover("register.wrap", "A burst runs on from 0xFF to 0x00 (B3, R5).", transfers,
              kind=KINDS, wraps=["yes"]),
    ]  # fmt: skip


def i2c_covers() -> list[Cover]:
    return [
        Cover("i2c.transfer", "A message with so many data bytes ends between two bytes.",
              transfers, kind=KINDS, length=LENGTHS, ending=["STOP", "START"]),
        Cover("i2c.speed", "Data passes at each speed (B1).", transfers,
              kind=KINDS, speed=["100 kHz", "400 kHz", "1 MHz", "every minimum"]),
        Cover("i2c.hold", "Data passes with SDA moving before, at or after SCL's fall (B1).",
              transfers, direction=DIRECTIONS, hold=["negative", "zero", "positive"]),
        Cover("i2c.stranger", "A message is not for this core, and the host may not care (B6).",
              transfers, kind=STRANGERS, host=["gives up", "goes on"]),
        Cover("i2c.cut", "Each kind of byte is cut short in each way (B4).", transfers,
              byte=["address", "ID", "register", "written data", "read data"],
              ending=["STOP", "START", "timeout", "shutdown"]),
        Cover("i2c.cut_at", "A data byte is cut after each of its bits (B4).", transfers,
              byte=["written data", "read data"], bits=range(1, 8), ending=["STOP", "START"]),
        Cover("i2c.stall", "A line stays low for about the timeout (B7).", stalls,
              line=["SCL", "SDA"], outcome=["just short", "times out", "I2CTOEN clear"],
              direction=DIRECTIONS),
        Cover("i2c.spike", "A spike strikes a message that gets through (B2).", spikes,
              line=["SCL", "SDA", "both"], SCL=[0, 1], direction=DIRECTIONS),
    ]  # fmt: skip


def spi_covers() -> list[Cover]:
    return [
        Cover("spi.transfer", "A frame has so many whole data bytes (R5).", transfers,
              kind=KINDS, length=LENGTHS, mode=[0, 3], ending=["CSB"]),
        Cover("spi.speed", "Data passes at each speed (R5).", transfers,
              kind=KINDS, speed=["1 MHz", "20 MHz"], mode=[0, 3]),
        Cover("spi.stranger", "A whole frame is not for this core (R6).", transfers,
              kind=STRANGERS, host=["goes on"], mode=[0, 3]),
        Cover("spi.cut", "Each kind of byte is cut short in each way (R5, R7).", transfers,
              byte=["address", "ID", "register", "turnaround", "written data", "read data"],
              ending=["CSB", "shutdown"], mode=[0, 3]),
        Cover("spi.cut_at", "A data byte is cut after each of its bits (R5, R8).", transfers,
              byte=["written data", "read data"], bits=range(1, 8), ending=["CSB"]),
    ]  # fmt: skip
