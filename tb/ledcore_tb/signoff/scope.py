"""What sign-off runs, and what its slice does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .. import mutation, soak
from ..mutation.subjects import MUTANTS
from ..suites import SUITES
from .inventory import family_of
from .sources import SOURCE_ROOTS
from .steps import proofs, regression, tests
from .task import Task

_TB = "tb/ledcore_tb"
# Each step's function, and where its sources start. Sign-off runs them in this order: proofs take
# one core each and are short, so they fill the time in which the last mutants leave cores idle.
STEPS: Mapping[str, tuple[Callable[..., object], Sequence[str]]] = {
    "regression": (regression.run, [f"{_TB}/signoff/steps/regression.py", f"{_TB}/{{family}}"]),
    "tests": (tests.run, [*SOURCE_ROOTS, "tests", "docs/{family}", "pyproject.toml"]),
    "soak": (soak.run, [f"{_TB}/soak"]),
    "miswiring": (mutation.miswire, [f"{_TB}/mutation", f"{_TB}/{{family}}"]),
    "mutation": (mutation.mutate, [f"{_TB}/mutation", f"{_TB}/{{family}}"]),
    "proofs": (proofs.run, [f"{_TB}/signoff/steps/proofs.py", f"{_TB}/formal"]),
}


@dataclass(frozen=True)
class Scope:
    """`work` has the arguments of each step, by part.

    A `sample` cannot meet every requirement or hit every bin, and is not asked to.
    """

    title: str
    work: Mapping[str, Mapping[str, Mapping[str, Any]]]
    least_killed: int  # Per cent of the mutants that are not proved equivalent.
    sample: bool = False

    def tasks(self, seed: int, named_tests: Mapping[str, Sequence[str]]) -> list[Task]:
        """Return every task, given the pytest tests that each family's plan names."""
        named = {family: {"names": names} for family, names in named_tests.items() if names}
        work = {**self.work, "tests": {} if self.sample else named}
        return [
            _task(step, subject, arguments, seed)
            for step in STEPS
            for subject, arguments in work.get(step, {}).items()
        ]


def _task(step: str, subject: str, arguments: Mapping[str, Any], seed: int) -> Task:
    function, sources = STEPS[step]
    family = subject
    if step != "tests":
        family = family_of(subject)
        arguments = {"part": subject, **({} if step == "proofs" else {"seed": seed}), **arguments}
    return Task(step, subject, function, arguments, [s.format(family=family) for s in sources])


FULL = Scope(
    "Sign-off",
    {
        "regression": {part: {"seeds": 3} for part in SUITES},
        "soak": {part: {"transactions": count} for part, count in soak.FULL.items()},
        "miswiring": {part: {} for part in SUITES},
        "mutation": {part: {"count": count} for part, count in MUTANTS.items()},
        "proofs": {part: {} for part in SUITES},
    },
    least_killed=95,
)
SLICE = Scope(
    "Sign-off slice",
    {
        "regression": {"msl2042": {"seeds": 2, "only": {"20MHz": ["random_traffic", "status"]}}},
        "soak": {"msl2042": {"transactions": 3000}},
        "miswiring": {"max16838": {"count": 4}},
        "mutation": {"max16838": {"count": 12}},
    },
    least_killed=75,  # Benches that kill 95 % let four of twelve live in one sample of 450.
    sample=True,
)
