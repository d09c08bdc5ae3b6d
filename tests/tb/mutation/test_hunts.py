"""A kill is real: `ledcore verify --verilog` fails the same core in the same test."""

import shlex

import pytest

from ledcore import MAX16838
from ledcore.errors import LedcoreError
from ledcore_tb.mutation import miswire, mutate, subjects
from ledcore_tb.mutation.__main__ import run
from ledcore_tb.mutation.equivalence import is_equivalent
from ledcore_tb.mutation.miswiring import miswirings
from ledcore_tb.mutation.miter import Circuit
from ledcore_tb.mutation.netlist import mutants_of

pytestmark = pytest.mark.signoff

PART, COUNT = "max16838", 12  # The slice's mutants, so that one build serves both.
SETTINGS = subjects.SETTINGS[PART]
NUMBERS = {each.words: n for n, each in enumerate(miswirings(MAX16838), 1)}


@pytest.fixture(scope="module")
def fates(tmp_path_factory, require):
    require("berkeley-abc")
    return mutate(PART, COUNT, 1, tmp_path_factory.mktemp("mutants"), keyword="power.")


@pytest.fixture
def verify_written(ledcore, require):
    """Writes the core of a fate, and runs its killer on Icarus. Returns the status and output."""
    require("iverilog")

    def verify(fate):
        *words, _, test = shlex.split(fate.repeat)[3:]
        assert run([*words, "--write", "faulty.v"]) == 0
        options = [word for pair in SETTINGS.items() for word in ("--set", "=".join(pair))]
        command = ("verify", PART, "--sim", "icarus", "--seed", 1, "--verilog", "faulty.v")
        status, output, _ = ledcore(*command, *options, "-k", test)
        return status, f"FAILED {test}" in output

    return verify


def test_a_few_tests_kill_some_mutants_and_leave_others(fates):
    assert [each.number for each in fates] == list(range(1, COUNT + 1))
    assert {"killed", "survived"} <= {each.status for each in fates}


def test_no_killed_mutant_can_be_proved_equivalent(fates):
    circuit = Circuit(mutants_of(MAX16838(**SETTINGS), COUNT, 1).folder / "mutants.aag")
    killed = [each.number for each in fates if each.status == "killed"]
    assert [number for number in killed if is_equivalent(circuit, number)] == []


def test_verify_fails_a_killed_mutant(fates, verify_written):
    assert verify_written(next(each for each in fates if each.status == "killed")) == (1, True)


@pytest.mark.parametrize("words", ["dim is tied high", "bits 0 and 1 are crossed in sink_on"])
def test_verify_fails_a_killed_miswiring(words, verify_written, tmp_path):
    (fate,) = miswire(PART, 1, tmp_path, only=[NUMBERS[words]])
    assert (fate.fault, fate.status) == (words, "killed")
    assert verify_written(fate) == (1, True)


def test_a_miswiring_survives_a_test_that_cannot_see_it(tmp_path):
    (fate,) = miswire(PART, 1, tmp_path, only=[NUMBERS["sync is tied low"]], keyword="cause=uvlo")
    assert fate.status == "survived"


def test_a_test_that_fails_with_no_fault_kills_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("ledcore_tb.mutation.miswiring._patch_panel", lambda port: [
        f"  reg [{port.width - 1}:0] {port.name}_low, {port.name}_high, {port.name}_pair;",
        f"  wire [{port.width - 1}:0] {port.name}_inside = 0;",
    ])  # fmt: skip
    with pytest.raises(LedcoreError, match="fails with no fault chosen"):
        miswire(PART, 1, tmp_path, only=[1])
