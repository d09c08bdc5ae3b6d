"""`ledcore prove`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledcore.errors import needs_extra
from ledcore.parts.catalog import find_part

from ..arguments import PartName

if TYPE_CHECKING:
    from ledcore_tb.formal.prover import Outcome


def command(
    part: PartName,
    timeout: Annotated[
        int, typer.Option(min=1, max=86400, metavar="SECONDS", help="Time allowed for each tool.")
    ] = 1800,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="For traces and logs.")
    ] = Path("build/prove"),
) -> None:
    """Prove a part's safety properties by induction. Exit 1 unless all are proved."""
    found = find_part(part)
    with needs_extra("formal"):
        from ledcore_tb.formal.plans import PLANS
        from ledcore_tb.formal.prover import prove

    print("The first call of YoWASP's Yosys on a machine takes up to 90 s.")
    failed = False
    for plan in PLANS[found.name]:
        print(f"{found.name}, {plan.name}: proving", flush=True)
        outcome = prove(found, plan, output / found.name / plan.name, timeout=timeout)
        _print_outcome(outcome)
        failed |= outcome.failure is not None
    if failed:
        raise typer.Exit(1)


def _print_outcome(outcome: "Outcome") -> None:
    failure = outcome.failure
    blamed = failure.checks if failure else []
    for subject in dict.fromkeys(check.about for check in outcome.checks):
        own = [check for check in blamed if check.about == subject]
        verdict = "FAILED" if own else "unproved" if failure else "proved"
        print(f"  {verdict:8} {subject.name:9} {subject.words}")
        for check in own:
            print(f"      {check.kind}: {check.words}")
    if failure:
        print(f"  why: {failure.reason}\n  see: {failure.evidence}", flush=True)
    else:
        print(
            f"  {len(outcome.covered)} covers in {outcome.trace}, listed in checks.txt", flush=True
        )
