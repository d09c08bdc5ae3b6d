"""What each step's findings must show. A step that ran nothing has failed."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from ..coverage.code import KINDS, CodeCoverage
from ..coverage.functional import FunctionalCoverage
from ..formal.plans import PROPERTIES
from ..mutation import Fate
from ..results import Verdict
from ..soak import Soaked
from .steps.proofs import Proof
from .steps.tests import Tested
from .tracing import Trace

State = Literal["passed", "failed", "incomplete", "stale", "missing"]


@dataclass(frozen=True)
class Failure:
    what: str
    why: str = ""
    repeat: str = ""


@dataclass(frozen=True)
class Mark:
    """One cell of the report's table."""

    state: State
    figure: str = ""
    failures: Sequence[Failure] = ()

    @classmethod
    def of(cls, figure: str, failures: Sequence[Failure]) -> Self:
        return cls("failed" if failures else "passed", figure, failures)


def percent(some: int, total: int) -> str:
    """Round down, so that nothing seems to reach a limit that it misses."""
    return f"{1000 * some // total / 10:g} %" if total else "0 %"


def _unless(condition: object, what: str, why: str = "") -> list[Failure]:
    return [] if condition else [Failure(what, why)]


def plan(problems: Sequence[str], traces: Sequence[Trace]) -> Mark:
    failures = [Failure(problem) for problem in problems]
    for each in traces:
        if each.state == "failed":
            why = f"failed: {', '.join(each.failing)}" if each.failing else "no check passed"
            failures.append(Failure(str(each.requirement), why))
    states = Counter(each.state for each in traces)
    inside = len(traces) - states["outside"]
    failures += _unless(inside or problems, "no requirement has a check on this part")
    mark = Mark.of(f"{states['passed']} of {inside} met", failures)
    return replace(mark, state="incomplete") if states["incomplete"] and not failures else mark


def _runs(runs: Sequence[Verdict | Tested], failures: Sequence[Failure]) -> Mark:
    counts = Counter(each.status for each in runs)
    figure = ", ".join(f"{n:,} {status}" for status, n in counts.most_common())
    return Mark.of(figure, failures or _unless(counts["passed"], "no test passed"))


def regression(verdicts: Sequence[Verdict]) -> Mark:
    failures = [
        Failure(f"{each.module}.{each.test} ({each.configuration})", each.message, each.repeat)
        for each in verdicts
        if each.status == "failed"
    ]
    return _runs(verdicts, failures)


def tests(tested: Sequence[Tested]) -> Mark:
    failures = [
        Failure(each.name, each.message, shlex.join(["pytest", "-m", "", each.name]))
        for each in tested
        if each.status == "failed"
    ]
    return _runs(tested, failures)


def proofs(part: str, found: Sequence[Proof]) -> Mark:
    repeat = f"ledcore prove {part}"
    failures = [Failure(each.name, each.failure, repeat) for each in found if each.failure]
    failures += [
        Failure(each.name, f"{wanted.name} lacks a claim or a cover", repeat)
        for each in found
        for wanted in PROPERTIES[part]
        if wanted.name not in each.properties
    ]
    failures += _unless(found, "nothing was proved")
    return Mark.of("unproved" if failures else f"{len(PROPERTIES[part])} properties", failures)


def functional(found: FunctionalCoverage, *, sample: bool) -> Mark:
    failures = [*map(Failure, found.errors), *_unless(found.hit, "no bin was hit")]
    for point in () if sample else found.points:
        holes = [each.label for each in point.bins if not each.hits and not each.excluded]
        failures += _unless(not holes, f"no test hit these bins of {point.name}", "\n".join(holes))
    return Mark.of(f"{found.hit:,} of {found.total:,} bins", failures)


def code(found: CodeCoverage | None) -> Mark:
    """There is no limit to reach, since a constant never toggles."""
    tallies = {kind: found.tally(kind) if found else (0, 0) for kind in KINDS}
    figure = ", ".join(f"{kind} {percent(*tally)}" for kind, tally in tallies.items())
    empty = [kind for kind, (hit, _) in tallies.items() if not hit]
    return Mark.of(figure, [Failure(f"no {kind} coverage was measured") for kind in empty])


def soak(found: Soaked, asked: int) -> Mark:
    failures = [Failure("the bus", each.message, each.repeat) for each in found.failures]
    played = f"{found.transactions:,} transactions"
    failures += _unless(found.transactions >= max(asked, 1), f"only {played} of {asked:,}")
    return Mark.of(played, failures)


def mutation(fates: Sequence[Fate], asked: int, least_killed: int) -> Mark:
    counts = Counter(each.status for each in fates)
    killed, killable = counts["killed"], len(fates) - counts["equivalent"]
    figure = f"{killed} of {killable} killed, {percent(killed, killable)}"
    failures = _unless(len(fates) >= asked, f"only {len(fates)} mutants of {asked} were tried")
    enough = killed and 100 * killed >= least_killed * killable
    return Mark.of(figure, failures + _unless(enough, figure, f"{least_killed} % are needed"))


def miswiring(fates: Sequence[Fate], asked: int) -> Mark:
    alive = [Failure(f.fault, f.evidence, f.repeat) for f in fates if f.status != "killed"]
    too_few = _unless(len(fates) >= asked, f"only {len(fates)} miswirings were tried")
    return Mark.of(f"{len(fates) - len(alive)} of {len(fates)} killed", alive + too_few)
