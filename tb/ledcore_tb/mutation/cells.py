"""Reads the netlist that Yosys mutates, to judge a `mutate` command and to put it in words."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from .wrapper import INNER

_EFFECTS = {
    "inv": "inverted",
    "const0": "stuck at 0",
    "const1": "stuck at 1",
    "cnot0": "inverted while bit {ctrlbit} is 0",
    "cnot1": "inverted while bit {ctrlbit} is 1",
}
_MEMORY_WIRES = {"$memrd": ("ADDR", "DATA"), "$memwr": ("ADDR", "DATA", "EN")}


class Cells:
    """Made from Yosys's JSON."""

    def __init__(self, path: Path) -> None:
        module = json.loads(path.read_text())["modules"][INNER]
        self._cells: dict[str, Any] = module["cells"]
        self._names: dict[int | str, str] = {"0": "a constant 0", "1": "a constant 1"}
        for name, net in sorted(module["netnames"].items(), key=lambda each: len(each[0])):
            if not net["hide_name"] and not re.search(r"(^|\.)_\d+_$", name):
                for n, bit in enumerate(net["bits"]):
                    self._names.setdefault(bit, f"{name}[{n}]" if len(net["bits"]) > 1 else name)
        self._readers = defaultdict(list)
        for cell in self._cells.values():
            for bit in _bits(cell, "input"):
                self._readers[bit].append(cell)

    def is_logic(self, command: str) -> bool:
        """Return false for a clock pin, and for a pin of a memory that stands for no wire."""
        mutant = _options(command)
        kind = self._cells[mutant["cell"]]["type"].removesuffix("_v2")
        if kind.startswith("$mem"):
            return mutant["port"] in _MEMORY_WIRES.get(kind, ())
        return mutant["port"] != "CLK"

    def describe(self, command: str) -> str:
        """Return what the mutant does, and where."""
        mutant = _options(command)
        cell, port, n = self._cells[mutant["cell"]], mutant["port"], int(mutant["portbit"])
        name = self._names.get(cell["connections"][port][n])
        line = re.search(r"core\.v:\d+", mutant["cell"])
        words = [f"{port}[{n}]", name and f"({name})", f"of the {cell['type']}"]
        words += [line and f"at {line[0]}", f"that drives {self._drives(cell)}"]
        return " ".join([*filter(None, words), "is", _EFFECTS[mutant["mode"]].format(**mutant)])

    def _drives(self, start: Any) -> str:
        """Return the nearest signal after a cell that the design has named."""
        cells = [start]
        for cell in cells:
            for bit in _bits(cell, "output"):
                if bit in self._names:
                    return re.sub(r"\[\d+\]$", "", self._names[bit])
                cells += [each for each in self._readers[bit] if each not in cells]
        return cells[-1]["parameters"].get("MEMID", "nothing").removeprefix("\\")


def _options(command: str) -> dict[str, str]:
    return dict(re.findall(r" -(\w+) (\S+)", command))


def _bits(cell: Any, direction: str) -> list[int | str]:
    ports = (port for port, own in cell["port_directions"].items() if own == direction)
    return [bit for port in ports for bit in cell["connections"][port]]
