"""The criteria and the page, on made-up results."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from ledcore_tb import soak
from ledcore_tb.coverage import code, functional
from ledcore_tb.formal.monitor import Check
from ledcore_tb.formal.plans import PROPERTIES
from ledcore_tb.mutation import Fate
from ledcore_tb.results import Verdict
from ledcore_tb.signoff.report import page
from ledcore_tb.signoff.review import Review, tasks_of
from ledcore_tb.signoff.scope import FULL, SLICE
from ledcore_tb.signoff.steps import tests
from ledcore_tb.signoff.steps.proofs import Proof
from ledcore_tb.signoff.steps.regression import Regressed
from ledcore_tb.signoff.task import Record
from ledcore_tb.signoff.testplan import Requirement
from ledcore_tb.suites import SUITES

PART = "msl2042"
MARKUP = "<script>alert(1)</script>"
PYTEST_TEST = "tests/tb/signoff/test_review.py::test_sign_off_asks_for_the_stated_amounts"


def regressed(reads=("passed", "passed"), writes="passed", bins=((1, None),), toggles=1):
    """`bins` has the hits of each, and why it is excluded."""
    names = ("reads/speed=1", "reads/speed=2", "writes")
    verdicts = [
        Verdict("20MHz", "bus", name, status, MARKUP, 1.0, f"ledcore verify -k {name}", Path(), 1)
        for name, status in zip(names, (*reads, writes), strict=True)
    ]
    made = [functional.Bin("speed", f"n={n}", *each) for n, each in enumerate(bins)]
    point = functional.Point("speed", MARKUP, ["n"], made)
    points = [("line", 1), ("toggle", toggles), ("toggle", 0)]
    lines = tuple(code.Point(kind, "top", 7, MARKUP, hits) for kind, hits in points)
    return Regressed(
        verdicts,
        functional.FunctionalCoverage(PART, [point]),
        code.CodeCoverage(("20MHz",), "", lines),
    )


def proved(part=PART, failure="", kinds=("claim", "cover")):
    checks = [Check(kind, about, MARKUP) for about in PROPERTIES[part] for kind in kinds]
    return [Proof("short-timers", {}, checks, failure)]


def soaked(transactions, *failures):
    return soak.Soaked(PART, 1, transactions, {"write": 5}, {"spike": 7}, 0, list(failures))


def fates(**counts):
    statuses = [status for status, count in counts.items() for _ in range(count)]
    return [Fate(n, f"{s} fault", s, MARKUP, f"again {n}") for n, s in enumerate(statuses)]


def sound(task):
    return {
        "regression": regressed,
        "tests": lambda: [tests.Tested(name, "passed") for name in task.arguments["names"]],
        "proofs": lambda: proved(task.subject),
        "soak": lambda: soaked(task.arguments["transactions"]),
        "mutation": lambda: fates(killed=task.arguments["count"]),
        "miswiring": lambda: fates(killed=9),
    }[task.step]()


def record(findings=None, crash=""):
    return Record("digest", "commit", "today", 2.0, 1.0, crash, findings)


@pytest.fixture
def review(plans):
    """Reviews sound results, but for the MSL2042's steps and second requirement, if given."""

    def make(scope=FULL, requirement=None, **steps):
        if requirement:
            plan, second = plans["msl204x"], Requirement(2, MARKUP, [PART], **requirement)
            plans["msl204x"] = replace(plan, requirements=[*plan.requirements, second])
        results = []
        for task in tasks_of(scope, plans, 1):
            found = steps[task.step] if task.step in steps and task.is_for(PART) else sound(task)
            results.append((task, found if isinstance(found, Record | str) else record(found)))
        return Review(scope, plans, results, Path("out"))

    return make


def faults(review):
    """Returns the state of each of the MSL2042's cells that has not passed."""
    cells = [(column, mark.state) for part, column, mark in review.cells() if part == PART]
    return {column: state for column, state in cells if state != "passed"}


def signed_off(review):
    return "signed off" in page(review).lower()


def test_sign_off_asks_for_the_stated_amounts():
    work = FULL.work
    assert set(work["regression"]) == set(work["proofs"]) == set(work["miswiring"]) == set(SUITES)
    assert set(work["soak"]) == set(SUITES) - {"max16838"}
    assert sum(each["transactions"] for each in work["soak"].values()) >= 100_000
    mutants = {part: each["count"] for part, each in work["mutation"].items()}
    assert mutants == {"msl2042": 300, "msl2161": 300, "max16838": 150}


def test_sound_results_are_signed_off(review):
    made = review(
        requirement={"benches": ["bus.writes"], "proofs": ["sda"], "tests": [PYTEST_TEST]},
        regression=regressed(reads=("passed", "skipped"), bins=[(1, None), (0, "cannot be")]),
        mutation=fates(killed=266, equivalent=20, survived=14),
    )
    assert (made.state, signed_off(made)) == ("passed", True)


