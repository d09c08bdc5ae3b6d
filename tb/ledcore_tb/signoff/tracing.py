"""Traces each requirement of a part to the results of its checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ..results import Status
from .inventory import Kind, covers
from .testplan import Requirement, Testplan

# Every run of every check, by name. A kind that has no current results is left out.
Results = Mapping[Kind, Sequence[tuple[str, Status]]]


@dataclass(frozen=True)
class Checked:
    """How each run of a check ended. `runs` is None if its step has no current result."""

    kind: Kind
    name: str
    runs: Sequence[Status] | None


@dataclass(frozen=True)
class Trace:
    """A requirement, with those of its checks that the part has."""

    requirement: Requirement
    checks: Sequence[Checked]

    @property
    def failing(self) -> list[str]:
        return [check.name for check in self.checks if "failed" in (check.runs or ())]

    @property
    def state(self) -> Literal["passed", "failed", "incomplete", "outside"]:
        if self.requirement.outside:
            return "outside"
        if self.failing:
            return "failed"
        if any(check.runs is None for check in self.checks):
            return "incomplete"
        return "passed" if any("passed" in (c.runs or ()) for c in self.checks) else "failed"


def trace(plan: Testplan, part: str, results: Results) -> list[Trace]:
    def checked(kind: Kind, name: str) -> Checked:
        if kind not in results:
            return Checked(kind, name, None)
        return Checked(kind, name, [status for ran, status in results[kind] if covers(name, ran)])

    return [
        Trace(each, [checked(*check) for check in each.checks if plan.inventory.has(*check, part)])
        for each in plan.requirements
        if part in each.parts
    ]
