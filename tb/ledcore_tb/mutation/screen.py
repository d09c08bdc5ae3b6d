"""Finds the tests in which a mutant shows at the ports, for far less than running them costs.

It only chooses which trials to run. A mistake here could lose a kill, but never make one.
"""

import json
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

from ledcore.errors import LedcoreError
from ledcore.files import write_whole
from ledcore.parts.core import Core
from ledcore_sim import toolchain

from ..harness import output_ports
from .wrapper import INNER, recorded_ports

Bit = int | str  # In Yosys's JSON: a wire's number, from 2, or a constant.
LOW, HIGH = 0, 1


class Difference(NamedTuple):
    """The first output bit to differ, the clock in which it did, and the longest difference."""

    pin: str
    first: int
    longest: int


class Screen:
    """Made from the gates of a netlist whose flip-flops all run on `clk`."""

    def __init__(self, core: type[Core], gates: Path, folder: Path) -> None:
        self._pins = [
            f"{port.name}[{n}]" if port.width > 1 else port.name
            for port in output_ports(core)
            for n in range(port.width)
        ]
        self._program = _program()
        self._netlist = folder / "gates.txt"
        module = json.loads(gates.read_text())["modules"][INNER]
        write_whole(self._netlist, "\n".join(_netlist(core, module)) + "\n")

    def differences(self, stimulus: Path, mutants: Iterable[int]) -> dict[int, Difference]:
        """Return those of `mutants` that differ from the core when given these inputs."""
        output = _run(self._program, self._netlist, stimulus, *mutants)
        rows = (map(int, line.split()) for line in output.splitlines())
        return {n: Difference(self._pins[pin], first, longest) for n, pin, first, longest in rows}


def _run(*command: object) -> str:
    words = [str(word) for word in command]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if result.returncode:
        cause = result.stderr.partition("\n")[0] or f"exit status {result.returncode}"
        raise LedcoreError(f"{words[0]} failed: {cause}")
    return result.stdout


def _program() -> Path:
    source = Path(__file__).with_suffix(".cpp")

    def build(folder: Path) -> None:
        _run("g++", "-std=c++17", "-O2", "-o", folder / "screen", source)

    inputs = [source.read_text(), toolchain.version_of("g++", "--version")]
    return toolchain.cached_build("screen", inputs, build) / "screen"


def _netlist(core: type[Core], module: dict[str, Any]) -> Iterator[str]:
    """Yield the number of wires, the pins of the ports, and then a line for each of these:

    - `m CONTENT`, a memory;  `w MEMORY ADDRESS DATA ENABLE` and `r MEMORY ADDRESS DATA`, its ports;
    - `g OUTPUT SELECT LOW HIGH`, a gate as a multiplexer;  `f`, the same before a flip-flop.

    A list of pins starts with its length. Whatever drives a wire comes before what reads it.
    """
    cells = [(cell["type"], cell["connections"], cell) for cell in module["cells"].values()]
    inverse = {pins["Y"][0]: pins["A"][0] for kind, pins, _ in cells if kind == "$_NOT_"}

    def pin(bit: Bit) -> int:
        if bit in inverse:
            return pin(inverse[bit]) ^ 1
        return 2 * bit if isinstance(bit, int) else int(bit == "1")

    def listed(*groups: Sequence[Bit]) -> str:
        return " ".join(str(each) for bits in groups for each in (len(bits), *map(pin, bits)))

    def bits_of(names: Iterable[str]) -> list[Bit]:
        return [bit for name in names for bit in module["ports"][name]["bits"]]

    wires = (bit for net in module["netnames"].values() for bit in net["bits"])
    yield str(max(bit for bit in wires if isinstance(bit, int)) + 1)
    ports = (recorded_ports(core), output_ports(core))
    yield listed(bits_of(["mutant"]), *(bits_of(port.name for port in each) for each in ports))

    memories = _memories(module)
    yield from (f"m {listed(content)}" for content in memories.values())
    steps: list[tuple[str, Sequence[Bit], Sequence[int]]] = []  # A line, its outputs and inputs.
    for kind, pins, cell in cells:
        if kind.startswith(("$memrd", "$memwr")):
            port = f"{list(memories).index(_memory_of(cell))} {listed(pins['ADDR'], pins['DATA'])}"
            if kind.startswith("$memwr"):
                yield f"w {port} {listed(pins['EN'])}"
            else:
                steps.append((f"r {port}", pins["DATA"], [pin(bit) for bit in pins["ADDR"]]))
        elif kind not in ("$_NOT_", "$meminit"):
            of = {name: pin(bit) for name, (bit,) in pins.items()}
            inputs = _as_multiplexer(kind, of)
            start = f"f {of['Q']}" if "Q" in of else f"g {of['Y']}"
            steps.append((" ".join([start, *map(str, inputs)]), pins.get("Y", ()), inputs))
    drivers = {bit: n for n, (_, outputs, _) in enumerate(steps) for bit in outputs}
    needs = {
        n: [drivers[each // 2] for each in inputs if each // 2 in drivers]
        for n, (_, _, inputs) in enumerate(steps)
    }
    yield from (steps[n][0] for n in TopologicalSorter(needs).static_order())


def _as_multiplexer(kind: str, pins: dict[str, int]) -> tuple[int, int, int]:
    """Return the select pin, and what comes out while it is low and while it is high."""
    match kind:
        case "$_AND_":
            return pins["A"], LOW, pins["B"]
        case "$_OR_":
            return pins["A"], pins["B"], HIGH
        case "$_XOR_":
            return pins["A"], pins["B"], pins["B"] ^ 1
        case "$_XNOR_":
            return pins["A"], pins["B"] ^ 1, pins["B"]
        case "$_MUX_":
            return pins["S"], pins["A"], pins["B"]
        case "$_DFF_P_":
            return pins["D"], LOW, HIGH
    raise LedcoreError(f"the screen cannot simulate a {kind} cell")


def _memory_of(cell: dict[str, Any]) -> str:
    return cell["parameters"]["MEMID"].removeprefix("\\")


def _memories(module: dict[str, Any]) -> dict[str, list[Bit]]:
    """Return each memory's initial bits, word after word."""
    shapes = module.get("memories", {})
    memories: dict[str, list[Bit]] = {
        name: ["0"] * (shape["width"] * shape["size"]) for name, shape in shapes.items()
    }
    for cell in module["cells"].values():
        if cell["type"] == "$meminit":
            name, pins = _memory_of(cell), cell["connections"]
            start = int("".join(reversed(pins["ADDR"])), 2) * shapes[name]["width"]
            memories[name][start : start + len(pins["DATA"])] = pins["DATA"]
    return memories