@pytest.mark.parametrize(
    ("column", "steps"),
    [
        ("Regression", {"regression": regressed(writes="failed")}),
        ("Functional coverage", {"regression": regressed(bins=[(1, None), (0, None)])}),
        ("Functional coverage", {"regression": regressed(bins=[(1, None), (1, "cannot be")])}),
        ("Functional coverage", {"regression": regressed(bins=[])}),
        ("Code coverage", {"regression": regressed(toggles=0)}),
        ("Code coverage", {"regression": replace(regressed(), code=None)}),
        ("Proofs", {"proofs": proved() + proved(failure="fails induction")}),
        ("Proofs", {"proofs": proved(kinds=["claim"])}),
        ("Proofs", {"proofs": proved("max16838")}),
        ("Proofs", {"proofs": []}),
        ("Bus soak", {"soak": soaked(10**6, soak.Failure("corrupted", "again"))}),
        ("Bus soak", {"soak": soaked(999)}),
        ("Mutation", {"mutation": fates(killed=265, equivalent=20, survived=15)}),
        ("Mutation", {"mutation": fates(killed=299)}),
        ("Mutation", {"mutation": fates(equivalent=300)}),
        ("Mutation", {"mutation": record(crash="exit status 1")}),
        ("Miswiring", {"miswiring": fates(killed=99, survived=1)}),
        ("Miswiring", {"miswiring": fates(killed=99, equivalent=1)}),
        ("Miswiring", {"miswiring": []}),
    ],
)
def test_each_criterion_fails_sign_off_alone(review, column, steps):
    made = review(**steps)
    assert (faults(made), made.state) == ({column: "failed"}, "failed")


@pytest.mark.parametrize(
    ("requirement", "steps", "why"),
    [
        ({"benches": ["bus.writes"]}, {"regression": regressed(writes="skipped")}, "no check"),
        (
            {"benches": ["bus.writes"]},
            {"regression": replace(regressed(), verdicts=[])},
            "no check",
        ),
        (
            {"benches": ["bus.writes"], "proofs": ["sda"]},
            {"regression": regressed(writes="failed"), "proofs": "stale"},
            "failed: bus.writes",
        ),
        (None, {"regression": regressed(reads=("passed", "failed"))}, "failed: bus.reads"),
        ({"proofs": ["sda"]}, {"proofs": proved() + proved(failure="false")}, "failed: sda"),
        ({"tests": [PYTEST_TEST]}, {"tests": [tests.Tested(PYTEST_TEST, "skipped")]}, "no check"),
        ({"tests": [PYTEST_TEST]}, {"tests": [tests.Tested(PYTEST_TEST, "failed")]}, "failed: te"),
        ({"benches": ["bus.writes", "bus.erases"]}, {}, "'bus.erases' is not among the benches"),
        ({"benches": ["bus.writes"], "rulings": ["Z9"]}, {}, "there is no ruling 'Z9'"),
    ],
)
def test_a_requirement_that_is_not_met_fails_the_plan(review, requirement, steps, why):
    made = review(requirement=requirement, **steps)
    mark = next(sheet for sheet in made.sheets if sheet.part == PART).marks["Test plan"]
    assert (mark.state, made.state) == ("failed", "failed")
    assert why in mark.failures[-1].what + mark.failures[-1].why


def test_a_pass_on_one_part_does_not_meet_the_requirement_on_another(review):
    made = review(regression=regressed(reads=("skipped", "skipped")))
    assert [(part, c) for part, c, mark in made.cells() if mark.failures] == [(PART, "Test plan")]


def test_a_regression_in_which_nothing_passed_has_failed(review):
    made = review(regression=regressed(("skipped", "skipped"), "skipped"))
    assert faults(made)["Regression"] == "failed"


def test_a_plan_that_cannot_be_loaded_fails_its_family(review, plans):
    plans["msl204x"] = "line 3 is not TOML"
    made = review()
    assert [part for part, _, mark in made.cells() if mark.failures] == ["msl2041", PART]
    assert "line 3 is not TOML" in page(made)


@pytest.mark.parametrize("absence", ["stale", "missing"])
def test_a_result_that_is_not_current_is_said_to_be_so_and_not_signed_off(review, absence):
    made = review(regression=absence)
    columns = ("Regression", "Functional coverage", "Code coverage")
    assert faults(made) == {"Test plan": "incomplete", **dict.fromkeys(columns, absence)}
    assert f"3 {absence}, 1 incomplete." in page(made)
    assert not signed_off(made)


def test_a_slice_forgives_what_a_sample_cannot_show_and_is_no_sign_off(review):
    few = regressed(reads=("skipped", "skipped"), bins=[(1, None), (0, None)])
    made = review(SLICE, regression=few)
    assert (made.state, signed_off(made)) == ("passed", False)
    assert "<h1>Sign-off slice" in page(made)


def test_a_slice_still_fails_on_what_a_sample_can_show(review):
    made = review(
        SLICE,
        {"benches": ["bus.erases"]},
        regression=regressed(writes="failed", bins=[(0, None)]),
        soak=soaked(0),
    )
    assert set(faults(made)) == {"Test plan", "Regression", "Functional coverage", "Bus soak"}


def test_the_page_explains_failures_puts_survivors_first_and_keeps_text_as_text(review):
    made = review(
        requirement={"outside": "It is analog."},
        regression=regressed(writes="failed", bins=[(1, None), (0, "no such speed")]),
        mutation=fates(killed=299, survived=1),
        soak=record(crash="out of memory"),
    )
    text = page(made)
    own = text[text.index(f'id="{PART}"') : text.index('id="msl2160"')]
    wanted = [
        *("repeat: ledcore verify -k writes", "out of memory", "out/soak/msl2042.log"),
        *("It reads.", "It is analog.", "no such speed", "line 7: &lt;script&gt;"),
        *("survived fault", "killed fault"),
    ]
    assert sorted(wanted, key=own.index) == wanted
    assert not re.search(r'<script|<link|src=|href="[^#]|url\(', text)
    assert not signed_off(made)
