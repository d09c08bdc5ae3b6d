"""`ledcore verify`, on our Verilog and on other people's."""

import functools
import json
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ledcore import MSL2041, verilog

STRINGEN = "dimming.stringen_switches_each_string"
ON_ICARUS = "verify", "msl2041", "--sim", "icarus"


@pytest.fixture
def icarus(ledcore, require):
    require("iverilog")
    return functools.partial(ledcore, *ON_ICARUS)


@functools.cache
def inner():
    return verilog("msl2041", name="inner")


def theirs(gate):
    """Write a core that is ours but for `gate`, an expression of our gates `g`."""
    ports = MSL2041.ports()
    declared = ", ".join(f"{p.direction}put [{p.width - 1}:0] {p.name}" for p in ports)
    wired = ", ".join(f".{p.name}({'g' if p.name == 'gate' else p.name})" for p in ports)
    top = f"module theirs({declared}); wire [3:0] g; inner i({wired}); assign gate = {gate};"
    Path("their core.v").write_text(f"{inner()}{top}\nendmodule\n")
    return "--verilog", "their core.v"


def cases():
    return list(ElementTree.parse("build/verify/msl2041-icarus.xml").iter("testcase"))


def test_a_run_prints_its_seed_and_writes_junit_and_waves(icarus):
    status, output, _ = icarus("-k", "ISTR drives", "--waves")
    assert status == 0
    assert re.match(r"msl2041 on icarus, seed \d+", output)
    (case,) = cases()
    assert (case.get("name"), list(case)) == ("istr_drives_its_pins", [])
    assert Path("build/verify/msl2041-icarus/20MHz/registers/dump.fst").stat().st_size > 1000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_correct_core_passes_however_it_was_saved(icarus, encoding):
    _, name = theirs("g")
    Path(name).write_text(Path(name).read_text(), encoding=encoding, newline="\r\n")
    assert icarus("--verilog", name, "-k", STRINGEN)[0] == 0
    assert [list(case) for case in cases()] == [[]]


def test_a_failure_says_what_and_when_and_its_command_repeats_it(icarus, ledcore):
    status, output, _ = icarus(*theirs("{g[3:2], g[0], g[1]}"), "-k", STRINGEN)
    assert status == 1
    (message,) = re.findall(r"(?m)^  (at [\d.]+ us: gates: expected .+, saw .+)$", output)
    ((failure,),) = cases()
    assert (failure.tag, failure.get("message")) == ("failure", message)
    assert f"  repeat: {failure.text}\n" in output

    status, again, _ = ledcore(*shlex.split(failure.text)[1:])
    assert (status, message in again) == (1, True)


def test_several_seeds_share_one_junit_file_and_each_failure_has_its_own(icarus):
    status, output, _ = icarus(*theirs("4'b0"), "-k", STRINGEN, "--seed", 7, "--seeds", 2)
    assert (status, "seeds 7 to 8" in output, "\n2 failed. " in output) == (1, True, True)
    for seed, case in zip((7, 8), cases(), strict=True):
        log = Path(f"build/verify/msl2041-icarus/seed-{seed}/as-given/dimming/simulator.log")
        assert f"random module with {seed}\n" in log.read_text()
        assert f"(as-given, seed {seed})\n  {case[0].get('message')}\n  log: {log}\n" in output
        assert case.get("classname") == f"msl2041-icarus.as-given.seed-{seed}.dimming"
        assert f" --seed {seed} " in case[0].text


def test_coverage_on_icarus_is_functional_only_and_says_so(icarus):
    status, output, _ = icarus("-k", "istr_drives", "--coverage")
    assert (status, "No line or toggle coverage: it takes Verilator" in output) == (0, True)
    hit, total = map(int, re.search(r"Functional coverage: (\d+) of (\d+)", output).groups())
    data = json.loads(Path("build/verify/msl2041-icarus-coverage.json").read_text())
    bins = [each for point in data["functional"]["points"] for each in point["bins"]]
    assert (sum(each["hits"] > 0 for each in bins), data["code"]) == (hit, None)
    listing = Path("build/verify/msl2041-icarus-coverage.txt").read_text()
    assert 0 < hit == total - listing.count("\n  ") < total


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        ("g[0] ? 4'bx : g", "gate: expected 0s and 1s, saw XXXX"),
        ("g; initial #9000000 $finish", "ended prematurely"),
    ],
    ids=["x", "finish"],
)
def test_an_x_or_an_early_end_is_a_failure(icarus, gate, message):
    status, output, _ = icarus(*theirs(gate), "-k", STRINGEN)
    assert (status, message in output) == (1, True), output


def test_a_file_that_is_not_as_described_fails(icarus):
    status, output, _ = icarus(*theirs("g"), "--set", "address=0x21", "-k", STRINGEN)
    assert (status, "acknowledge" in output) == (1, True), output


def test_a_run_in_which_every_test_is_skipped_fails(icarus):
    status, output, _ = icarus("--set", "blanking=1ms", "-k", "steps_are_one")
    assert (status, "No test ran" in output) == (1, True), output


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no Verilog module"),
        ("module a; endmodule module b; endmodule", "use --name with a or b"),
        ("module msl2041(input clk); endmodule", "is not a port of"),
        ("module msl2041(input clk)\nendmodule", "cannot compile the core: theirs.v:2"),
    ],
)
def test_a_file_that_is_no_such_core_is_refused(refused, require, text, cause):
    require("iverilog")
    Path("theirs.v").write_text(text)
    assert cause in refused(*ON_ICARUS, "--verilog", "theirs.v", "-k", STRINGEN)
    assert not Path("build").exists()


@pytest.mark.parametrize(
    ("arguments", "way_out"),
    [
        (["msl9999"], "unknown part 'msl9999': use "),
        (["msl2042", "--sim", "xsim"], "use icarus or verilator"),
        (["msl2042", "-k", "zebra"], "no test's name contains 'zebra': use "),
        (["msl2042", "--seed", "-1"], "--seed"),
        (["msl2042", "--seeds", "0"], "--seeds"),
        (["msl2042", "--seeds", "many"], "--seeds"),
        (["msl2042", "--clock", "8MHz"], "use 16 MHz to 100 MHz"),
        (["msl2042", "--verilog", "absent.v"], "cannot read 'absent.v'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(refused, arguments, way_out):
    assert way_out in refused("verify", *arguments)
    assert not Path("build").exists()


@pytest.mark.parametrize(
    ("simulator", "program", "other"),
    [("icarus", "iverilog", "verilator"), ("verilator", "g++", "icarus")],
)
def test_a_missing_tool_is_named_with_the_other_choice(
    refused, monkeypatch, simulator, program, other
):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    error = refused("verify", "msl2042", "--sim", simulator)
    assert error.startswith(f"error: {program} is not on the PATH")
    assert error.endswith(f"or use --sim {other}\n")
