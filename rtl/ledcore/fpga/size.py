"""Measures a design on an iCE40HX8K with the YoWASP tools."""

import json
import tempfile
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ..errors import LedcoreError
from ..wasm import run_tool


@dataclass(frozen=True)
class Size:
    """Logic cells after placement, and the fastest clock in hertz."""

    cells: int
    fmax: float


def measure(verilog: str, top: str, *, seed: int = 1) -> Size:
    """Synthesize, place and route module `top` of `verilog`, with its ports on any pins."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "design.v").write_text(verilog)
        _run(folder, "yosys", "-q", "-p", f"synth_ice40 -top {top} -json design.json", "design.v")
        _run(
            folder, "nextpnr_ice40", "--hx8k", "--package", "ct256", "--seed", str(seed),
            "--json", "design.json", "--report", "report.json",
        )  # fmt: skip
        report = json.loads((folder / "report.json").read_text())
    slowest = min(clock["achieved"] for clock in report["fmax"].values())
    return Size(report["utilization"]["ICESTORM_LC"]["used"], slowest * 1e6)


def _run(folder: Path, tool: str, *arguments: str) -> None:
    package = f"yowasp_{tool}"
    if find_spec(package) is None:
        raise LedcoreError(f"the Python package {package} is missing: pip install 'ledcore[fpga]'")
    program = f"import sys, {package}; sys.exit({package}.run_{tool}(sys.argv[1:]))"
    run_tool(tool, ["-c", program, *arguments], folder=folder)
