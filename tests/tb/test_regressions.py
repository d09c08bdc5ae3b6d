"""Every configuration of every part's regression, on each simulator that it names."""

import os

import pytest

from ledcore_tb.regression import Regression, Request
from ledcore_tb.results import count
from ledcore_tb.suites import SUITES

RUNS = [
    pytest.param(part, configuration, simulator, id=f"{part}-{configuration.name}-{simulator}")
    for part, suite in SUITES.items()
    for configuration in suite.regression
    for simulator in configuration.simulators
]


@pytest.mark.parametrize(("part", "configuration", "simulator"), RUNS)
def test_the_regression_passes(part, configuration, simulator, require, tmp_path):
    if simulator == "icarus":
        require("iverilog")
    seed = int(os.environ.get("LEDCORE_SEED", 1))
    regression = Regression(Request(part=part, seed=seed, output=tmp_path, simulator=simulator))
    regression.configurations = [configuration]
    verdicts = regression.run(report=lambda verdicts: None, workers=1)
    failures = [f"{each.message}\n  {each.repeat}" for each in verdicts if each.status == "failed"]
    assert not failures, "\n".join(failures)
    assert count(verdicts, "passed") > count(verdicts, "skipped")


@pytest.mark.parametrize("part", SUITES)
def test_the_regression_runs_every_module_on_verilator(part):
    suite = SUITES[part]
    on_verilator = [each for each in suite.regression if "verilator" in each.simulators]
    assert {module for each in on_verilator for module in each.modules} == set(suite.modules)
