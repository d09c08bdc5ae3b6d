"""The MAX16838's design procedure, against the datasheet's equations and on the virtual board."""

import re
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from ledcore.errors import LedcoreError
from ledcore_sim.converter.instruments import Window
from ledcore_sim.converter.simulation import ConverterSimulation
from ledcore_sim.design import PROCEDURES
from ledcore_sim.scenario import load_scenario, parse_scenario
from ledcore_sim.timescale import MS, US

PROCEDURE = PROCEDURES["max16838"]
MANUAL = Path(__file__).parents[3] / "docs" / "max16838" / "design.md"
SEPIC = "topology=SEPIC leds=4 vin_min=6 vin_max=20"
WARNINGS = {
    "input_range": "vin_min=4.6 current=20m",
    "current_range": "current=160m",
    "frequency_range": "frequency=190k",
    "duty_limit": "vin_min=4.75 vin_max=5 leds=10 current=20m frequency=1.5M",
    "current_limit": "margin=0%",
    "switch_current": "vin_min=5 current=150m inductor=2.2u",
    "slope_compensation": "vin_min=6 current=50m inductor=15u",
    "dissipation": "vin_min=6 current=150m vf_min=2.2",
    "input_above_output": "vin_max=30",
    "shortest_pulse": "vin_max=24",
    "fast_crossover": "inductor=3.3u",
    "narrow_hunting": "c_out=100u",
    "ov_too_low": "v_ov=29",
    "narrow_droop": "v_ripple=0.3",
    "ov_flicker": "v_ov=32",
    "drain_voltage": "topology=sepic",
    "output_ripple": "v_ripple=0.8",
    "short_from_spread": "vf_min=2.9",
    "no_start": "v_on=8.5",
    "cfb_voltage": "v_foldback=3",
    "sync_level": "v_sync=5",
    "sync_pulse": "v_sync=2.7",
}


def design(flags=""):
    needs = PROCEDURE.read(dict(flag.split("=") for flag in flags.split()))
    return needs, PROCEDURE.work(needs)


def column(flags, which):
    return {name: getattr(figure, which) for name, figure in design(flags)[1].figures.items()}


def simulation(flags, engine="rtl"):
    text = PROCEDURE.scenario("max16838", *design(f"soft_start=6.4m {flags}"))
    return ConverterSimulation(parse_scenario(text), engine)


def test_the_tables_test_conditions_come_out():
    exact = column("", "exact")
    assert exact["R_RT"] == approx(12.2e3, rel=0.005)
    assert exact["R_ISET"] == approx(15e3, rel=0.01)
    assert column("current=20m", "e96")["R_ISET"] == 75e3


def test_a_boost_follows_the_printed_equations():
    # Round figures: V_LED is 29.5 V, so that 10 V in gives a duty of two thirds.
    flags = "vin_min=10 leds=10 vf_min=2.8 vf_max=2.85 frequency=500k v_ov=32 v_on=6.2 v_sync=3.3"
    expected = {
        "D_MAX": 2 / 3, "IL_AVG": 0.6, "IL_P-P": 0.24, "IL_PEAK": 0.72, "IL_SAT": 0.792,
        "R_CS": 0.41667, "L_MIN": 55.556e-6, "L": 55.556e-6, "L_SLOPE": 32.986e-6,
        "C_OUT": 2.6667e-6, "C_IN": 1.2e-6, "I_DIODE": 0.2, "V_DIODE": 38.4,
        "F_ZRHP": 46951, "F_P1": 404.63, "R_COMP": 327.78, "C_COMP": 517.09e-9,
        "R1_EN": 40e3, "R2_EN": 10e3, "V_OFF": 5.845, "V_NARROW": 30.4, "T_NARROW": 10e-6,
        "C_SYNC": 527.6e-12, "T_SYNC": 0.7 / 3.3 / 750e3,
    }  # fmt: skip
    exact = column(flags, "exact")
    assert {name: exact[name] for name in expected} == approx(expected, rel=1e-4)
    assert 1.23 * (1 + exact["R2_OV"] / exact["R1_OV"]) == approx(32)


def test_a_sepic_shares_the_ripple_between_two_inductors():
    exact = column("topology=sepic vin_min=6 leds=3 vf_max=3.5 frequency=500k", "exact")
    expected = {"D_MAX": 2 / 3, "IL_AVG": 0.6, "L": 66.667e-6, "C_IN": 0.6e-6, "C_S": 2.2222e-6}
    assert {name: exact[name] for name in expected} == approx(expected, rel=1e-4)
    assert exact["V_DIODE"] == approx(1.2 * (exact["V_OV"] + 16))


