"""Compiles Verilog and a C++ loop around it into a shared library."""

import os
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

from ledcore.errors import LedcoreError

from .. import toolchain

_VERILATE = [
    *("--cc", "--exe", "--prefix", "Vcore", "--Mdir", ".", "-o", "core.so"),
    *("-O3", "--x-assign", "fast", "--x-initial", "0", "--savable", "-Wno-fatal", "-Wno-lint"),
    *("-CFLAGS", "-fPIC -fvisibility=hidden", "-LDFLAGS", "-shared"),
]
_MAKE = ["-f", "Vcore.mk", "OPT_FAST=-O2", "OPT_GLOBAL=-O1"]


def compile_library(verilog: str, loop: str, ports: str, notify: Callable[[str], None]) -> Path:
    """Return the library built from `verilog` and the C++ `loop`, which may include "ports.h".

    That header holds `ports`, and defines CLOCK_BEFORE if this Verilator lets a loop skip the
    falling edge of `clk`.
    """

    def build(folder: Path) -> None:
        notify("Compiling the core with Verilator; later runs reuse the build.")
        (folder / "core.v").write_text(verilog, encoding="utf-8")
        (folder / "loop.cpp").write_text(loop, encoding="utf-8")
        _run(folder, str(toolchain.verilator()), *_VERILATE, "core.v", "loop.cpp")
        (folder / "ports.h").write_text(ports + _clock_shortcut(folder))
        _run(folder, "make", f"-j{min(os.cpu_count() or 1, 4)}", *_MAKE)

    key = [verilog, loop, ports, *_VERILATE, *_MAKE, toolchain.verilator_identity()]
    return toolchain.cached_build("engine", key, build) / "core.so"


def _clock_shortcut(folder: Path) -> str:
    """Name the variable in which Verilator remembers `clk`, if that is all that triggers logic."""
    header = (folder / "Vcore___024root.h").read_text()
    remembered = re.findall(r"\b__Vtrigprevexpr_\w+", header)
    if len(remembered) == 1 and "__clk__" in remembered[0]:
        return f"#define CLOCK_BEFORE {remembered[0]}\n"
    return ""


def _run(folder: Path, *command: str) -> None:
    log = folder / "build.log"
    with log.open("a") as output:
        result = subprocess.run(
            command,
            cwd=folder,
            env=toolchain.verilator_environment(),
            stdout=output,
            stderr=subprocess.STDOUT,
            check=False,
        )
    if result.returncode:
        raise LedcoreError(
            f"{Path(command[0]).name} could not build the core: see {log}, or use --engine model"
        )
