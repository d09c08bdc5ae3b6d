"""Ties off each input bit and crosses each pair of strings, and finds a test that fails."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, groupby
from pathlib import Path
from random import Random

from ledcore.export.verilog import core_to_verilog
from ledcore.parts.catalog import Part, find_part
from ledcore.parts.core import Core, Port

from ..simulators import choose_simulator, environment_for
from ..suites import SUITES
from .fate import Fate, repeat
from .subjects import FIRST_TRIES, SETTINGS
from .trials import Trials, chosen_faults, chosen_tests, processors
from .wrapper import INNER, wrapper

# Ports with a bit for each string, if they have more than one. The MAX16838's `short_level1` only
# pulls FLT, so crossing it gives a right core: test_equivalence.py proves that.
STRING_PORTS = (
    *("pwm", "sink_error", "drain_high", "gate", "foldback"),
    *("out_regulated", "out_low", "short_level2", "sink_on", "in_loop"),
)
MASKS = ("low", "high", "pair")


@dataclass(frozen=True)
class Miswiring:
    """In each of `ports`, the bits of `mask` are tied "low" or "high", or are a crossed "pair"."""

    ports: Sequence[str]
    kind: str
    mask: int
    words: str


def miswirings(core: type[Core]) -> list[Miswiring]:
    """Return every fault. A fault's number is its place in this list, from 1."""
    return [*_ties(core), *_crossings(core)]


def _ties(core: type[Core]) -> Iterator[Miswiring]:
    for port in (each for each in core.ports() if each.direction == "in"):
        for kind in ("low", "high"):
            for n in range(port.width):
                pin = f"{port.name}[{n}]" if port.width > 1 else port.name
                yield Miswiring([port.name], kind, 1 << n, f"{pin} is tied {kind}")


def _crossings(core: type[Core]) -> Iterator[Miswiring]:
    widths = {p.name: p.width for p in core.ports() if p.name in STRING_PORTS and p.width > 1}
    groups = [[name] for name in widths]
    if "gate" in widths:  # Without registers, strings crossed at every port are still a right core.
        groups.append(list(widths))
    for ports in groups:
        for a, b in combinations(range(widths[ports[0]]), 2):
            words = f"bits {a} and {b} are crossed in {', '.join(ports)}"
            yield Miswiring(ports, "pair", 1 << a | 1 << b, words)


def miswired_verilog(part: Part, fixed: int | None = None) -> str:
    """Return a core with the fault `fixed` in it, or else one for `Trials`."""
    faults = miswirings(part.core)
    ports = [p for p in part.core.ports() if any(p.name in each.ports for each in faults)]
    body = [line for port in ports for line in _patch_panel(port)]
    body += ["  always @(posedge clk) case (fault)"]
    for number, fault in enumerate(faults, 1):
        settings = "".join(f"{port}_{fault.kind} <= {fault.mask}; " for port in fault.ports)
        body += [f"    {number}: begin {settings}end"] if fixed in (None, number) else []
    body += ["    default: ;", "  endcase"]
    top = wrapper(part.core, body, {port.name: f"{port.name}_inside" for port in ports}, fixed)
    return top + core_to_verilog(part.core(**SETTINGS[part.name]), INNER)


def _patch_panel(port: Port) -> list[str]:
    name, size = port.name, f"[{port.width - 1}:0]"
    source, sink = (name, f"{name}_inside")[:: 1 if port.direction == "in" else -1]
    crossed = f"{source} ^ (^({source} & {name}_pair) ? {name}_pair : {port.width}'d0)"
    return [
        f"  reg {size} {', '.join(f'{name}_{kind} = 0' for kind in MASKS)};",
        f"  wire {size} {name}_inside;",
        f"  assign {sink} = ({crossed}) & ~{name}_low | {name}_high;",
    ]


def miswire(
    part: str,
    seed: int,
    folder: Path,
    count: int | None = None,
    *,
    only: Sequence[int] = (),
    keyword: str | None = None,
) -> list[Fate]:
    """Return the fates of every fault, or of a sample of `count`, or of `only` some."""
    found = find_part(part)
    faults, settings = miswirings(found.core), SETTINGS[found.name]
    numbers = chosen_faults(len(faults), only)
    if count is not None and count < len(numbers):
        numbers = sorted(Random(seed).sample(numbers, count))
    modules = SUITES[found.name].as_given(settings)[0].modules
    tests = chosen_tests(found, modules, keyword)
    choose_simulator("verilator")
    groups = groupby(numbers, lambda number: faults[number - 1].ports)
    alike = [{number: faults[number - 1] for number in group} for _, group in groups]
    with (
        environment_for("verilator"),
        Trials(found, settings, miswired_verilog(found), modules, seed, folder) as trials,
        processors() as pool,
    ):
        kills = ChainMap(*pool.map(partial(_hunt, trials, tests), alike))
    fates = []
    for number in numbers:
        test, message = kills.get(number, (None, ""))
        command = repeat(part, ["--wiring", "--seed", seed], number, test)
        of = partial(Fate, number, faults[number - 1].words, repeat=command)
        fates.append(of("killed", f"{test}: {message}") if test else of("survived", "all passed"))
    return fates


def _hunt(
    trials: Trials, tests: Sequence[str], faults: Mapping[int, Miswiring]
) -> dict[int, tuple[str, str]]:
    """Return a failing test and its message for each it can of `faults`, which share their ports.

    A test that has killed one is the first to be tried on the next.
    """
    ports = next(iter(faults.values())).ports
    port = "gate" if "gate" in ports else ports[0]
    texts = [text for start, own in FIRST_TRIES.items() if port.startswith(start) for text in own]
    order = sorted(tests, key=lambda test: [text not in test for text in texts])
    kills = {}
    for number in faults:
        for test in order:
            if (result := trials.run(number, test)).kills:
                kills[number] = test, result.message
                order.insert(0, order.pop(order.index(test)))
                break
    for test in {test for test, _ in kills.values()}:
        trials.run_clean(test)
    return kills
