"""Registers change only when they are written, and faults clear only when they are read."""

from amaranth import Cat, Mux, Value

from ledcore.regmap import Access, Field, Register

from .message import Host
from .monitor import Monitor, implies
from .properties import FAULTS, REGISTERS


def fields(monitor: Monitor, access: Access) -> list[tuple[Register, Field]]:
    """Return the core's fields of one kind."""
    registers = monitor.core.registers
    return [(each, field) for each in registers for field in each.fields if field.access is access]


def plain_registers(monitor: Monitor, reset: Value, host: Host) -> None:
    """State `REGISTERS` for a part whose only writer is the host."""
    past = monitor.past
    with monitor.about(REGISTERS, given=host.lawful):
        for register, field in fields(monitor, Access.READ_WRITE):
            value = monitor[f"registers.{field.name}"]
            written = host.write & (host.pointer == register.address)
            due = Mux(reset, field.reset, Mux(written, host.byte[field.bits], value))
            monitor.claim(
                f"{field.name} is what was last written to it, or its default",
                value == past(due, init=field.reset),
            )
        monitor.claim("istr is ISTR", monitor["istr"] == monitor["registers.ISTR"])
        monitor.cover("a write changes istr", past(host.write) & (monitor["istr"] != 0x7F))


def reported(host: Host, register: Register, field: Field) -> Value:
    """Return the bits of `field` that a read which is just complete has shown as 1."""
    return Mux(host.read & (host.pointer == register.address), host.byte[field.bits], 0)


def stays_latched(
    monitor: Monitor, reset: Value, host: Host, name: str, latch: Value, told: Value
) -> Value:
    """Claim that a bit of `latch` falls only after it was `told`. Return 1 when one has."""
    past = monitor.past
    with monitor.about(FAULTS, given=host.lawful):
        lost = past(latch & ~told) & ~latch
        monitor.claim(f"{name} clears only once it has been read as 1", implies(lost, past(reset)))
    return (past(latch & told) & ~latch).any()


def status_register(
    monitor: Monitor, reset: Value, host: Host, name: str, verified: dict[str, Value]
) -> Value:
    """State `FAULTS` for the fields in `verified`, each with its cause. Return their bits."""
    found = {f.name: (r, f) for r, f in fields(monitor, Access.READ_CLEARS)}
    latch = Cat(monitor[f"registers.{each}"] for each in verified)
    told = Cat(reported(host, *found[each]) for each in verified)
    cleared = stays_latched(monitor, reset, host, name, latch, told)
    with monitor.about(FAULTS):
        missed = monitor.past(Cat(verified.values())) & ~latch
        monitor.claim(
            f"{name} takes every fault, during a read too", implies(missed, monitor.past(reset))
        )
    with monitor.about(FAULTS, given=host.lawful):
        monitor.cover(f"a read clears a bit of {name}", cleared)
    return latch
