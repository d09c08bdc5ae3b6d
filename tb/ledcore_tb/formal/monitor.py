"""Logic that watches a generated core, and the statements that are made with it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from amaranth import Cat, ClockDomain, Const, Instance, Module, ResetInserter, Signal, Value
from amaranth.back import rtlil

from ledcore.errors import LedcoreError
from ledcore.parts.core import Core

TOP = "proof"
FIRST_RESET = 3  # Clocks of `rst`, which also fill the synchronisers.


@dataclass(frozen=True)
class Property:
    """What a group of claims adds up to."""

    name: str
    words: str


@dataclass(frozen=True)
class Check:
    """A claim and a lemma must always hold; a lemma only helps induction. A cover must happen."""

    kind: Literal["claim", "lemma", "cover"]
    about: Property
    words: str


def implies(cause: Value, effect: Value) -> Value:
    """Return 1 unless `cause` is not 0 and `effect` is."""
    return ~cause.bool() | effect.bool()


def same_low_bits(a: Value, b: Value, count: Value) -> Value:
    """Return 1 if `a` and `b` agree in their lowest `count` bits."""
    return Cat((count <= n) | (a[n] == b[n]) for n in range(len(a))).all()


class Monitor:
    """`monitor["gate"]` is a port of the core, and `monitor["i2c.engine.bits"]` a wire inside it.

    A monitor drives nothing in the core and has no way to assume: every input is free.
    """

    def __init__(self, core: Core, verilog: str) -> None:
        self.core = core
        self.verilog = verilog  # The core's, with a read port for each memory that is watched.
        self.checks: dict[str, Check] = {}  # By the name of the cell.
        self.probes: dict[str, Signal] = {}
        self.indices: dict[str, Signal] = {}  # Addresses of those read ports.
        self._ports = {port.name: Signal(port.width, name=port.name) for port in core.ports()}
        self._top = Module()
        self._top.domains.sync = domain = ClockDomain(reset_less=True)
        self._ports["clk"] = domain.clk
        self._delayed: dict[tuple[int, int], tuple[Value, Signal]] = {}
        self._events: list[Value] = []
        self._about: Property
        self._given: Value
        # The core powers up in any state. Nothing is checked until it has had its first reset.
        self.started = Signal(name="started")
        held = Cat(self.past(self["rst"], n) for n in range(FIRST_RESET)).all()
        self._top.d.sync += self.started.eq(self.started | held)

    def __getitem__(self, path: str) -> Signal:
        if path in self._ports:
            return self._ports[path]
        if path not in self.probes:
            self.probes[path] = Signal(self._declaration(path)[0], name=path.replace(".", "_"))
        return self.probes[path]

    def _declaration(self, path: str) -> tuple[int, int]:
        """Return the width of a wire, and where its declaration ends in the Verilog."""
        *modules, name = path.split(".")
        start = self.verilog.find(f"\nmodule {'__'.join([self.core.part, *modules])}(")
        pattern = re.compile(rf"\n  (?:wire|reg) (?:\[(\d+):0\] )?\\?{name} ?(?:\[[\d:]+\])?;")
        found = pattern.search(self.verilog, start, self.verilog.find("\nendmodule", start))
        if start < 0 or not found:
            raise LedcoreError(f"the core has no wire {path}: bring its proofs up to date")
        return int(found[1] or 0) + 1, found.end()

    def any_word(self, memory: str, address_bits: int) -> tuple[Signal, Signal]:
        """Return a free address, and the word of `memory` that is there."""
        width, end = self._declaration(memory)
        name = memory.rpartition(".")[2]
        port = (
            f"\n  wire [{address_bits - 1}:0] {name}_index;\n  wire [{width - 1}:0] {name}_word;"
            f"\n  assign {name}_word = {name}[{name}_index];"
        )
        self.verilog = self.verilog[:end] + port + self.verilog[end:]
        index = self.indices[f"{memory}_index"] = Signal(address_bits, name=f"{name}_index")
        return index, self[f"{memory}_word"]

    def logic(self, reset: Value | int = 0) -> Module:
        """Return a new module for the monitor's own state, which `reset` puts back."""
        m = Module()
        self._top.submodules += ResetInserter(Value.cast(reset))(m)
        return m

    def wire(self, name: str, value: Value) -> Signal:
        """Return `value` under a name that shows in traces."""
        signal = Signal(len(value), name=name)
        self._top.d.comb += signal.eq(value)
        return signal

    def past(self, value: Value, clocks: int = 1, *, init: int = 0) -> Value:
        """Return `value` as it was `clocks` ago, or `init` if that was before power-up."""
        for _ in range(clocks):
            key = id(value), init
            if key not in self._delayed:
                self._delayed[key] = value, Signal(len(value), name="past", init=init)
                self._top.d.sync += self._delayed[key][1].eq(value)
            value = self._delayed[key][1]
        return value

    @contextmanager
    def about(self, subject: Property, given: Value | int = 1) -> Iterator[None]:
        """File the checks made inside under `subject`. They count only while `given` is 1."""
        self._about, self._given = subject, self.started & given
        yield
        del self._about, self._given

    def claim(self, words: str, holds: Value) -> None:
        self._check(Check("claim", self._about, words), holds)

    def lemma(self, words: str, *holds: Value) -> None:
        self._check(Check("lemma", self._about, words), Cat(each.bool() for each in holds).all())

    def cover(self, words: str, happens: Value) -> None:
        self._check(Check("cover", self._about, words), happens)

    def _check(self, check: Check, condition: Value) -> None:
        name = f"{check.kind}_{len(self.checks)}"
        self.checks[name] = check
        if check.kind == "cover":
            self._events.append(self.wire(f"{name}_happens", self._given & condition.bool()))
        else:
            holds = self.wire(f"{name}_holds", implies(self._given, condition))
            self._top.submodules[name] = Instance("$assert", i_A=holds, i_EN=Const(1))
            self._events.append(~holds)

    @property
    def inputs(self) -> dict[str, Signal]:
        """Return every free input but the clock."""
        names = [port.name for port in self.core.ports()[1:] if port.direction == "in"]
        free = [*(self._ports[name] for name in names), *self.indices.values()]
        return {signal.name: signal for signal in free}

    def netlist(self) -> str:
        """Return the module `TOP`, as RTLIL. It needs the core flat, with the probes as ports.

        Its output `events` has a bit for each check: 1 when a cover happens or another is false.
        """
        wires: list[Any] = [(p.direction[0], p.name, self[p.name]) for p in self.core.ports()]
        wires += [("o", path, signal) for path, signal in self.probes.items()]
        wires += [("i", path, signal) for path, signal in self.indices.items()]
        self._top.submodules.core = Instance(self.core.part, *wires)
        ports = [self["clk"], *self.inputs.values(), self.wire("events", Cat(self._events))]
        text = rtlil.convert(self._top, name=TOP, ports=ports, emit_src=False)
        return text.replace("cell \\$", "cell $")  # Amaranth takes them for modules' names.
