"""Compiles Verilog and a C++ loop around it into a shared library.

It calls g++ itself: Verilator's makefiles refuse folders with spaces, and would compile its
runtime again for every core.
"""

import re
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from ledcore.errors import LedcoreError

from .. import toolchain

# What Verilator's manual advises for speed.
STANDARD = ("-O3", "--x-assign", "fast", "--x-initial", "fast", "--no-assert")
# The peephole pass turns multiplexers into masks, so that idle logic is computed on every clock.
TUNED = (*STANDARD, "-fno-dfg-peephole", "--savable")

_VERILATE = ("--cc", "--prefix", "Vcore", "--Mdir", ".", "-Wno-fatal", "-Wno-lint", "core.v")
_COMPILE = ("g++", "-std=gnu++17", "-fPIC", "-fvisibility=hidden", "-pthread", "-w")
_RUNTIME = ("verilated.cpp", "verilated_save.cpp", "verilated_threads.cpp")


def compile_library(
    verilog: str, loop: str, notify: Callable[[str], None], options: Sequence[str] = TUNED
) -> Path:
    """Return the library built from `verilog`, as the class Vcore, and the C++ `loop`.

    The loop finds CLOCK_BEFORE defined if this Verilator lets it skip the falling edge of `clk`.
    """
    verilator = str(toolchain.verilator())
    include = Path(toolchain.version_of(verilator, "--getenv", "VERILATOR_ROOT"), "include")
    compiler = [*_COMPILE, f"-I{include}", f"-I{include / 'vltstd'}"]
    tools = [*compiler, toolchain.verilator_identity()]

    def build_runtime(folder: Path) -> None:
        (folder / "runtime.cpp").write_text(_including(_RUNTIME))
        _run(folder, *compiler, "-O1", "-c", "runtime.cpp")

    def build(folder: Path) -> None:
        notify("Compiling the core with Verilator; later runs reuse the build.")
        runtime = toolchain.cached_build("runtime", [*tools, *_RUNTIME], build_runtime)
        (folder / "core.v").write_text(verilog, encoding="utf-8")
        _run(folder, verilator, *options, *_VERILATE)
        source = _model(folder) + _clock_shortcut(folder) + loop
        (folder / "loop.cpp").write_text(source, encoding="utf-8")
        _run(folder, *compiler, "-O2", "-shared", "-ocore.so", "loop.cpp", f"{runtime}/runtime.o")

    key = [verilog, loop, *options, *_VERILATE, *tools]
    return toolchain.cached_build("engine", key, build) / "core.so"


def _including(sources: Sequence[str]) -> str:
    return "".join(f'#include "{source}"\n' for source in sources)


def _model(folder: Path) -> str:
    """Include Verilator's output. What it marks as slow seldom runs, so is not worth optimising."""
    names = sorted(source.name for source in folder.glob("Vcore*.cpp"))
    fast = _including([name for name in names if "Slow" not in name])
    slow = _including([name for name in names if "Slow" in name])
    return (
        f"{fast}#pragma GCC push_options\n#pragma GCC optimize 0\n{slow}#pragma GCC pop_options\n"
    )


def _clock_shortcut(folder: Path) -> str:
    """Name the variable in which Verilator remembers `clk`, if there is just one."""
    header = (folder / "Vcore___024root.h").read_text()
    remembered = re.findall(r"\b__Vtrigprevexpr_\w*__clk__\w*", header)
    if len(remembered) == 1:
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
