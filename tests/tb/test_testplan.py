"""The families' test plans, and the checks that hold them to what exists."""

import warnings

import pytest

from ledcore.errors import LedcoreError
from ledcore_tb.signoff.inventory import FAMILIES, Inventory
from ledcore_tb.signoff.testplan import Testplan

ENTRY = '[[requirement]]\ntext = "It works."\nrulings = ["B1"]\n'
READS = 'benches = ["bus.reads"]\n'
THIS_FILE = "tests/tb/test_testplan.py"


@pytest.fixture
def plan(tmp_path):
    """Loads text as the plan of a made-up family, of the parts `small` and `big`."""
    shared = ["bus.reads/speed=1", "bus.reads/speed=10", "bus.reads_twice"]
    benches = {"small": shared, "big": [*shared, "delay.lags"]}
    inventory = Inventory(["B1"], ["X1"], benches, {"small": ["sda"], "big": ["sda", "duty"]})

    def load(text):
        (tmp_path / "plan.toml").write_text(text)
        return Testplan.load(tmp_path / "plan.toml", inventory)

    return load


@pytest.mark.parametrize("family", FAMILIES)
def test_a_familys_plan_has_every_ruling_and_names_only_what_exists(family):
    plan = Testplan.of(family)
    if unnamed := sorted({test for part in plan.inventory.parts for test in plan.unnamed(part)}):
        warnings.warn("\n  ".join(["no requirement names:", *unnamed]), stacklevel=1)
    if problems := plan.problems():
        pytest.fail("\n".join(problems), pytrace=False)


def test_the_inventory_has_a_familys_rulings_benches_and_proofs():
    found = Inventory.of("msl216x")
    assert found.parts == ["msl2160", "msl2161", "msl3085"]
    assert {"R1", "M4"} <= set(found.rulings)
    assert "E10" in set(found.adopted) - set(found.rulings)
    assert [found.has("proofs", "miso", part) for part in found.parts] == [True, False, False]
    assert not any(name.startswith("spi_bus.") for name in found.benches["msl2161"])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "there are no requirements"),
        ("[requirement]", "there are no requirements"),
        ("[[requirements]]", "unknown key 'requirements'"),
        ("text = It works", "line 1"),
        (ENTRY + READS + ENTRY + "bench = []", "requirement 2 (It works.): unknown key 'bench'"),
        (ENTRY + 'benches = "bus.reads"', "benches cannot be 'bus.reads'"),
        (ENTRY + "benches = []", "benches cannot be []"),
        (ENTRY + READS + "sections = [7.4]", "sections cannot be [7.4]"),
        (ENTRY + 'proofs = ["sda", "sda"]', "proofs has 'sda' twice"),
        (ENTRY + 'outside = " "', "outside cannot be ' '"),
        (ENTRY, "give either checks"),
        (ENTRY + READS + 'outside = "Analog."', "give either checks"),
        (ENTRY + READS + 'parts = ["huge"]', "'huge' is not of this family: use small or big"),
        ('[[requirement]]\nrulings = ["B1"]\n' + READS, "requirement 1: text is missing"),
        ('[[requirement]]\ntext = "It works."\n' + READS, "it has no source"),
    ],
)
def test_a_malformed_plan_is_refused_with_the_place(plan, text, complaint):
    with pytest.raises(LedcoreError, match=r"^\S+plan\.toml: .*$") as refusal:
        plan(text)
    assert complaint in str(refusal.value)


@pytest.mark.parametrize(
    "checks",
    [
        READS,
        'benches = ["bus.reads/speed=1", "delay.lags"]',
        'proofs = ["duty"]\nparts = ["big"]',
        f'tests = ["{THIS_FILE}::test_a_sound_plan_has_no_problems"]',
        'outside = "Analog."',
        READS + ENTRY.replace("B1", "X1") + READS,
    ],
)
def test_a_sound_plan_has_no_problems(plan, checks):
    assert plan(ENTRY + checks).problems() == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ENTRY + 'benches = ["bus.read"]', "benches of small or big: did you mean 'bus.reads'?"),
        (ENTRY + 'benches = ["bus.reads", "bus.reads/speed=2"]', "'bus.reads/speed=2' is not"),
        (ENTRY + 'benches = ["delay.lags"]\nparts = ["small"]', "not among the benches of small"),
        (ENTRY + 'benches = ["delay.lags"]', "none of its checks runs on small"),
        (ENTRY + READS + 'proofs = ["miso"]', "'miso' is not among the proofs"),
        (ENTRY + f'tests = ["{THIS_FILE}::plan"]', "is not among the tests"),
        (ENTRY + 'tests = ["tests/test_none.py::test_it"]', "is not among the tests"),
        (ENTRY + READS + ENTRY.replace("B1", "B2") + READS, "2 (It works.): there is no ruling"),
        (ENTRY.replace("rulings", "sections") + READS, "ruling B1 is in no requirement"),
    ],
)
def test_a_name_that_does_not_exist_or_a_ruling_left_out_is_a_problem(plan, text, complaint):
    (problem,) = plan(text).problems()
    assert complaint in problem


def test_bench_tests_that_no_requirement_of_the_part_names_are_listed(plan):
    loaded = plan(ENTRY + READS + 'parts = ["big"]\n' + ENTRY + 'benches = ["bus.reads/speed=1"]')
    assert loaded.unnamed("small") == ["bus.reads/speed=10", "bus.reads_twice"]
    assert loaded.unnamed("big") == ["bus.reads_twice", "delay.lags"]
