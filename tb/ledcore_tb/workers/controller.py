"""Hands units to pytest-xdist, and puts the files that come back where a local run leaves them."""

import os
import pickle
import threading
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import execnet
import pytest

from ledcore.errors import LedcoreError

from ..unit import Unit
from .machine import Machine, in_time

Done = Callable[[Unit, str, str], None]  # Takes the worker that ran the unit, or why none did.

# Neither side's own pytest settings may have a say.
_ARGUMENTS = [
    *(f"--config-file={os.devnull}", "--noconftest", "--capture=no", "--assert=plain"),
    *(f"-pno:{name}" for name in ("terminal", "cacheprovider", "faulthandler", "tmpdir")),
    *("-pxdist.plugin", f"-p{__package__}.worker", "--dist=worksteal", "--max-worker-restart=0"),
]
_VARIABLES = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": "", "PYTEST_PLUGINS": ""}
_HEARTBEAT = 2  # Seconds between calls to each machine.


def run_on(machines: Sequence[Machine], units: Sequence[Unit], done: Done) -> None:
    """Run `units` on every core of `machines`, and call `done` once with each, come what may."""
    named = {f"machine{number}": machine for number, machine in enumerate(machines)}
    variables = "".join(f"//env:{name}={value}" for name, value in _VARIABLES.items())
    seats = sorted((core, name) for name, each in named.items() for core in range(each.cores))
    arguments = [
        *_ARGUMENTS,
        *(f"--px={machine.proxy(name)}" for name, machine in named.items()),
        *(f"--tx=popen//via={name}{variables}" for _, name in seats[: len(units)]),
    ]
    controller = _Controller(named, units, done)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in _VARIABLES.items():
            patch.setenv(name, value)
        pytest.main(arguments, plugins=[controller])
    if controller.error:
        raise controller.error
    for unit in controller.waiting.values():
        done(unit, "", f"no result, because {controller.trouble or 'the workers stopped early'}")


class _Controller:
    """A pytest plugin. `error` ends the run; after `trouble`, units without a result fail."""

    def __init__(self, machines: dict[str, Machine], units: Sequence[Unit], done: Done) -> None:
        self.waiting = dict(enumerate(units))
        self.error: BaseException | None = None
        self.trouble = ""
        self._machines, self._done = machines, done
        self._units = pickle.dumps(list(units))
        self._watched: set[str] = set()
        self._over = threading.Event()

    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["units"] = self._units
        # Or xdist would take the process for a local one, and give it this machine's sys.path.
        node.gateway.spec.popen = None
        io = node.gateway._io  # execnet calls these at the end, even if the machine is lost.
        io.wait, io.kill = partial(_if_possible, io.wait), partial(_if_possible, io.kill)
        if (name := node.gateway.spec.via) not in self._watched:
            self._watched.add(name)
            link = node.nodemanager.group[name]
            threading.Thread(target=self._watch, args=[link], daemon=True).start()

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.when != "call":
            return
        worker, sent = self._spec(report.node), dict(report.user_properties)
        try:
            if "files" not in sent:
                cause = sent.get("error") or report.longreprtext.rpartition("\nE ")[2]
                raise LedcoreError(f"on worker {worker!r}, {cause}")
            unit = self.waiting.pop(report.item_index)
            unit.folder.mkdir(parents=True, exist_ok=True)
            for name, data in sent["files"].items():
                (unit.folder / Path(name).name).write_bytes(zlib.decompress(data))
            self._done(unit, worker, "")
        except Exception as error:
            self.error = error
            pytest.exit(str(error))

    def pytest_testnodedown(self, node: Any, error: object) -> None:
        if error:
            self.trouble = self.trouble or f"worker {self._spec(node)!r} was lost"

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> bool:
        last = excinfo.exconly().strip().rpartition("\n")[2]
        self.trouble = self.trouble or f"the link to a worker failed ({last})"
        return True  # Print no traceback.

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        if excinfo.type is KeyboardInterrupt:  # xdist raises a subclass if a worker gets one.
            self.error = excinfo.value

    def pytest_unconfigure(self) -> None:
        self._over.set()

    def _spec(self, node: Any) -> str:
        return self._machines[node.gateway.spec.via].spec

    def _watch(self, link: execnet.Gateway) -> None:
        """Cut the link to a machine that falls silent, so that xdist sees its workers die."""
        with suppress(OSError, EOFError):
            try:
                while not self._over.wait(_HEARTBEAT):
                    in_time(link.remote_status)
            except TimeoutError:
                link._io.kill()
                link._io.close_read()
                link._io.close_write()


def _if_possible(call: Callable[[], object]) -> None:
    with suppress(OSError, EOFError):
        call()
