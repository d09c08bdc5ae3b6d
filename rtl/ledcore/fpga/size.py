"""Measures a design on an iCE40HX8K with the YoWASP tools."""

import json
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from . import flow
from .devices import DEVICES, ICE40

CELL_KINDS = {"SB_LUT4": "LUTs", "SB_DFF": "flip-flops", "SB_CARRY": "carries", "SB_RAM": "RAMs"}


@dataclass(frozen=True)
class Size:
    """Logic cells after placement, the fastest `clk` in hertz, and block RAMs."""

    cells: int
    fmax: float
    rams: int = 0


def measure(verilog: str, top: str, *, seed: int = 1) -> Size:
    """Synthesize, place and route module `top` of `verilog`, with its ports on any pins."""
    with tempfile.TemporaryDirectory() as scratch:
        flow.synthesize(Path(scratch), {"design.v": verilog}, top, ICE40)
        usage = flow.place_and_route(Path(scratch), DEVICES["iCE40HX8K"], "ct256", seed=seed)
    fmax = min(rate for net, rate in usage.fmax.items() if "sck" not in net)
    return Size(usage.cells, fmax, usage.rams)


def cells_by_block(verilog: str, top: str) -> dict[str, Counter[str]]:
    """Count the `CELL_KINDS` that each module has of its own, by its path below `top`.

    The modules are synthesized apart, so the sum is above that of the flat design.
    """
    with tempfile.TemporaryDirectory() as scratch:
        flow.synthesize(Path(scratch), {"design.v": verilog}, top, ICE40, flatten=False)
        modules = json.loads(Path(scratch, flow.NETLIST).read_text())["modules"]
    return {
        name.removeprefix(f"{top}__").replace("__", "."): Counter(
            kind
            for cell in module["cells"].values()
            for prefix, kind in CELL_KINDS.items()
            if cell["type"].startswith(prefix)
        )
        for name, module in modules.items()
        if name.startswith(top)
    }
