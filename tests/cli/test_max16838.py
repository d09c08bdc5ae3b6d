"""`ledcore design max16838` and `ledcore sim` on a converter, run as a user runs them."""

import json
import re
import shlex
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "max16838" / "design.md"


def test_a_design_runs_in_ledcore_sim_and_is_reported(ledcore):
    flags = "--v-ripple 50mV --soft-start 6.4ms --scenario lamp.toml"
    assert ledcore("design", "max16838", *flags.split())[0] == 0
    text = Path("lamp.toml").read_text().replace("a boost", "<b>")
    Path("lamp.toml").write_text(text, encoding="utf-16", newline="\r\n")
    status, told, _ = ledcore("sim", "lamp.toml", "-o", "out")
    assert status == 0
    assert "Pulses are narrow" in told and "Expectations met: 6 of 6." in told

    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["part"], summary["passed"], summary["registers"]) == ("max16838", True, {})
    late = summary["signals"]["last_tenth"]["supply0"]
    assert late["lowest"] <= summary["supply_voltage"][0] <= late["highest"] < late["lowest"] + 0.2
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in report and report.count("<img") == 2 and "<h2>Power" not in report
    header = Path("out/trace.vcd").read_text().partition("$enddefinitions")[0]
    assert {"inductor", "comp", "ndrv"} < set(header.split())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--topology buck", "use boost or sepic"),
        ("--vin-min 20V", "--vin-min 20 V is above --vin-max 16 V"),
        ("--vf-min 4V", "--vf-min 4 V is above --vf-max"),
        ("--leds 2", "use --topology sepic"),
        ("--ripple 0%", "use 1 % to 200 %"),
        ("--inductor 47", "--inductor 47 H is out of range"),
        ("--current 300mA --scenario lamp.toml", "the virtual board cannot hold this design"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(refused, flags, cause):
    assert cause in refused("design", "max16838", *flags.split())
    assert not Path("lamp.toml").exists()


def test_json_has_null_for_what_was_left_to_the_command(ledcore):
    result = json.loads(ledcore("design", "max16838", "--json", "--c-out", "4.7 µF")[1])
    assert (result["inputs"]["inductor"], result["figures"]["C_OUT"]["e96"]) == (None, 4.7e-6)


def test_the_manual_shows_real_output(ledcore):
    page = MANUAL.read_text(encoding="utf-8")
    [(line, shown)] = re.findall(r"```console\n\$ ledcore (.*?)\n(.*?)```", page, re.DOTALL)
    assert ledcore(*shlex.split(line)) == (0, shown, "")
