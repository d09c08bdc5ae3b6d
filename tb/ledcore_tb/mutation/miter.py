"""Joins a core and one of its mutants into a circuit whose output says that they differ.

Circuits are AND-inverter graphs in the AIGER format: a literal is twice a node's number, plus 1 if
it is inverted; 0 is false; and every latch starts at 0.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass
class _Side:
    nexts: list[int]
    outputs: list[int]


class _Graph:
    """Gates with the same inputs are one gate, so what a mutant cannot reach is shared."""

    def __init__(self, sources: int) -> None:
        self.sources = sources  # Inputs, then latches.
        self.gates: dict[tuple[int, int], int] = {}

    def both(self, a: int, b: int) -> int:
        a, b = max(a, b), min(a, b)
        if b == 0 or a == b ^ 1:
            return 0
        if b in (1, a):
            return a
        return self.gates.setdefault((a, b), 2 * (self.sources + len(self.gates) + 1))

    def any_differ(self, pairs: Iterable[tuple[int, int]]) -> int:
        same = 1
        for a, b in pairs:
            same = self.both(same, self.both(self.both(a, b ^ 1) ^ 1, self.both(a ^ 1, b) ^ 1))
        return same ^ 1

    def binary(self, nexts: list[int], output: int) -> bytes:
        gates = len(self.gates)
        header = f"aig {self.sources + gates} {self.sources - len(nexts)} {len(nexts)} 1 {gates}"
        data = bytearray("".join(f"{line}\n" for line in (header, *nexts, output)), "ascii")
        for (a, b), gate in self.gates.items():
            for delta in (gate - a, a - b):
                while delta > 0x7F:
                    data.append(delta & 0x7F | 0x80)
                    delta >>= 7
                data.append(delta)
        return bytes(data)


class Circuit:
    """The netlist of all mutants, read from ASCII AIGER with symbols. `latches` numbers them."""

    def __init__(self, path: Path) -> None:
        lines = iter(path.read_text().splitlines())
        counts = map(int, next(lines).split()[2:])
        self._inputs, self._latches, self._outputs, self._gates = (
            [[int(word) for word in next(lines).split()] for _ in range(count)] for count in counts
        )
        symbols = "\n".join(lines)
        found = re.findall(r"(?m)^i(\d+) mutant\[(\d+)\]$", symbols)
        self._choice = {int(index): int(bit) for index, bit in found}
        found = re.findall(r"(?m)^l(\d+) (.*)$", symbols)
        self._registers = {int(n): set(re.sub(r"\[\d+\]|!", "", of).split()) for n, of in found}
        self.latches = range(len(self._latches))

    def fed_by(self, mutant: int) -> list[int]:
        """Return the latches that a mutant feeds directly, and the rest of their registers."""
        _, core, other, _ = self._join(mutant, ())
        fed = {n for n in self.latches if core.nexts[n] != other.nexts[n]}
        names = {name for n in fed for name in self._registers.get(n, ())}
        return sorted(fed | {n for n, own in self._registers.items() if own & names})

    def miter(self, mutant: int, doubled: Collection[int]) -> bytes:
        """Return binary AIGER in which core and mutant each have their own `doubled` latches.

        Each other latch is an input to both, so it takes any value, and the output also rises if
        they would give it different ones. If it never rises they are equivalent, by induction.
        """
        graph, core, other, shared = self._join(mutant, doubled)
        pairs = [(core.nexts[n], other.nexts[n]) for n in shared]
        pairs += zip(core.outputs, other.outputs, strict=True)
        nexts = [side.nexts[n] for side in (core, other) for n in doubled]
        return graph.binary(nexts, graph.any_differ(pairs))

    def _join(
        self, mutant: int, doubled: Collection[int]
    ) -> tuple[_Graph, _Side, _Side, list[int]]:
        shared = sorted(set(self.latches) - set(doubled))
        free = [each[0] for each in (*self._inputs, *(self._latches[n] for n in shared))]
        graph = _Graph(len(free) + 2 * len(doubled))

        def side(fault: int, first_latch: int) -> _Side:
            new = {0: 0} | {old: 2 * n for n, old in enumerate(free, 1)}
            new |= {self._inputs[n][0]: fault >> bit & 1 for n, bit in self._choice.items()}
            new |= {self._latches[n][0]: 2 * at for at, n in enumerate(doubled, first_latch)}

            def of(old: int) -> int:
                return new[old & ~1] ^ old & 1

            for gate, a, b in self._gates:
                new[gate] = graph.both(of(a), of(b))
            return _Side([of(each[1]) for each in self._latches], [of(n) for (n,) in self._outputs])

        return graph, side(0, len(free) + 1), side(mutant, len(free) + len(doubled) + 1), shared
