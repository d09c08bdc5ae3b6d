"""Small pieces of logic that several blocks use."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.cdc import FFSynchronizer


def synchronised(m: Module, pin: Signal) -> Signal:
    """Return `pin` two flip-flops later, safe to use in the clock's domain."""
    safe = Signal.like(pin, name=f"{pin.name}_synced")
    m.submodules[f"{pin.name}_synchroniser"] = FFSynchronizer(pin, safe)
    return safe


def plus_one(value: Value) -> Value:
    """Return `value` + 1, wrapping. Short counters are smaller in gates than on a carry chain."""
    if len(value) > 7:
        return (value + 1)[: len(value)]
    return Cat(~value[0], *(value[n] ^ value[:n].all() for n in range(1, len(value))))


def down_or_load(count: Value, counting: Value, start: Value) -> Value:
    """Return `count` − 1 while `counting`, else `start`."""
    # Adding all ones only while counting lets an FPGA fold the load into the adder.
    return Mux(counting, count + counting.replicate(len(count)), start)


def has_reached(count: Value, target: int) -> Value:
    """Return 1 when `count`, rising from 0, first equals `target`. Only its 1 bits are compared."""
    ones = [bit for n, bit in enumerate(count) if target >> n & 1]
    return Cat(ones).all() if ones else Const(1)


def lookup(table: Sequence[int], index: Value, width: int) -> Value:
    """Return `table[index]` in `width` bits, as gates rather than arithmetic."""
    columns = (sum((entry >> n & 1) << i for i, entry in enumerate(table)) for n in range(width))
    return Cat(Const(column, len(table)).bit_select(index, 1) for column in columns)
