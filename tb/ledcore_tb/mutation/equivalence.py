"""Has ABC prove that a mutant's outputs are the core's, for all inputs and for ever."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from ledcore_sim.toolchain import MissingTool

from .wrapper import FAULT_BITS

PROGRAMS = ("berkeley-abc", "yosys-abc")
FRAMES, LONGEST_SECONDS = 8, 600


def find_abc() -> str:
    """Return the program to run."""
    for program in PROGRAMS:
        if shutil.which(program):
            return program
    raise MissingTool("berkeley-abc is not on the PATH: install it, or Yosys for its yosys-abc")


def is_equivalent(netlist: Path, mutant: int) -> bool | None:
    """Return True for a proof, False for a run from power-up that differs, and None for neither."""

    def choose(fault: int, name: str) -> str:
        fixes = "; ".join(f"cof mutant[{n}] {fault >> n & 1}" for n in range(FAULT_BITS))
        return f"read all.aig; logic; {fixes}; strash; write {name}.aig"

    script = [
        choose(0, "core"),
        choose(mutant, "mutant"),
        "miter core.aig mutant.aig",
        "&get; &lcorr; &scorr; &put",  # Merge signals that induction shows to be equal.
        f"pdr -F {FRAMES}",
    ]
    with TemporaryDirectory() as folder:
        shutil.copy(netlist, Path(folder, "all.aig"))
        try:
            said = subprocess.run(
                [find_abc(), "-s", "-c", "; ".join(script)],
                cwd=folder, capture_output=True, text=True, check=False, timeout=LONGEST_SECONDS,
            ).stdout  # fmt: skip
        except subprocess.TimeoutExpired:
            return None
    if "Property proved" in said:
        return True
    return False if "was asserted in frame" in said else None
