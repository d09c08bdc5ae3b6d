"""The scenario format of the MAX16838."""

import re
from pathlib import Path

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.scenario import parse_scenario
from ledcore_sim.simulation import Simulation

MANUAL = Path(__file__).parents[3] / "docs" / "max16838" / "converter.md"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max16838", "max1683", "part 'max1683' has no [converter]: use \"max16838\""),
        ("[converter]", "[[supply]]", "unknown key 'supply'"),
        ("r_cs", "rcs", "[converter]: unknown key 'rcs': did you mean r_cs?"),
        ('r_cs = "316m"', "", "[converter]: r_cs is missing"),
        ("47uH", "47uF", "inductor '47uF' is not a number of H"),
        ("47uH", "47", "inductor 47 H is out of range"),
        ("[strings]", "r1_en = 1e4\n[strings]", "r1_en and r2_en are one divider"),
        ("[strings]", "topology = 'buck'\n[strings]", "use boost or sepic"),
        ("[strings]", "[strings]\ncurrent = 0.1", "r_iset"),
        ("leds = 8", "leds = [8, 8, 8]", "leds lists 3"),
        ("9ms", "5s", "switching cycles: shorten it"),
        ("12.1k", "1k", "r_rt 1 kOhm is out of range"),
        ("[options]", "devices = 2\n[options]", "devices cannot be 2"),
    ],
)
def test_a_mistake_on_the_board_is_refused_by_name(board_text, old, new, message):
    with pytest.raises(LedcoreError, match=re.escape(message)):
        parse_scenario(board_text.replace(old, new, 1))


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("event", "at = 1, open = 0", "[[event]] 1: at 1 s is after the end"),
        ("event", "at = 0, open = 2", "open cannot be 2"),
        ("event", "at = 0, short = 1", "give both"),
        ("event", "at = 0, short = 1, leds = 9", "cannot short 9 LEDs of string 1: it has 8"),
        ("event", "at = 0, open = 1, en = false", "an event does one thing"),
        ("event", "at = 0, open = 1, over = 1", "over does not go with open"),
        ("event", "at = 0, sync = true", "sync"),
        ("expect", "register = 'ISTR', equals = 0", "no registers"),
        ("expect", "signal = 'fltb', equals = 0", "did you mean flt?"),
        ("expect", "signal = 'comp', max = 1, average = 1", "reaches back before the start"),
        ("expect", "signal = 'ndrv', equals = 1, average = '1ms'", "is a percentage"),
        ("expect", "signal = 'ov', max = 1, average = 1, throughout = 1", "give each its own"),
        ("plot", "signals = 'gate0'", "unknown signal 'gate0'"),
    ],
)
def test_a_mistake_in_a_later_table_is_refused_by_name(boost, table, keys, message):
    with pytest.raises(LedcoreError, match=re.escape(message)):
        boost("\n".join([f"[[{table}]]", *keys.split(", ")]))


def test_another_parts_scenario_is_told_that_it_has_no_converter(version_1):
    with pytest.raises(LedcoreError, match="unknown key 'converter'"):
        parse_scenario(version_1 + "[converter]")


def test_the_simulation_for_firmware_says_that_there_is_no_bus(boost):
    with pytest.raises(LedcoreError, match="no bus"):
        Simulation(boost(), "model")


def test_the_manuals_listings_are_a_scenario_and_it_names_every_key_and_signal():
    page = MANUAL.read_text(encoding="utf-8")
    scenario = parse_scenario("\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    tables = scenario.converter, scenario.strings, scenario.event[0]
    names = {key for table in tables for key in type(table).model_fields}
    names |= {channel.name for channel in scenario.channels if channel.unit}
    assert names <= set(re.findall(r"`(\w+)", page))
