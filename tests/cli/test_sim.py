"""`ledcore sim`, run as a user runs it."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ledcore_cli.main import run
from ledcore_sim.scenario import example_names

COMMAND = [sys.executable, "-c", "from ledcore_cli.main import main; main()", "sim"]
FILES = ["report.html", "summary.json", "trace.vcd"]
VERSION_1 = Path(__file__).parents[1] / "sim" / "fixtures" / "version-1.toml"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {each.name: each.read_bytes() for each in Path(folder).iterdir()}


def write_scenario(duration, tables=""):
    board = VERSION_1.read_text().partition("[[event]]")[0].replace("2.5s", duration)
    Path("board.toml").write_text(f"{board}[[plot]]\nsignals = 'fltb'\n{tables}")


def test_the_open_string_example_tells_its_story_and_names_its_report(capsys):
    assert run(["sim", "open-string", "--engine", "model"]) == 0
    told = capsys.readouterr().out
    steps = ["Supply 0 falls", "breaks open", "to 40.53 V", "found open", "FLTB goes low"]
    places = [told.index(step) for step in steps]
    assert places == sorted(places)
    assert told.endswith("Report: build/open-string/report.html\n")
    assert sorted(contents("build/open-string")) == FILES


def test_the_default_engine_is_the_rtl():
    assert run(["sim", "phase-shift", "-o", "out"]) == 0
    assert json.loads(Path("out/summary.json").read_text())["engine"] == "rtl"


def test_with_no_scenario_the_examples_are_listed(capsys):
    assert run(["sim"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == example_names()


def test_a_failed_expectation_exits_1_and_is_reported(capsys):
    write_scenario("1ms", '[[expect]]\nname = "a\\u001b[2Jb"\nregister = "ISTR"\nequals = 1')
    assert run(["sim", "board.toml", "--engine", "model", "-o", "out"]) == 1
    assert r"FAILED at 1.000 ms: a\x1b[2Jb: ISTR is 0x7F, expected 0x01" in capsys.readouterr().out
    assert json.loads(Path("out/summary.json").read_text())["passed"] is False


def test_the_same_scenario_saved_another_way_gives_the_same_bytes():
    write_scenario("4ms")
    assert run(["sim", "board.toml", "--engine", "model", "-o", "plain"]) == 0
    text = Path("board.toml").read_text().replace("4ms", "4000µs")
    Path("board.toml").write_text(text, encoding="utf-16", newline="\r\n")
    assert run(["sim", "board.toml", "--engine", "model", "-o", "other"]) == 0
    assert contents("plain") == contents("other")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["open-strings"], "cannot read 'open-strings'"),
        (["."], "cannot read '.'"),
        (["board.toml"], "board.toml: duration '1V' is not a number of s"),
        (["foldback", "--engine", "spice"], "engine 'spice' is not a choice"),
        (["foldback", "--engine", "model", "-o", "board.toml"], "it is a file"),
        (["foldback", "--engine", "model", "-o", "board.toml/out"], "Not a directory"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(capsys, arguments, message):
    write_scenario("1V")
    assert run(["sim", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(contents(".")) == ["board.toml"]


def test_with_no_compiler_the_model_engine_is_offered_and_works():
    def without_programs(*arguments):
        environment = {**os.environ, "PATH": ""}
        return subprocess.run(
            [*COMMAND, *arguments], env=environment, capture_output=True, text=True
        )

    refused = without_programs("narrow-pulse")
    [line] = refused.stderr.splitlines()
    assert (refused.returncode, contents(".")) == (2, {})
    assert "g++" in line and "--engine model" in line
    assert without_programs("narrow-pulse", "--engine", "model").returncode == 0


@pytest.mark.parametrize(("sent", "earlier"), [(signal.SIGINT, FILES), (signal.SIGTERM, [])])
def test_an_interrupted_run_leaves_the_folder_as_it_was(sent, earlier):
    write_scenario("3600s")
    for name in earlier:
        Path("out").mkdir(exist_ok=True)
        Path("out", name).write_text("earlier")
    process = subprocess.Popen(
        [*COMMAND, "board.toml", "--engine", "model", "-o", "out"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A shell may ignore it.
    )
    try:
        deadline = time.monotonic() + 120
        while not any(trace.stat().st_size for trace in Path().glob("out/.*/trace.vcd")):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        process.send_signal(sent)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == 130
    if earlier:
        assert contents("out") == dict.fromkeys(FILES, b"earlier")
    else:
        assert not Path("out").exists()
