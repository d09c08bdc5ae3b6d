"""`ledcore verify --worker`, on socket servers that these tests start on the loopback address."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ledcore_tb
from ledcore import verilog
from ledcore_tb.regression import Regression, Request
from ledcore_tb.workers import machine

SHORT = "verify", "msl2041", "--sim", "icarus", "-k", "istr_drives", "--seed", 1


@pytest.fixture(autouse=True)
def icarus(require):
    require("iverilog")


@pytest.fixture
def server(tmp_path_factory):
    """Starts a server with its own folder and process group. Returns its spec."""
    started = []

    def start(**variables):
        home = tmp_path_factory.mktemp("machine")
        (home / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", "execnet.script.socketserver", "127.0.0.1:0"],
            cwd=home, env=os.environ | variables, stdout=subprocess.PIPE, text=True,
            start_new_session=True,
        )  # fmt: skip
        started.append(process)
        return "socket=127.0.0.1:" + re.search(r"(\d+)\)", process.stdout.readline())[1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stdout.close()


def path_with(folder, program, script):
    """Return a PATH on which `program` is this shell script."""
    (folder / "bin").mkdir()
    (folder / "bin" / program).write_text(f"#!/bin/sh\n{script}\n")
    (folder / "bin" / program).chmod(0o755)
    return f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"


def timeless(path):
    return re.sub(r' time="[\d.]+"', "", Path(path).read_text())


@pytest.mark.signoff
def test_two_workers_share_the_work_and_give_the_results_and_coverage_of_a_local_run(
    ledcore, server
):
    run = "verify", "msl2042", "-k", "registers.", "--seed", 3, "--seeds", 4, "--coverage"
    first, second = server(), server()
    assert ledcore(*run, "-o", "here")[0] == 0
    status, output, errors = ledcore(*run, "-o", "there", "--worker", first, "--worker", second)
    assert (status, errors) == (0, ""), output
    assert set(re.findall(r"passed  on (\S+)", output)) == {first, second}
    assert re.search(r"Functional coverage: [1-9](.*\n.*: [1-9]){2}", output)
    for name in ("msl2042-verilator.xml", "msl2042-verilator-coverage.json"):
        assert timeless(f"there/{name}") == timeless(f"here/{name}")


@pytest.mark.signoff
def test_a_file_goes_to_the_worker_and_the_log_and_waves_of_its_failure_come_back(
    ledcore, refused, server, tmp_path
):
    worker = "--worker", server(LEDCORE_CACHE=str(tmp_path / "its cache"))
    Path("theirs.v").write_text(verilog("msl2041", address=0x21))
    status, output, _ = ledcore(*SHORT, *worker, "--verilog", "theirs.v", "--waves")
    (log,) = map(Path, re.findall(r"log: (.*)", output))
    assert (status, "acknowledge" in output, "acknowledge" in log.read_text()) == (1, True, True)
    assert log.with_name("dump.fst").stat().st_size > 1000

    Path("theirs.v").write_text("module msl2041(input clk)\nendmodule")
    error = refused(*SHORT, *worker, "--verilog", "theirs.v")
    assert f"on worker {worker[1]!r}, icarus cannot compile the core: theirs.v:2" in error


@pytest.mark.signoff
def test_a_worker_is_reached_through_ssh(ledcore, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", path_with(tmp_path, "ssh", 'shift 2; exec sh -c "$1"'))
    spec = f"ssh=pretended//python={sys.executable}"
    status, output, _ = ledcore(*SHORT, "--seeds", 2, "--worker", spec)
    assert (status, output.count(f"1 passed  on {spec}")) == (0, 2), output


@pytest.mark.signoff
def test_a_worker_that_dies_fails_its_tests_and_the_other_finishes_its_own(
    ledcore, server, tmp_path
):
    sound, doomed = server(), server(PATH=path_with(tmp_path, "vvp", "kill -KILL 0"))
    status, output, errors = ledcore(*SHORT, "--seeds", 2, "--worker", sound, "--worker", doomed)
    assert (status, errors, "1 failed, 1 passed. " in output) == (1, "", True), output
    (failure,) = ElementTree.parse("build/verify/msl2041-icarus.xml").iter("failure")
    assert failure.get("message") == f"no result, because worker {doomed!r} was lost"


@pytest.mark.signoff
def test_a_worker_that_falls_silent_fails_its_tests(server, monkeypatch, tmp_path):
    spec = server(PATH=path_with(tmp_path, "vvp", "kill -STOP 0"))
    request = Request(
        part="msl2041", seed=1, output=tmp_path, simulator="icarus", keyword="istr_drives",
        machines=[spec],
    )  # fmt: skip
    regression = Regression(request)
    monkeypatch.setattr(machine, "PATIENCE", 5)
    (verdict,) = regression.run(lambda verdicts: None)
    assert (verdict.status, f"{spec!r} was lost" in verdict.message) == ("failed", True)


def other_release(folder):
    (folder / "ledcore-9.9.dist-info").mkdir()
    (folder / "ledcore-9.9.dist-info/METADATA").write_text("Name: ledcore\nVersion: 9.9\n")


def other_source(folder):
    shutil.copytree(Path(ledcore_tb.__file__).parent, folder / "ledcore_tb")
    with (folder / "ledcore_tb/bench.py").open("a") as file:
        file.write("LATENCY_CLOCKS = 9\n")


def no_benches(folder):
    (folder / "ledcore_tb.py").touch()


@pytest.mark.parametrize(
    ("install", "cause"),
    [
        (other_release, "has ledcore 9.9 ("),
        (other_source, "has ledcore "),
        (no_benches, "cannot run the benches (ModuleNotFoundError"),
    ],
)
def test_a_worker_with_another_ledcore_is_refused(refused, server, tmp_path, install, cause):
    install(tmp_path)
    spec = server(PYTHONPATH=os.pathsep.join([str(tmp_path), *sys.path]))
    error = refused(*SHORT, "--worker", spec)
    assert f"worker {spec!r} {cause}" in error
    assert f"install ledcore[verify] {machine.identity()} there" in error
    assert not Path("build").exists()


def test_a_worker_without_the_simulator_is_refused(refused, server):
    spec = server(PATH="")
    assert f"on worker {spec!r}, iverilog is not on the PATH" in refused(*SHORT, "--worker", spec)


@pytest.mark.parametrize(("listens", "cause"), [(False, "refused"), (True, "no answer")])
def test_a_worker_that_does_not_answer_is_refused(refused, monkeypatch, listens, cause):
    monkeypatch.setattr(machine, "PATIENCE", 1)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        spec = f"socket=127.0.0.1:{port.getsockname()[1]}"
        error = refused(*SHORT, "--worker", spec)
    assert re.match(f"error: cannot reach worker '{spec}' \\(.*{cause}\\)", error)


def test_a_host_that_ssh_cannot_reach_is_refused(refused, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", path_with(tmp_path, "ssh", "exit 255"))
    assert "cannot reach worker 'ssh=pretended'" in refused(*SHORT, "--worker", "ssh=pretended")


@pytest.mark.parametrize(
    "spec",
    ["", "bench7", "ssh", "ssh=", "socket=127.0.0.1", "socket=127.0.0.1:99999", "popen//id=a"],
)
def test_a_spec_of_no_known_form_is_refused(refused, monkeypatch, spec):
    monkeypatch.delattr(machine, "_examine")  # Nothing may be called up.
    assert "will not do: use ssh=HOST" in refused(*SHORT, "--worker", spec)


def test_a_worker_given_twice_is_refused(refused):
    assert "given twice" in refused(*SHORT, "--worker", "popen", "--worker", "popen")
