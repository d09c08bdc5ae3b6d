"""Which simulator processes a request makes. None of them is run here."""

import pytest

from ledcore_tb import regression
from ledcore_tb.regression import Regression, Request


@pytest.fixture
def units(monkeypatch, tmp_path):
    def of(part, **arguments):
        asked = []

        def pretend(units, done, processes):
            asked.extend(units)
            for unit in units:
                done(unit)

        monkeypatch.setattr(regression, "run_here", pretend)
        monkeypatch.setattr(regression, "core_to_verilog", lambda core, name: repr(core.options))
        request = Request(part=part, seed=5, output=tmp_path, simulator="verilator", **arguments)
        verdicts = Regression(request).run(lambda verdicts: None)
        assert {each.status for each in verdicts} == {"failed"}
        return asked

    return of


def test_later_seeds_can_be_spent_on_some_modules_alone(units):
    made = units("msl2042", seeds=3, reseed=["random"])
    assert len([unit for unit in made if unit.seed == 5]) == len(units("msl2042"))
    later = {(unit.seed, unit.module) for unit in made if unit.seed != 5}
    assert {(6, "random_traffic"), (7, "random_traffic")} <= later
    assert all("random" in module and seed in (6, 7) for seed, module in later)
    assert len({unit.folder for unit in made}) == len(made)


def test_lines_and_toggles_are_counted_on_the_one_circuit_that_runs_most_modules(units):
    made = units("msl2161", coverage=True)
    counted = [unit for unit in made if unit.design.coverage]
    names = {unit.configuration for unit in counted}
    assert {"24MHz", "24MHz-more"} <= names
    assert not names & {"eight", "true-timing", "37MHz"}
    assert len({unit.design.verilog for unit in counted}) == 1
    assert all(unit.job.coverage for unit in made)


def test_nothing_is_counted_unless_asked_for(units):
    assert not any(unit.design.coverage or unit.job.coverage for unit in units("msl2042"))
