"""The machines that --worker names: whether each answers, and has what this one has."""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

import execnet

from ledcore.errors import LedcoreError

from ..simulators import choose_simulator
from ..unit import cores

PATIENCE = 60.0  # Seconds in which a machine must answer.

_FORMS = "use ssh=HOST//python=PATH, socket=HOST:PORT or popen"
# In a new process, since a socket server would answer from whatever it imported on an earlier day.
_ASK = """
import subprocess, sys
said = subprocess.run([sys.executable, "-P", "-c", channel.receive()], capture_output=True)
channel.send((said.returncode, (said.stderr if said.returncode else said.stdout).decode()))
"""
T = TypeVar("T")


@dataclass(frozen=True)
class Machine:
    """`spec` is execnet's, as the user gave it."""

    spec: str
    cores: int

    def proxy(self, name: str) -> str:
        """Return the spec of a gateway through which a process can be started for each core."""
        return f"id={name}//execmodel=thread//{self.spec}"


def survey(specs: Sequence[str], simulator: str) -> list[Machine]:
    """Return the machines, or refuse the first that cannot run `simulator` with this ledcore."""
    for spec in specs:
        _check_form(spec)
        if specs.count(spec) > 1:
            raise LedcoreError(f"worker {spec!r} is given twice: once uses all of its cores")
    group = execnet.Group()
    try:
        return [_examine(group, spec, simulator) for spec in specs]
    finally:
        group.terminate(timeout=1)


def describe(simulator: str) -> None:
    """Print what `survey` asks of a machine."""
    problem = ""
    try:
        choose_simulator(simulator)
    except LedcoreError as error:
        problem = str(error)
    print(json.dumps([identity(), cores(), problem]))


def identity() -> str:
    """Return ledcore's version and a digest of its source, which tells two checkouts apart."""
    digest = hashlib.sha256()
    for package in ("ledcore", "ledcore_sim", "ledcore_tb"):
        for path in sorted(Path(str(files(package))).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return f"{version('ledcore')} ({digest.hexdigest()[:8]})"


def in_time(call: Callable[[], T]) -> T:
    """Return what `call` does, or raise `TimeoutError`. execnet itself would wait for ever."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future.result(PATIENCE)


def _check_form(spec: str) -> None:
    with suppress(ValueError, IndexError, AttributeError):
        parsed = execnet.XSpec(Machine(spec, 0).proxy("any"))
        host, _, port = str(parsed.socket).partition(":")
        socket = host and port.isdecimal() and int(port) < 2**16 and not parsed.python
        if not parsed.via and (parsed.popen or socket or (parsed.ssh or "").strip()):
            return
    raise LedcoreError(f"worker {spec!r} will not do: {_FORMS}")


def _examine(group: execnet.Group, spec: str, simulator: str) -> Machine:
    try:
        status, said = in_time(partial(_ask, group, spec, simulator))
    except Exception as error:  # execnet has no one exception for a link that fails.
        cause = "no answer" if isinstance(error, TimeoutError) else "the connection failed"
        cause = getattr(error, "strerror", None) or cause
        raise LedcoreError(
            f"cannot reach worker {spec!r} ({cause}): check that it is up and idle, or leave it out"
        ) from None
    ours, last = identity(), said.strip().rpartition("\n")[2]
    advice = f"install ledcore[verify] {ours} there, from the same source as here"
    if status:
        raise LedcoreError(f"worker {spec!r} cannot run the benches ({last}): {advice}")
    theirs, count, problem = json.loads(last)
    if theirs != ours:
        raise LedcoreError(f"worker {spec!r} has ledcore {theirs}: {advice}")
    if problem:
        raise LedcoreError(f"on worker {spec!r}, {problem}")
    return Machine(spec, count)


def _ask(group: execnet.Group, spec: str, simulator: str) -> tuple[int, str]:
    channel = group.makegateway(spec).remote_exec(_ASK)
    channel.send(f"from {__name__} import describe; describe({simulator!r})")
    return channel.receive()
