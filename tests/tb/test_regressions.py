"""Every routine configuration of every part's regression, on each simulator that it names."""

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
    if configuration.routine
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


@pytest.mark.parametrize("part", SUITES)
def test_one_configuration_given_by_the_user_runs_every_module_once(part):
    suite = SUITES[part]
    plan = suite.as_given({})
    assert sorted(module for each in plan for module in each.modules) == sorted(suite.modules)
    assert suite.devices_for(plan[0].modules) == suite.usual_devices


def test_each_text_of_a_sample_names_a_test():
    texts, names = set(), set()
    for suite in SUITES.values():
        texts |= {text for each in suite.regression for text in each.sample}
        names |= {f"{module}.{test}" for module in suite.modules for test in suite.tests(module)}
    assert [text for text in texts if not any(text in name for name in names)] == []
