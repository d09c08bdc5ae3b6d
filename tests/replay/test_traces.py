"""Traces of `ledcore sim`, which have every input, so that nothing can be excused."""

import json
from pathlib import Path

import pytest

from ledcore_sim.scenario import load_scenario


@pytest.fixture
def trace(ledcore):
    def run(example, engine="model"):
        assert ledcore("sim", example, "--engine", engine, "-o", "out")[0] == 0
        return Path("out/trace.vcd")

    return run


@pytest.mark.parametrize(
    ("example", "simulated_on", "replayed_on"),
    [
        ("recovery", "rtl", "rtl"),
        ("foldback", "model", "rtl"),
        ("lost-sync", "model", "rtl"),
        ("scrolling-backlight", "model", "model"),
    ],
)
def test_a_trace_replays_with_no_difference(replayed, trace, example, simulated_on, replayed_on):
    path, part = trace(example, simulated_on), load_scenario(example).part
    result = replayed(path, part=part, engine=replayed_on)
    assert (result["differences"], result["unrecorded"], result["warnings"]) == ([], [], [])
    assert result["transactions"]
    assert {"gate0", "fltb"} <= set(result["channels"])
    expected = json.loads(Path("out/summary.json").read_text())["registers"]
    if (
        simulated_on != replayed_on
    ):  # The run ends as a hold does, and the engines differ by clocks.
        expected |= {name: pytest.approx(expected[name], abs=1) for name in ("FBODAC1", "FBODAC2")}
    assert result["registers"] == expected


def test_a_wrong_option_is_named_or_at_least_noticed(replayed, trace, found):
    path = trace("recovery")
    swapped = replayed(path, "--set", "status_order=table")
    assert {"OCSTAT", "fltb", "gate1"} <= set(found(swapped, "differences"))
    assert {each["option"] for each in swapped["differences"]} == {"status_order=text"}
    moved = replayed(path, "--set", "address=0x21")
    assert moved["differences"][0]["option"] == "address=0x20"
    slow = replayed(path, "--set", "short_verify=16ms")
    assert "fltb" in found(slow, "differences")
    assert {each["option"] for each in slow["differences"]} == {None}


def test_each_device_of_a_trace_can_be_replayed(replayed, trace):
    path = trace("six-string-chain")
    first, second = replayed(path), replayed(path, "--scope", "device1")
    assert [each["registers"]["STRINGEN"] for each in (first, second)] == [0x0F, 0x03]
    assert first["agrees"]
    assert second["agrees"]
