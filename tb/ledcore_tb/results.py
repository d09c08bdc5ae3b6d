"""Verdicts: read from cocotb's results, and written as one JUnit file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

Status = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class Verdict:
    """How one test ended in one configuration. `repeat` is the command that runs it again.

    `worker` is the --worker that ran it, if any.
    """

    configuration: str
    module: str
    test: str
    status: Status
    message: str
    seconds: float
    repeat: str
    folder: Path
    seed: int
    worker: str = ""


def read_outcomes(
    folder: Path, tests: Sequence[str], lost: str = ""
) -> dict[str, tuple[Status, str, float]]:
    """Return status, message and seconds by test. A test with no result has failed, as `lost`."""
    lost = lost or "the simulator crashed, hung or was stopped before it wrote a result"
    outcomes: dict[str, tuple[Status, str, float]] = dict.fromkeys(tests, ("failed", lost, 0.0))
    try:
        cases = list(ElementTree.parse(folder / "results.xml").iter("testcase"))
        log = (folder / "simulator.log").read_text(errors="replace")
    except (OSError, ElementTree.ParseError):
        return outcomes
    reasons = dict(re.findall(r"skipping \S+\.(\S+): (.*)", log))  # cocotb's XML has none.
    for case in cases:
        test, seconds = case.attrib["name"], float(case.get("time", 0))
        outcomes[test] = "passed", "", seconds
        for child in case:
            if child.tag == "skipped":
                outcomes[test] = "skipped", reasons.get(test, ""), seconds
            elif child.tag in ("failure", "error"):
                outcomes[test] = "failed", child.get("message") or child.get("type", ""), seconds
    return outcomes


def count(verdicts: Sequence[Verdict], status: Status) -> int:
    return sum(verdict.status == status for verdict in verdicts)


def junit(name: str, verdicts: Sequence[Verdict]) -> str:
    """Return JUnit XML with a suite for each configuration and seed."""
    root = ElementTree.Element("testsuites", _totals(name, verdicts))
    several = len({verdict.seed for verdict in verdicts}) > 1
    for (configuration, seed), group in groupby(verdicts, lambda v: (v.configuration, v.seed)):
        own, title = list(group), f"{name}.{configuration}" + (f".seed-{seed}" if several else "")
        suite = ElementTree.SubElement(root, "testsuite", _totals(title, own))
        properties = ElementTree.SubElement(suite, "properties")
        ElementTree.SubElement(properties, "property", name="seed", value=str(seed))
        for verdict in own:
            case = ElementTree.SubElement(suite, "testcase", name=verdict.test)
            case.set("classname", f"{title}.{verdict.module}")
            case.set("time", f"{verdict.seconds:.3f}")
            if verdict.status != "passed":
                tag = "failure" if verdict.status == "failed" else "skipped"
                ElementTree.SubElement(case, tag, message=verdict.message).text = verdict.repeat
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True).decode() + "\n"


def _totals(name: str, verdicts: Sequence[Verdict]) -> dict[str, str]:
    return {
        "name": name,
        "tests": str(len(verdicts)),
        "failures": str(count(verdicts, "failed")),
        "errors": "0",
        "skipped": str(count(verdicts, "skipped")),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }
