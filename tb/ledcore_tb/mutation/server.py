"""The cocotb test module of a simulator that runs trials, each in a fresh copy of itself.

Starting a simulator costs more than most tests. So this one stops at time 0, as cocotb imports this
module, and forks for each request. The copy finishes the import with one test in it.
"""

import atexit
import gc
import importlib
import itertools
import json
import os
from pathlib import Path

import cocotb
from cocotb.handle import Immediate
from cocotb.regression import Test, TestGenerator

from ..job import Job
from ..suites import SUITES
from .trials import ANSWERS, REQUESTS


def _tests() -> dict[str, Test]:
    suite = SUITES[Job.from_environment(os.environ).part]
    return {
        f"{module}.{test.name}": test
        for module in suite.modules
        for each in vars(importlib.import_module(f"{suite.package}.{module}")).values()
        if isinstance(each, TestGenerator)
        for test in each.generate_tests()
    }


def _prepare(fault: int, folder: str) -> None:
    os.chdir(folder)
    os.environ["COCOTB_RESULTS_FILE"] = "results.xml"
    log = os.open("simulator.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    for stream in (1, 2):
        os.dup2(log, stream)
    if fault:  # A tidy exit is slow too, and only a recording needs it.
        atexit.register(os._exit, 0)
    for n in itertools.takewhile(lambda n: hasattr(cocotb.top, f"dut{n}"), itertools.count()):
        core = getattr(cocotb.top, f"dut{n}")
        core.chosen.value = Immediate(fault)
        core.recording.value = Immediate(fault == 0 and n == 0)


def _serve() -> Test:
    tests = _tests()
    gc.freeze()
    with Path(REQUESTS).open() as requests, Path(ANSWERS).open("w") as answers:
        for request in requests:
            fault, name, folder = json.loads(request)
            if (copy := os.fork()) == 0:
                _prepare(fault, folder)
                return tests[name]
            os.waitpid(copy, 0)
            print("done", file=answers, flush=True)
    os._exit(0)


trial = _serve()
