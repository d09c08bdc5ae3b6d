"""Runs the tools that come as WebAssembly inside Python packages."""

import subprocess
import sys
import threading
from pathlib import Path

from .errors import LedcoreError

PATIENCE = 5  # Seconds of silence before someone at a terminal is told why.


def run_tool(
    name: str, arguments: list[str], *, script: str = "", folder: Path | None = None
) -> str:
    """Run this Python with `arguments` and `script` on its input. Return what it printed."""
    notice = f"{name} is running; its first run on a machine compiles it, which can take minutes\n"
    timer = threading.Timer(PATIENCE, sys.stderr.write, [notice])
    if sys.stderr.isatty():
        timer.start()
    try:
        result = subprocess.run(
            [sys.executable, "-P", *arguments],
            input=script, cwd=folder, capture_output=True, text=True, check=False,
        )  # fmt: skip
    finally:
        timer.cancel()
    if result.returncode:
        lines = result.stderr.strip().splitlines() or [f"exit status {result.returncode}"]
        cause = next((line for line in lines if "ERROR" in line), lines[-1])
        raise LedcoreError(f"{name} failed: {cause}")
    return result.stdout
