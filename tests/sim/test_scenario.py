"""Reading scenarios, however they were saved, and refusing bad ones by name."""

import re
from pathlib import Path

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.scenario import load_scenario, parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_loads_however_it_was_saved(tmp_path, version_1, encoding, newline):
    file = tmp_path / "board.toml"
    text = version_1.replace("1.2s", "1200000µs") + "# Réglé à 25 °C\n"
    file.write_text(text, encoding=encoding, newline=newline)
    assert load_scenario(file).model_dump() == parse_scenario(version_1).model_dump()


@pytest.mark.parametrize("text", ["4ms", "4 ms", "4000us", "4000µs", "4000 μs", "0.004s", 0.004])
def test_a_time_may_be_written_in_many_ways(variant, text):
    assert variant(duration=text).duration == 4 * MS


@pytest.mark.parametrize("text", ["33.6k", "33.6 kΩ", "33.6k\u2126", "33.6 kOhm", "33600R", 33600])
def test_a_resistance_may_be_written_in_many_ways(variant, text):
    assert variant(r_top=text).supply[0].r_top == 33600


def test_no_break_spaces_from_a_web_page_count_as_spaces(tmp_path, version_1):
    (tmp_path / "board.toml").write_text(version_1.replace(" ", "\xa0"), encoding="utf-8")
    loaded = load_scenario(tmp_path / "board.toml")
    assert loaded.model_dump() == parse_scenario(version_1).model_dump()


def test_the_version_is_1_when_absent(variant):
    assert variant().version == variant(head="version = 1").version == 1


def test_values_for_each_string_go_to_the_strings_in_rising_order(variant):
    strings = variant(strings=[3, 2, 0], vf=[3.0, 3.2, 3.3]).board().strings
    assert {n: string.vf for n, string in strings.items()} == {0: 3.0, 2: 3.2, 3: 3.3}


def test_a_file_comes_before_an_example_of_its_name(tmp_path, monkeypatch, version_1):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "open-string").mkdir()  # As after `-o open-string`.
    (tmp_path / "foldback").write_text(version_1)
    assert "Figure 3-4" in load_scenario("open-string").title
    assert load_scenario("foldback").duration == 2500 * MS


