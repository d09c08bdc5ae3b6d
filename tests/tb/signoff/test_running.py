"""Digests, stored results and the command, with a made-up step in place of the simulators."""

import importlib
import inspect
import os
import sys
from dataclasses import replace

import pytest
from filelock import FileLock

from ledcore_tb.signoff import command
from ledcore_tb.signoff.inventory import ROOT
from ledcore_tb.signoff.scope import FULL, SLICE
from ledcore_tb.signoff.sources import files_behind
from ledcore_tb.signoff.steps import tests
from ledcore_tb.signoff.task import Task

pytestmark = pytest.mark.signoff

STEP = """
import dataclasses, pathlib
from . import helper

@dataclasses.dataclass
class Fate:
    status: str
    number: int = 1
    fault: str = "en tied low"
    evidence: str = ""
    repeat: str = "again"

def run(status: str, folder: pathlib.Path) -> list[Fate]:
    if status == "edited":
        pathlib.Path(helper.__file__).write_text("# Changed while the step ran.")
    return [Fate({"edited": "killed", "killed": "killed", "survived": "survived"}[status])]
"""


@pytest.fixture
def task(tmp_path, monkeypatch):
    """A task on the MSL2041, in a made-up checkout."""
    package = tmp_path / "tb" / "made_up"
    package.mkdir(parents=True)
    for name, text in {"__init__": "", "step": STEP, "helper": "", "other": ""}.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setenv("PYTHONPATH", str(package.parent), prepend=os.pathsep)
    function, sources = importlib.import_module("made_up.step").run, ["tb/made_up/step.py"]
    yield Task("miswiring", "msl2041", function, {"status": "killed"}, sources, tmp_path)
    for name in ("made_up", "made_up.step", "made_up.helper"):
        del sys.modules[name]


@pytest.fixture
def sign_off(task, plans, tmp_path, monkeypatch, capsys):
    """Runs a slice of that task on two parts. Returns its status, output and page."""
    monkeypatch.setattr(command, "load_plans", lambda: plans)

    def run(*words, status="killed"):
        tasks = [replace(task, arguments={"status": status}), replace(task, subject="msl2042")]
        monkeypatch.setattr(command, "tasks_of", lambda *_: tasks)
        ending = command.main([*words, "--slice", "-o", str(tmp_path / "out")])
        report = tmp_path / "out" / "report.html"
        return ending, "".join(capsys.readouterr()), report.exists() and report.read_text()

    return run


def test_every_task_fits_its_function_and_its_sources_exist():
    for scope in (FULL, SLICE):
        for task in scope.tasks(1, {"msl204x": ["a name"]}):
            inspect.signature(task.function).bind(**task.arguments, folder=None)
            assert all((ROOT / each).exists() for each in task.sources), task.name


@pytest.mark.parametrize(
    ("file", "matters"),
    [
        *((name, True) for name in ("step.py", "helper.py", "__init__.py", "glue.cpp")),
        *((name, False) for name in ("other.py", "testplan.toml")),
    ],
)
def test_a_digest_follows_imports_and_data_files_and_nothing_else(task, file, matters):
    before = task.digest()
    with (task.root / "tb" / "made_up" / file).open("a") as opened:
        opened.write("# Changed.")
    assert (task.digest() != before) == matters


def test_a_real_step_depends_on_the_hardware_and_on_no_other_familys_benches():
    tasks = {task.name: task for task in FULL.tasks(1, {})}

    def behind(name):
        return {"/".join(file.parts[-2:]) for file in files_behind(ROOT, tasks[name].sources)}

    video, proofs = behind("regression/msl2161"), behind("proofs/msl2161")
    assert {"blocks/i2c.py", "msl216x/bins.py", "msl204x/bus.py", "models/i2c_target.py"} <= video
    assert not {"max16838/faults.py", "msl204x/suite.py", "formal/prover.py"} & video
    assert {"blocks/i2c.py", "formal/step.py"} <= proofs
    assert not {"ledcore_tb/bench.py", "msl216x/suite.py"} & proofs
    mutants = behind("mutation/max16838")
    assert {"mutation/screen.cpp", "max16838/faults.py", "max16838/suite.py"} <= mutants
    assert "msl204x/suite.py" not in mutants


def test_parts_run_apart_add_up_and_resume_runs_only_what_is_not_current(sign_off, task):
    status, said, page = sign_off("msl2042")
    assert (status, "Incomplete: of 8 results, 1 missing." in page) == (0, True)
    status, said, page = sign_off("--resume")
    assert (status, "The slice passed" in page) == (0, True)
    assert "miswiring/msl2042: kept" in said
    assert "miswiring/msl2041: ran; " in said

    status, said, page = sign_off("--only", "plan", status="another setting")
    assert "1 stale" in page
    (task.root / "out" / "miswiring" / "msl2042.json").write_text('{"digest": ')
    assert "1 missing" in sign_off("--only", "plan")[2]


@pytest.mark.parametrize(
    ("ending", "words"),
    [("survived", "en tied low"), ("crashed", "exit status 1: KeyError"), ("edited", "stale")],
)
def test_a_step_that_fails_crashes_or_is_outdated_exits_1_with_a_report(sign_off, ending, words):
    status, said, page = sign_off("msl2041", status=ending)
    assert (status, words in said, words in page) == (1, True, True)
    assert ("kept" in sign_off("msl2041", "--resume", status=ending)[1]) == (ending == "survived")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["msl9"], "unknown part 'msl9'"),
        (["--only", "all"], "invalid choice: 'all'"),
        (["--seed", "-1"], "the seed cannot be -1"),
        (["--only", "soak", "max16838"], "there is no soak for max16838"),
    ],
)
def test_bad_input_is_refused_in_one_line(sign_off, words, complaint):
    status, said, page = sign_off(*words)
    assert (status, said.count("\n"), complaint in said, page) == (2, 1, True, False)


def test_two_runs_cannot_share_a_folder(sign_off, tmp_path):
    with FileLock(tmp_path / "out" / "signoff.lock"):
        status, said, _ = sign_off()
    assert (status, "another sign-off is using" in said) == (2, True)


def test_the_named_pytest_tests_run_and_one_that_is_not_there_fails(tmp_path):
    (tmp_path / "test_named.py").write_text(
        "import pytest\n"
        "@pytest.mark.parametrize('n', [0, 1])\n"
        "def test_it(n): assert n\n"
        "def test_it_too(): assert 0\n"
        "def test_skip(): pytest.skip()\n"
    )
    names = [f"test_named.py::{each}" for each in ("test_it", "test_skip", "test_it[2]")]
    task = Task("tests", "msl204x", tests.run, {"names": names, "checkout": str(tmp_path)}, [])
    task.run(tmp_path)
    found = task.stored(tmp_path).findings
    assert {each.name.partition("::")[2]: each.status for each in found} == {
        "test_it[0]": "failed",
        "test_it[1]": "passed",
        "test_skip": "skipped",
        "test_it[2]": "failed",
    }
