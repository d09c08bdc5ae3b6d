"""Holds the stored results to the criteria, part by part, and comes to a verdict."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..results import Status
from ..suites import SUITES
from . import criteria
from .criteria import Failure, Mark
from .inventory import FAMILIES, Kind, family_of
from .scope import Scope
from .task import Absence, Record, Task
from .testplan import Testplan
from .tracing import Trace, trace

# The table's columns, and the step that fills each.
COLUMNS = {
    "Test plan": "plan",
    "Regression": "regression",
    "pytest": "tests",
    "Proofs": "proofs",
    "Functional coverage": "regression",
    "Code coverage": "regression",
    "Bus soak": "soak",
    "Mutation": "mutation",
    "Miswiring": "miswiring",
}
Plans = Mapping[str, Testplan | str]  # By family: its plan, or why that cannot be loaded.


def load_plans() -> Plans:
    plans: dict[str, Testplan | str] = {}
    for family in FAMILIES:
        try:
            plans[family] = Testplan.of(family)
        except Exception as error:  # It imports the benches, and the report must show their bugs.
            plans[family] = f"{type(error).__name__}: {error}"
    return plans


def tasks_of(scope: Scope, plans: Plans, seed: int) -> list[Task]:
    named = {
        family: sorted({name for each in plan.requirements for name in each.tests})
        for family, plan in plans.items()
        if isinstance(plan, Testplan)
    }
    return scope.tasks(seed, named)


@dataclass
class Sheet:
    """One part's marks by column, and by step the `findings` that are current."""

    part: str
    marks: dict[str, Mark] = field(default_factory=dict)
    findings: dict[str, Any] = field(default_factory=dict)
    traces: Sequence[Trace] = ()
    unnamed: Sequence[str] = ()


class Review:
    """Judges anew each time, so a change to a plan or to a criterion needs no other run."""

    def __init__(
        self,
        scope: Scope,
        plans: Plans,
        results: Sequence[tuple[Task, Record | Absence]],
        output: Path,
    ) -> None:
        self.scope, self.results = scope, results
        self.sheets = [Sheet(part) for part in SUITES]
        for sheet in self.sheets:
            for task, record in results:
                if task.is_for(sheet.part):
                    self._enter(sheet, task, record, output)
            self._enter_plan(sheet, plans[family_of(sheet.part)])

    def cells(self) -> Iterator[tuple[str, str, Mark]]:
        """Yield the part, column and mark of each cell that is not blank."""
        for sheet in self.sheets:
            yield from ((sheet.part, c, sheet.marks[c]) for c in COLUMNS if c in sheet.marks)

    @property
    def state(self) -> criteria.State:
        states = {mark.state for *_, mark in self.cells()}
        return (
            "failed" if "failed" in states else "passed" if states == {"passed"} else "incomplete"
        )

    @property
    def verdict(self) -> str:
        states = [mark.state for *_, mark in self.cells()]
        counts = ", ".join(
            f"{states.count(state)} {state}"
            for state in ("failed", "stale", "missing", "incomplete")
            if state in states
        )
        if counts:
            return f"{self.state.capitalize()}: of {len(states)} results, {counts}."
        if self.scope.sample:
            return "The slice passed. It is a sample, and no sign-off."
        return "Signed off: every part meets every criterion."

    def _enter(self, sheet: Sheet, task: Task, record: Record | Absence, output: Path) -> None:
        columns = [column for column, step in COLUMNS.items() if step == task.step]
        if not isinstance(record, Record):
            marks = [Mark(record)] * len(columns)
        elif record.crash:
            crash = Failure("the step crashed", f"{record.crash}\nsee {task.log(output)}")
            marks = [Mark.of("crashed", [crash]), *[Mark("missing")] * len(columns[1:])]
        else:
            sheet.findings[task.step] = record.findings
            marks = self._judge(task, record.findings)
        sheet.marks.update(zip(columns, marks, strict=True))

    def _judge(self, task: Task, found: Any) -> list[Mark]:
        match task.step:
            case "regression":
                bins = criteria.functional(found.functional, sample=self.scope.sample)
                return [criteria.regression(found.verdicts), bins, criteria.code(found.code)]
            case "tests":
                return [criteria.tests(found)]
            case "proofs":
                return [criteria.proofs(task.subject, found)]
            case "soak":
                return [criteria.soak(found, task.arguments["transactions"])]
            case "mutation":
                return [criteria.mutation(found, task.arguments["count"], self.scope.least_killed)]
            case "miswiring":
                return [criteria.miswiring(found, task.arguments.get("count", 1))]
        raise ValueError(f"{task.step} has no criterion")

    def _enter_plan(self, sheet: Sheet, plan: Testplan | str) -> None:
        if isinstance(plan, str):
            mark = Mark.of("not loaded", [Failure(plan)])
        elif self.scope.sample:
            mark = Mark.of("names only", [Failure(problem) for problem in plan.problems()])
        else:
            sheet.traces = trace(plan, sheet.part, _runs(sheet.findings))
            sheet.unnamed = plan.unnamed(sheet.part)
            mark = criteria.plan(plan.problems(), sheet.traces)
        sheet.marks["Test plan"] = mark


def _runs(findings: Mapping[str, Any]) -> dict[Kind, list[tuple[str, Status]]]:
    runs: dict[Kind, list[tuple[str, Status]]] = {}
    if "regression" in findings:
        verdicts = findings["regression"].verdicts
        runs["benches"] = [(f"{each.module}.{each.test}", each.status) for each in verdicts]
    if "tests" in findings:
        runs["tests"] = [(each.name, each.status) for each in findings["tests"]]
    if "proofs" in findings:
        runs["proofs"] = [
            (name, "failed" if proof.failure else "passed")
            for proof in findings["proofs"]
            for name in proof.properties
        ]
    return runs