EXPECT, PLOT = "open = 2\n[[expect]]\n", "open = 2\n[[plot]]\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("duration", "duraton", "unknown key 'duraton': did you mean duration?"),
        ("r_top", "rtop", "[[supply]] 1: unknown key 'rtop': did you mean r_top?"),
        ("[pwm]", "[pmw]", "unknown key 'pmw'"),
        ('duty = "50%"', "", "[pwm]: duty is missing"),
        ("[[supply]]", "[supply]", "write it as [[supply]]"),
        ('"2.5s"', "2.5s", "in 'duration = 2.5s': put text, or a value with a unit, in straight"),
        ('"2.5s"', "\u201c2.5s\u201d", "in straight quotes"),
        ("part", "```toml\npart", "(at line 1, column 1) in '```toml'"),
        ("[strings]", "[options]", "[strings] is missing"),
        ("open = 2", "open = 2\nversion = 1", "version belongs to no table: move it to the top"),
        ("200Hz", "5ms", "frequency '5ms' is not a number of Hz: use 1 Hz to 50 kHz"),
        ("part", "version = 2\nnew_key = 1\npart", "version 2 is newer than 1: upgrade"),
        ("msl2042", "msl2043", "unknown part 'msl2043'"),
        ("[pwm]", '[options]\nstephold = "1ms"\n[pwm]', "unknown option 'stephold'"),
        ("40.53V", "40.53A", "[[supply]] 1: v_max '40.53A' is not a number of V"),
        ("40.53V", "40,53V", "v_max '40,53V' is not a number of V"),
        ('"40.53V"', "nan", "v_max nan is not a number of V"),
        ('"50%"', "0.5", "duty 0.5 is not a percentage"),
        ('"50%"', '["50%", "50%"]', "[pwm]: duty lists 2"),
        (', "3.55V"', "", "[strings]: vf lists 3"),
        ("2, 3]", "2, 4]", "string 4 does not exist"),
        ("2, 3]", "2, 3, 3]", "string 3 is listed twice"),
        ("open = 2", "open = 7", "[[event]] 1: string 7 is not fitted"),
        ("open = 2", "", "nothing happens"),
        ("open = 2", "open = 2\nrepair = 1", "open and repair are in one event"),
        ("open = 2", "open = 2\nleds = 1", "leds does not go with open"),
        ("open = 2", "short = 2", "leds is missing"),
        ("open = 2", "short = 2\nleds = 11", "cannot short 11 LEDs of string 2"),
        ("open = 2", "write = { ISTR = 256 }", "write of 'ISTR' cannot be 256"),
        ("open = 2", 'read = "OCSAT"', "unknown register 'OCSAT': did you mean OCSTAT?"),
        ("open = 2", "en = false\ndevice = 1", "device 1 does not exist"),
        ("1.2s", "3s", "at 3 s is after the end"),
        ("open = 2", EXPECT + 'signal = "supply0"\nequals = 3', "supply0 is analog"),
        ("open = 2", EXPECT + 'signal = "supply0"\nmin = "3A"', "min '3A' is not a number of V"),
        ("open = 2", EXPECT + 'signal = "fltb"\nmin = 1\nmax = 0', "min 1 is above max 0"),
        ("open = 2", EXPECT + 'register = "ISTR"', "give either equals"),
        ("open = 2", PLOT + 'signals = ["drain9"]', "[[plot]] 1: unknown signal 'drain9'"),
        ("open = 2", PLOT + 'signals = "fltb"\nstart = "2.5s"', "leaves nothing to plot"),
        # Sizes.
        ("2.5s", "3601s", "duration 3.601 ks is out of range"),
        ("part", "devices = 9\npart", "devices cannot be 9"),
        ("200Hz", "51kHz", "frequency 51 kHz is out of range"),
        ("part", f"title = '{'x' * 201}'\npart", "title has 201 characters"),
        ("open = 2", "open = 2" + "\n[[event]]\nat = 0\nopen = 2" * 1000, "use at most 1000"),
        ("open = 2", "open = 2" + "\n[[plot]]\nsignals = 'fltb'" * 7, "use at most 6"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_refused_in_one_line_that_names_it(version_1, old, new, message):
    with pytest.raises(LedcoreError, match=re.escape(message)) as refusal:
        parse_scenario(version_1.replace(old, new, 1))
    assert "\n" not in str(refusal.value)


def test_too_many_pwm_periods_are_refused_even_after_a_change_of_frequency(variant):
    change = '[[event]]\nat = "{}s"\npwm = {{ frequency = "50kHz" }}'
    assert variant(change.format(11), duration="30s").duration == 30_000 * MS
    with pytest.raises(LedcoreError, match="holds 1,002,000 PWM periods"):
        variant(change.format(10), duration="30s")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "part is missing"),
        (b"\x89PNG\r\n", "not valid TOML"),
        (b"\xff\xfea\0b", "not whole UTF-16"),
        (b'title = "caf\xe9"', "title is in an unknown encoding: save the file as UTF-8"),
        ('title = "表"'.encode("cp932"), "in an unknown encoding: save the file as UTF-8"),
        (b"a = " + b"[" * 100_000, "not valid TOML"),
        (b"#" * 1_000_001, "too large"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_scenario_is_refused_with_its_name(tmp_path, data, message):
    (tmp_path / "odd.toml").write_bytes(data)
    with pytest.raises(LedcoreError, match=rf"odd\.toml: .*{message}"):
        load_scenario(tmp_path / "odd.toml")


def test_the_listings_in_the_manual_make_one_scenario_that_passes():
    page = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")
    scenario = parse_scenario("\n".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    assert [verdict.passed for verdict in Simulation(scenario, "model").run()] == [True, True]
