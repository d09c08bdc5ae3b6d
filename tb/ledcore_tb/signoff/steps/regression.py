"""Runs a part's regression on Verilator, with coverage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...coverage.code import CodeCoverage
from ...coverage.functional import FunctionalCoverage
from ...regression import Regression, Request
from ...results import Verdict, count


@dataclass(frozen=True)
class Regressed:
    verdicts: list[Verdict]
    functional: FunctionalCoverage
    code: CodeCoverage | None


def run(
    part: str, seed: int, seeds: int, folder: Path, only: dict[str, list[str]] | None = None
) -> Regressed:
    """Seeds after the first run the random modules alone. `only` has modules by configuration."""
    request = Request(
        part=part, seed=seed, seeds=seeds, reseed=("random",), output=folder,
        simulator="verilator", coverage=True,
    )  # fmt: skip
    regression = Regression(request)
    if only is not None:
        named = {each.name: each for each in regression.configurations}
        regression.configurations = [replace(named[name], modules=only[name]) for name in only]
    verdicts = regression.run(_log)
    return Regressed(
        verdicts, regression.functional_coverage(verdicts), regression.code_coverage(verdicts)
    )


def _log(verdicts: Sequence[Verdict]) -> None:
    print(f"{verdicts[0].folder}: {count(verdicts, 'failed')} of {len(verdicts)} failed")
