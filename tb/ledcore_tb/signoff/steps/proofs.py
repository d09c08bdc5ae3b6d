"""Proves each of a part's plans."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ledcore.parts.catalog import find_part

from ...formal.monitor import Check
from ...formal.plans import PLANS
from ...formal.prover import prove

TIMEOUT = 1800


@dataclass(frozen=True)
class Proof:
    """One configuration. A `failure` leaves all of its checks unproved."""

    name: str
    settings: Mapping[str, str]
    checks: list[Check]
    failure: str = ""

    @property
    def properties(self) -> list[str]:
        """The names of those that have both a claim and a cover."""
        claimed, covered = (
            [check.about.name for check in self.checks if check.kind == kind]
            for kind in ("claim", "cover")
        )
        return [name for name in dict.fromkeys(claimed) if name in covered]


def run(part: str, folder: Path) -> list[Proof]:
    proofs = []
    for plan in PLANS[part]:
        outcome = prove(find_part(part), plan, folder / plan.name, timeout=TIMEOUT)
        lines = []
        if failure := outcome.failure:
            blamed = (f"{each.about.name} {each.kind}: {each.words}" for each in failure.checks)
            lines = [*blamed, failure.reason, f"see {failure.evidence}"]
        proofs.append(Proof(plan.name, plan.settings, outcome.checks, "\n".join(lines)))
    return proofs
