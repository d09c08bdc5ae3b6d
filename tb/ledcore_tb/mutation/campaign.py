"""Hunts a part's mutants: screens them against every test, and runs the tests that may kill."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from pathlib import Path

from ledcore.errors import LedcoreError
from ledcore.files import write_whole
from ledcore.parts.catalog import Part, find_part

from ..harness import SPI_LINES
from ..simulators import choose_simulator, environment_for
from ..suites import SUITES
from .equivalence import find_abc, is_equivalent
from .fate import Fate, repeat
from .miter import Circuit
from .netlist import Mutants, mutants_of
from .screen import Difference, Screen
from .subjects import SETTINGS
from .trials import Trials, chosen_faults, chosen_tests, processors
from .wrapper import wrapper

# Most mutants die in the shortest tests, and then cost nothing in the others. Each round takes the
# tests up to a share of the suite's cost, and may spend a second share on each mutant.
ROUNDS = ((0.02, 0.002), (0.1, 0.005), (0.3, 0.02), (1, 0.2))
# What starting a test and changing an input cost, in clocks.
START_COST, CHANGE_COST = 20_000, 40


@dataclass(frozen=True)
class _Recording:
    test: str
    stimulus: Path
    cost: int


@dataclass
class _Hunt:
    """One mutant. `leads` are the tests in which it shows at the ports."""

    number: int
    leads: dict[_Recording, Difference] = field(default_factory=dict)
    tried: list[_Recording] = field(default_factory=list)
    killer: str | None = None
    message: str = ""

    def untried(self) -> list[_Recording]:
        """Return long differences in short tests first, taking turns among modules and tests."""
        seen = Counter(kind for each in self.tried for kind in _kinds(each.test))
        left = [each for each in self.leads if each not in self.tried]
        turns = {}
        for each in sorted(left, key=lambda each: each.cost / self.leads[each].longest):
            module, function = _kinds(each.test)
            turns[each] = seen[function], seen[module]
            seen.update((module, function))
        return sorted(turns, key=turns.__getitem__)

    def pursue(self, trials: Trials, budget: float) -> None:
        for each in self.untried():
            self.tried.append(each)
            result = trials.run(self.number, each.test)
            if result.kills:
                self.killer, self.message = each.test, result.message
            budget -= each.cost
            if self.killer or budget <= 0:
                return


def _kinds(test: str) -> tuple[str, str]:
    return test.partition(".")[0], test.partition("/")[0]


def needs_one_clock(part: Part) -> None:
    """Refuse a part that the screen and the proofs cannot take."""
    if any(port.name in SPI_LINES for port in part.core.ports()):
        raise LedcoreError(f"the {part.name} has two clocks, and mutants need one: use msl2161")


def mutated_verilog(part: Part, mutants: Mutants, fixed: int | None = None) -> str:
    """Return a core with the mutant `fixed` in it, or else one for `Trials`."""
    netlist = (mutants.folder / "mutants.v").read_text()
    return wrapper(part.core, [], {"mutant": "fault"}, fixed) + netlist


def mutate(
    part: str,
    count: int,
    seed: int,
    folder: Path,
    *,
    only: Sequence[int] = (),
    keyword: str | None = None,
) -> list[Fate]:
    """Return the fates of `count` mutants. With `only` some of them, no lead is left untried."""
    found = find_part(part)
    needs_one_clock(found)
    numbers, settings = chosen_faults(count, only), SETTINGS[found.name]
    modules = SUITES[found.name].as_given(settings)[0].modules
    tests = chosen_tests(found, modules, keyword)
    choose_simulator("verilator")
    find_abc()
    mutants = mutants_of(found.core(**settings), count, seed)
    write_whole(folder / "core.v", (mutants.folder / "core.v").read_text())
    screen = Screen(found.core, mutants.folder / "gates.json", folder)
    circuit = Circuit(mutants.folder / "mutants.aag")
    hunts = {number: _Hunt(number) for number in numbers}

    def fate(hunt: _Hunt) -> Fate:
        command = repeat(part, ["--seed", seed, "--count", count], hunt.number, hunt.killer)
        of = partial(Fate, hunt.number, mutants.faults[hunt.number - 1], repeat=command)
        if hunt.killer:
            return of("killed", f"{hunt.killer}: {hunt.message}")
        if hunt.leads:
            return of("survived", _near_miss(hunt))
        if is_equivalent(circuit, hunt.number):
            return of("equivalent", "ABC proved that no inputs make an output differ")
        return of("survived", "no test makes an output differ, and ABC found no proof")

    with (
        environment_for("verilator"),
        Trials(found, settings, mutated_verilog(found, mutants), modules, seed, folder) as trials,
        processors() as pool,
    ):
        recordings = [each for each in pool.map(partial(_record, trials), tests) if each]
        if not recordings:
            raise LedcoreError("every test was skipped: select others")
        for batch, budget in _rounds(recordings):
            alive = [hunt for hunt in hunts.values() if not hunt.killer]
            _find_leads(screen, batch, alive, pool)
            budget = float("inf") if only else budget
            list(pool.map(partial(_Hunt.pursue, trials=trials, budget=budget), alive))
        return list(pool.map(fate, hunts.values()))


def _record(trials: Trials, test: str) -> _Recording | None:
    if (stimulus := trials.run_clean(test)) is None:
        return None
    lines = stimulus.read_text().splitlines()
    clocks = int(lines[-1].split()[0])
    return _Recording(test, stimulus, START_COST + clocks + CHANGE_COST * len(lines))


def _rounds(recordings: Sequence[_Recording]) -> Iterator[tuple[list[_Recording], float]]:
    ordered = sorted(recordings, key=lambda each: each.cost)
    totals = list(accumulate(each.cost for each in ordered))
    start = 0
    for share, budget in ROUNDS:
        end = sum(total <= share * totals[-1] for total in totals)
        yield ordered[start:end][::-1], budget * totals[-1]
        start = end


def _find_leads(
    screen: Screen, batch: Sequence[_Recording], hunts: Sequence[_Hunt], pool: ThreadPoolExecutor
) -> None:
    by_number = {hunt.number: hunt for hunt in hunts}
    found = pool.map(lambda each: screen.differences(each.stimulus, by_number), batch)
    for recording, differences in zip(batch, found, strict=True):
        for number, difference in differences.items():
            by_number[number].leads[recording] = difference


def _near_miss(hunt: _Hunt) -> str:
    recording, (pin, first, longest) = max(hunt.leads.items(), key=lambda lead: lead[1].longest)
    return (
        f"outputs differ in {len(hunt.leads)} tests, and the {len(hunt.tried)} likeliest passed; "
        f"longest, for {longest} clocks, in {recording.test}, first on {pin} in clock {first}"
    )
