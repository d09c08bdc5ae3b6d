"""One step on one part: run in a process of its own, and kept as JSON with its digest."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, get_type_hints

from pydantic import TypeAdapter, ValidationError

from ledcore.files import write_whole

from . import sources
from .inventory import ROOT, family_of
from .worker import FINDINGS


@dataclass(frozen=True)
class Record:
    """How a task ended. It has either `findings`, as its function returned them, or a `crash`."""

    digest: str
    commit: str
    ended: str
    cpu: float
    wall: float
    crash: str = ""
    findings: Any = None


Absence = Literal["missing", "stale"]
_RECORD = TypeAdapter(Record)


@dataclass(frozen=True)
class Task:
    """Calls `function(**arguments, folder=...)` for `subject`, which is a part or a family.

    The result depends on the files and folders in `sources`, and on what those import.
    """

    step: str
    subject: str
    function: Callable[..., object]
    arguments: Mapping[str, Any]
    sources: Sequence[str]
    root: Path = ROOT

    @property
    def name(self) -> str:
        return f"{self.step}/{self.subject}"

    def is_for(self, part: str) -> bool:
        return self.subject in (part, family_of(part))

    def digest(self) -> str:
        return sources.digest(self.root, self.sources, [self.name, self.arguments])

    def log(self, output: Path) -> Path:
        return output / f"{self.name}.log"

    def stored(self, output: Path) -> Record | Absence:
        """Return the record in `output`, if it is whole and of today's sources and settings."""
        try:
            record = _RECORD.validate_json(self._file(output).read_bytes())
            if record.digest != self.digest():
                return "stale"
            if record.crash:
                return record
            kind = TypeAdapter(get_type_hints(self.function)["return"])
            return replace(record, findings=kind.validate_python(record.findings))
        except (OSError, ValidationError):
            return "missing"

    def forget(self, output: Path) -> None:
        self._file(output).unlink(missing_ok=True)

    def run(self, output: Path) -> Record:
        """Replace whatever `output` holds of this task."""
        folder, log = output / self.name, self.log(output)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        digest, commit, began = self.digest(), sources.commit(self.root), time.monotonic()
        target = f"{self.function.__module__}:{self.function.__name__}"
        worker = [sys.executable, "-Pum", f"{__package__}.worker"]
        with log.open("w") as file:
            process = subprocess.Popen(
                [*worker, target, json.dumps(self.arguments), folder],
                stdin=subprocess.DEVNULL, stdout=file, stderr=file,
            )  # fmt: skip
        _, status, usage = os.wait4(process.pid, 0)  # Unlike `wait`, it tells the CPU time.
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        ended = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
        cpu, wall = usage.ru_utime + usage.ru_stime, time.monotonic() - began
        record = Record(digest, commit, ended, cpu, wall)
        if process.returncode or not (folder / FINDINGS).exists():
            last = log.read_text(errors="replace").strip().rpartition("\n")[2]
            record = replace(record, crash=f"exit status {process.returncode}: {last}")
        else:
            record = replace(record, findings=json.loads((folder / FINDINGS).read_bytes()))
            (folder / FINDINGS).unlink()
        write_whole(self._file(output), _RECORD.dump_json(record, indent=1).decode())
        return record

    def _file(self, output: Path) -> Path:
        return output / f"{self.name}.json"
