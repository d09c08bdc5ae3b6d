"""`ledcore design`, and how the command ends when something is wrong."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from ledcore_cli.main import run

MANUAL = Path(__file__).parents[2] / "docs" / "component-values.md"
LEDCORE = [sys.executable, "-c", "from ledcore_cli.main import main; main()"]


@pytest.fixture
def ledcore(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda line: (run(shlex.split(line)), *capsys.readouterr())


def test_with_no_flags_it_prints_the_datasheets_example_and_what_it_assumed(ledcore):
    status, out, _ = ledcore("design MSL2042")
    assert status == 0
    assert all(figure in out for figure in ("0.715 Ω", "40.53 V", "33.47 V"))
    assert re.search(r"--current +350 mA +assumed", out)


def test_json_is_in_si_units_and_tells_given_from_assumed(ledcore):
    result = json.loads(ledcore("design msl2041 --json --current '700 mA' --leds 11")[1])
    assert result["part"] == "msl2041"
    assert result["inputs"]["current"] == 0.7
    assert set(result["inputs"]) - set(result["assumed"]) == {"current", "leds"}
    assert result["figures"]["R_S"]["e96"] == 0.357
    assert "short_at_start" in result["warnings"]


@pytest.mark.parametrize(("flags", "status"), [("--optimizers 2 --leds 8", 0), ("--leds 12", 1)])
def test_the_scenario_runs_in_ledcore_sim_and_fails_on_a_false_short(ledcore, flags, status):
    assert ledcore(f"design msl2042 {flags} --scenario new/lamp.toml")[0] == 0
    assert ledcore("sim new/lamp.toml --engine model -o out")[0] == status
    assert bool(json.loads(Path("out/summary.json").read_text())["registers"]["SCSTAT"]) == status


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design", "the part is missing: use msl2041, msl2042, "),
        ("design max9", "unknown part 'max9': use msl2041, msl2042, "),
        ("desing", "Did you mean 'design'"),
        ("design msl2042 --led 3", "--led"),
        ("design msl2042 --leds", "--leds"),
        ("design msl2042 --leds 2.5", "--leds cannot be '2.5'"),
        ("design msl2042 --optimizers 0", "1 to 16"),
        ("design msl2042 --istr 4", "5 to 255"),
        ("design msl2042 --current 350", "--current 350 A is out of range"),
        ("design msl2042 --current 3V", "--current '3V' is not a number of A"),
        ("design msl2042 --current nan", "--current 'nan'"),
        ("design msl2042 --tolerance 5", "% sign"),
        ("design msl2042 --tolerance 100%", "0 % to 25 %"),
        ("design msl2042 --vf-min 4V", "--vf-min 4 V is above --vf-max"),
        ("design msl2042 --vf-min 2V", "--vf-dark 2.195 V is not below"),
        ("design msl2042 --vf-min 3.8V --tolerance 0%", "no range"),
        ("design msl2042 --leds 1 --v-fb 5V", "not above --v-fb"),
        ("design msl2160 --optimizers 9", "1 to 8"),
        ("design msl3085 --i-dark 1uA", "--i-dark"),
        ("design msl2042 --scenario .", "cannot write '.'"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(ledcore, line, cause):
    status, out, err = ledcore(line)
    assert (status, out) == (2, "")
    assert re.fullmatch(r"error: .*\n", err)
    assert cause in err


def test_a_scenario_that_cannot_be_made_leaves_the_old_file(ledcore):
    Path("lamp.toml").write_text("mine")
    assert ledcore("design msl2042 --leds 300 --scenario lamp.toml")[:2] == (2, "")
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_without_the_extra_it_says_what_to_install(ledcore, monkeypatch):
    monkeypatch.setitem(sys.modules, "eseries", None)
    status, _, err = ledcore("design msl2042")
    assert status == 2
    assert "pip install 'ledcore[sim]'" in err


def test_the_manual_shows_real_output_and_every_flag(ledcore):
    manual = MANUAL.read_text(encoding="utf-8")
    sessions = re.findall(r"```console\n\$ ledcore (.*?)\n(.*?)```", manual, re.DOTALL)
    assert sessions
    for line, shown in sessions:
        assert ledcore(line) == (0, shown, "")
    flags = set(re.findall(r"--[a-z-]+", ledcore("design msl2042 --help")[1]))
    assert {"--json", "--leds"} < flags <= set(re.findall(r"--[a-z-]+", manual))


def test_a_closed_pipe_ends_quietly_even_on_an_ascii_terminal():
    reader, writer = os.pipe()
    os.close(reader)
    end = subprocess.run(
        [*LEDCORE, "design", "msl2042"],
        stdout=writer,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONUNBUFFERED": ""},
        timeout=60,
    )
    os.close(writer)
    assert (end.returncode, end.stderr) == (141, b"")


def test_ctrl_c_during_the_slow_imports_ends_quietly():
    press = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "sys.addaudithook(lambda event, details:"
        " event == 'import' and details[0] == 'amaranth' and signal.raise_signal(signal.SIGINT));"
    )
    command = [*LEDCORE[:2], press + LEDCORE[2], "design", "msl2042"]
    end = subprocess.run(command, capture_output=True, timeout=60)
    assert (end.returncode, end.stdout, end.stderr) == (130, b"", b"")
