"""What a replay found, and its form as JSON."""

from dataclasses import dataclass, field
from typing import Any

from ..timescale import SECOND
from .findings import Finding, Findings, Kind
from .knowledge import value_of
from .transactions import Byte, Transaction

VERSION = 1


def fields_of(byte: Byte) -> dict[str, int]:
    """Return the fields in a byte that was read from or written to a listed register."""
    if byte.register is None or byte.value is None:
        return {}
    return {each.name: value_of(each, byte.value) for each in byte.register.fields}


@dataclass(frozen=True, kw_only=True)
class Result:
    """Times are the file's, in picoseconds. `channels` says what each line was taken from.

    `pulses` counts those of the recorded dimming inputs and then of the core's strings.
    """

    part: str
    engine: str
    start: int
    end: int
    resolution: int
    transactions: list[Transaction]
    findings: Findings
    pulses: dict[str, int]
    bus_drives: int
    registers: dict[str, int]
    skipped: int
    channels: dict[str, str] = field(default_factory=dict)

    @property
    def agrees(self) -> bool:
        return not self.findings.of(Kind.DIFFERENCE)

    def summary(self) -> dict[str, Any]:
        """Return the JSON object, in seconds. `as_json` converts what it leaves as objects."""
        return {
            "version": VERSION,
            "part": self.part,
            "engine": self.engine,
            "agrees": self.agrees,
            "channels": self.channels,
            "start": self.start / SECOND,
            "end": self.end / SECOND,
            "resolution": self.resolution / SECOND,
            "transactions": self.transactions,
            **{kind.value: self.findings.of(kind) for kind in Kind},
            "notes": self.findings.notes,
            "pulses": self.pulses,
            "bus_drives": self.bus_drives,
            "registers": self.registers,
        }


def as_json(item: Transaction | Byte | Finding) -> dict[str, Any]:
    """The `default` for `json.dump`, so that a long list is never converted all at once."""
    if isinstance(item, Finding):
        return {
            "time": item.times[0] / SECOND,
            "subject": item.subject,
            "text": item.text,
            "option": item.option,
            "count": item.count,
            "times": [time / SECOND for time in item.times],
        }
    if isinstance(item, Transaction):
        return {
            "time": item.time / SECOND,
            "address": item.address,
            "direction": "read" if item.reads else "write",
            "acknowledged": item.bytes[0].acknowledged,
            "data": item.bytes[1:],
            "end": item.end,
        }
    described: dict[str, Any] = {"value": item.value, "acknowledged": item.acknowledged}
    if item.selects:
        described["selects"] = item.selects
    if item.address is not None:
        name = item.register.name if item.register else None
        described |= {"address": item.address, "register": name, "fields": fields_of(item)}
        if len(item.samples) == 8:
            described["core"] = item.core
    return described