def test_at_a_high_duty_the_slope_check_sets_the_inductor():
    _, found = design("vin_min=5 current=50m")
    assert found.figures["L"].exact == found.figures["L_SLOPE"].exact > found.figures["L_MIN"].exact
    assert found.warnings == {}


@pytest.mark.parametrize(
    "flags",
    [
        "",
        SEPIC,
        "frequency=200k current=20m",
        "frequency=2M current=150m",
        "vin_min=4.6 vin_max=5.5 leds=4",
    ],
)
def test_a_sound_design_has_no_warning_even_at_the_end_of_a_range(flags):
    assert design(flags)[1].warnings == {}


@pytest.mark.parametrize(("code", "flags"), WARNINGS.items())
def test_a_limit_that_is_left_gives_its_warning(code, flags):
    assert code in design(flags)[1].warnings


def test_the_manual_lists_those_warnings():
    warnings = MANUAL.read_text(encoding="utf-8").partition("## Warnings")[2]
    assert re.findall(r"(?m)^\| `(\w+)` \|", warnings) == list(WARNINGS)


def _values(name, kind):
    if hasattr(kind, "words"):
        return st.sampled_from(kind.words)
    if not hasattr(kind, "low"):
        return st.integers(0, 200).map("{}%".format)
    return (st.integers if name == "leds" else st.floats)(kind.low, kind.high).map(str)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.fixed_dictionaries(
        {}, optional={name: _values(name, each.kind) for name, each in PROCEDURE.inputs.items()}
    )
)
def test_any_input_gives_finite_figures_or_a_refusal(flags):
    try:
        figures = PROCEDURE.work(PROCEDURE.read(flags)).figures.values()
    except LedcoreError:
        return
    assert all(0 <= value < 1e15 for each in figures for value in (each.exact, each.e96))


@pytest.mark.parametrize(
    ("flags", "engine"),
    [
        ("", "rtl"),
        (SEPIC, "rtl"),
        ("frequency=200k vin_min=6 leds=6 vin_max=12 v_ripple=50m v_on=5 v_foldback=8", "model"),
        ("frequency=2M soft_start=1m v_ripple=50m", "model"),
    ],
)
def test_with_its_parts_the_converter_starts_settles_and_holds_the_narrow_pulse_level(
    flags, engine
):
    running = simulation(flags, engine)
    scenario, parts = running.scenario, running.scenario.converter
    spans = [("drain0", event.at - MS // 2, event.at) for event in scenario.event]
    spans.append(("supply0", scenario.duration - 5 * MS, scenario.duration))
    *pins, output = [Window(scenario, *span) for span in spans]
    running.instruments += *pins, output
    assert [verdict.text for verdict in running.run() if not verdict.passed] == []
    assert len(pins) == 2 and all(0.9 <= pin.lowest < pin.highest <= 1.1 for pin in pins)
    level = 0.95 * 1.23 * (1 + parts.r2_ov / parts.r1_ov)
    assert (output.lowest, output.highest) == approx((level, level), rel=0.005)


def test_with_no_margin_the_current_limit_starves_the_strings_as_warned():
    running = simulation("vin_min=5 leds=6 current=150m ripple=10% margin=0% v_ripple=50m")
    [first, *_] = running.run(running.scenario.event[0].at)
    assert not first.passed
    assert "The current limit ends pulses." in [entry.text for entry in running.log.entries()]


@pytest.mark.parametrize(("inductor", "warned"), [("15u", True), ("68u", False)])
def test_the_slope_warning_foretells_pulses_that_alternate(inductor, warned):
    flags = f"vin_min=6 current=50m inductor={inductor}"
    running = simulation(flags)
    running.run(8 * MS)
    valleys, stage = [], running.board.stage
    was_on = stage.switch_on

    def look():
        nonlocal was_on
        if stage.switch_on > was_on:
            valleys.append(stage.current)
        was_on = stage.switch_on

    running.circuit.watchers.append(look)
    running.run(8 * MS + 100 * US)
    assert ("slope_compensation" in design(flags)[1].warnings) == warned
    assert (max(abs(one - other) for one, other in pairwise(valleys)) > 0.1) == warned


@pytest.mark.parametrize(
    ("example", "flags"),
    [
        ("soft-start", "frequency=200k"),
        ("dimming", ""),
        ("sagging-input", "v_on=6 v_foldback=9"),
        ("sepic", SEPIC),
    ],
)
def test_the_examples_have_the_parts_that_the_command_gives(example, flags):
    designed = parse_scenario(PROCEDURE.scenario("max16838", *design(flags))).converter
    shipped = load_scenario(f"max16838-{example}").converter
    assert shipped.model_dump(exclude={"v_in"}) == designed.model_dump(exclude={"v_in"})
