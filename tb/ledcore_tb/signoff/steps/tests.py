"""Runs the pytest tests that a test plan names."""

from collections.abc import Sequence
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path

import pytest

from ledcore.errors import LedcoreError

from ...results import Status
from ..inventory import ROOT, covers


@dataclass(frozen=True)
class Tested:
    name: str
    status: Status
    message: str = ""


class _Plugin:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self.results: dict[str, Tested] = {}

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [item for item in items if any(covers(n, item.nodeid) for n in self._names)]
        self.results = {i.nodeid: Tested(i.nodeid, "failed", "it never ran") for i in items}

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" or not report.passed:
            status: Status = "passed" if report.passed else "failed" if report.failed else "skipped"
            self.results[report.nodeid] = Tested(report.nodeid, status, report.longreprtext)


def run(names: Sequence[str], folder: Path, checkout: str = str(ROOT)) -> list[Tested]:
    """Run these whatever their marks. A name that pytest does not find has failed."""
    plugin, files = _Plugin(names), sorted({name.partition("::")[0] for name in names})
    options = ["-m", "", "--tb=short", f"--basetemp={folder.resolve() / 'scratch'}"]
    with chdir(checkout):
        status = pytest.main([*options, *files], plugins=[plugin])
    code = pytest.ExitCode
    if status not in (code.OK, code.TESTS_FAILED, code.NO_TESTS_COLLECTED):
        raise LedcoreError(f"pytest stopped with status {int(status)}: its output says why")
    lost = [name for name in names if not any(covers(name, found) for found in plugin.results)]
    return [*plugin.results.values(), *(Tested(name, "failed", "no such test") for name in lost)]
