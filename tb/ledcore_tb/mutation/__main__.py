"""`python -m ledcore_tb.mutation`: hunts a part's faults, or writes a core that has one."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from ledcore.errors import LedcoreError
from ledcore.files import write_whole
from ledcore.parts.catalog import find_part

from .campaign import mutate, mutated_verilog, needs_one_clock
from .miswiring import miswire, miswired_verilog, miswirings
from .netlist import mutants_of
from .subjects import MUTANTS, SETTINGS
from .trials import chosen_faults


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog=f"python -m {__package__}", description=__doc__.partition(": ")[2])
    add = parser.add_argument
    add("part")
    add("--wiring", action="store_true", help="tied inputs and crossed strings, not mutants")
    add("--seed", type=int, default=1, metavar="N", help="of the mutants and the tests")
    add("--count", type=int, metavar="N", help="how many faults; by default as in sign-off")
    add("--only", type=int, nargs="+", default=[], metavar="N", help="these faults alone")
    add("-k", dest="keyword", metavar="NAME", help="only tests whose names contain this")
    add("--write", type=Path, metavar="FILE", help="write the core with --only's fault in it")
    add("-o", dest="output", type=Path, default=Path("build/mutation"), metavar="DIR")
    return parser


def _write(asked: Namespace, count: int) -> None:
    part = find_part(asked.part)
    if len(asked.only) != 1:
        raise LedcoreError("--write takes one fault: name it with --only")
    if asked.wiring:
        verilog = miswired_verilog(part, *chosen_faults(len(miswirings(part.core)), asked.only))
    else:
        needs_one_clock(part)
        (number,) = chosen_faults(count, asked.only)
        mutants = mutants_of(part.core(**SETTINGS[part.name]), count, asked.seed)
        verilog = mutated_verilog(part, mutants, number)
    write_whole(asked.write, verilog)
    options = " ".join(f"--set {name}={value}" for name, value in SETTINGS[part.name].items())
    print(f"Wrote {asked.write}. Give it to ledcore verify --verilog with {options}")


def run(arguments: list[str]) -> int:
    """Return 0, or 1 if a fault survived, or 2 for bad input or a missing tool."""
    asked = _parser().parse_args(arguments)
    try:
        part = find_part(asked.part).name
        count = MUTANTS.get(part, 300) if asked.count is None else asked.count
        chosen_faults(count, ())
        if asked.seed < 0:
            raise LedcoreError(f"the seed cannot be {asked.seed}: use 0 or more")
        if asked.write:
            _write(asked, count)
            return 0
        folder, choice = asked.output / part, {"only": asked.only, "keyword": asked.keyword}
        if asked.wiring:
            fates = miswire(part, asked.seed, folder, asked.count, **choice)
        else:
            fates = mutate(part, count, asked.seed, folder, **choice)
    except (LedcoreError, OSError) as error:
        print("error:", error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for fate in fates:
        print(f"{fate.number} {fate.status}: {fate.fault}\n  {fate.evidence}")
    tally = Counter(fate.status for fate in fates)
    print(", ".join(f"{number} {status}" for status, number in sorted(tally.items())))
    return int("survived" in tally)


if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
