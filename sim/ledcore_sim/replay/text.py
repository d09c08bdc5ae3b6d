"""A replay's result as lines for a person."""

from collections.abc import Iterator
from textwrap import wrap

from ..report.log import stamp
from ..timescale import SECOND
from .findings import Finding, Kind
from .result import Result, fields_of
from .transactions import Byte, Transaction

_HEADINGS = {
    Kind.UNRECORDED: "Differences that inputs missing from the recording can explain",
    Kind.WARNING: "Warnings",
    Kind.DIFFERENCE: "Differences",
}
_WIDTH = 100


def describe(result: Result) -> Iterator[str]:
    """Yield the lines, with the verdict last."""
    seconds = (result.end - result.start) / SECOND
    yield f"Replayed {seconds:.6g} s to the {result.part.upper()} on the {result.engine} engine."
    named = [name for name, channel in result.channels.items() if "[" not in channel]
    vectors = {channel.rpartition("[")[0] for channel in result.channels.values()} - {""}
    wires = [f"{name}={result.channels[name]}" for name in named]
    yield from _paragraph("Channels", wires + sorted(vectors))
    yield from result.findings.notes
    if result.transactions:
        yield from ("", "Transactions:")
    for transaction in result.transactions:
        yield from _transaction(transaction)
    for kind, heading in _HEADINGS.items():
        if findings := result.findings.of(kind):
            yield from ("", f"{heading}:")
            yield from map(_finding, findings)
    yield ""
    yield from _paragraph("Pulses", [f"{name}={n}" for name, n in result.pulses.items()])
    yield from _paragraph(
        "Registers", [f"{name}=0x{n:02X}" for name, n in result.registers.items()]
    )
    if result.transactions and not result.bus_drives:
        yield "The core never drove the bus."
    counts = {kind: sum(each.count for each in result.findings.of(kind)) for kind in Kind}
    yield (
        f"Transactions: {len(result.transactions)}. Differences: {counts[Kind.DIFFERENCE]}, and "
        f"{counts[Kind.UNRECORDED]} that missing inputs can explain. "
        f"Warnings: {counts[Kind.WARNING]}."
    )
    yield f"The core {'agrees with' if result.agrees else 'differs from'} the recording."


def _paragraph(title: str, items: list[str]) -> list[str]:
    if not items:
        return []
    text = f"{title}: {', '.join(items)}"
    return wrap(
        text, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _finding(finding: Finding) -> str:
    line = f"{stamp(finding.times[0]):>14}  {finding.text}"
    if finding.count > 1:
        line += f" ({finding.count} times)"
    if finding.option:
        line += f" Try --set {finding.option}{'=...' * ('=' not in finding.option)}"
    return line


def _transaction(transaction: Transaction) -> Iterator[str]:
    """Yield a line for each access to a register, or else one for all the bytes."""
    first, *data = transaction.bytes
    head = f"{stamp(transaction.time):>14}  {'read' if transaction.reads else 'write':5} "
    head += f"0x{transaction.address:02X}{' NACK' * (first.acknowledged is False)}"
    lines = [_access(byte, transaction) for byte in data if byte.address is not None]
    if not lines:
        selected = [f"select {byte.selects}" for byte in data if byte.selects]
        lines = selected or [" ".join(_raw(byte, transaction) for byte in data)]
    lines[-1] += "  (cut off)" * (transaction.end == "cut")
    for line in lines:
        yield f"{head}  {line}".rstrip()
        head = " " * len(head)


def _raw(byte: Byte, transaction: Transaction) -> str:
    refused = byte.acknowledged is False and not transaction.reads
    return ("??" if byte.value is None else f"0x{byte.value:02X}") + " NACK" * refused


def _access(byte: Byte, transaction: Transaction) -> str:
    name = byte.register.name if byte.register else f"unlisted 0x{byte.address:02X}"
    fields = [f"{field}={value}" for field, value in fields_of(byte).items() if field != name]
    line = f"{name} = {_raw(byte, transaction)}  {' '.join(fields)}".rstrip()
    if len(byte.samples) == 8 and byte.core is not None and byte.core != byte.value:
        line += f"  (core: 0x{byte.core:02X})"
    return line
