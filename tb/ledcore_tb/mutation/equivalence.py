"""Has ABC prove that a mutant's outputs are the core's, for all inputs and for ever."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from ledcore.errors import LedcoreError
from ledcore_sim.toolchain import MissingTool

from .miter import Circuit

PROGRAMS = ("berkeley-abc", "yosys-abc")
# Effort is counted in clocks searched, so that the answer is the same on any machine.
_NEAR_THE_FAULT = "scleanup; pdr -F 300"
_WHOLE_CORE = "&get; &scl; &lcorr; &scorr; &put; pdr -F 8"
LONGEST_SECONDS = 300


def find_abc() -> str:
    """Return the program to run."""
    for program in PROGRAMS:
        if shutil.which(program):
            return program
    raise MissingTool("berkeley-abc is not on the PATH: install it, or Yosys for its yosys-abc")


def is_equivalent(circuit: Circuit, mutant: int) -> bool:
    """Return true only for a proof.

    One that takes the rest of the core in any state is quick, and sees through a counter that
    reaches its end by another way. One of the whole core knows which states never occur.
    """
    return _never_rises(circuit.miter(mutant, circuit.fed_by(mutant)), _NEAR_THE_FAULT) or (
        _never_rises(circuit.miter(mutant, circuit.latches), _WHOLE_CORE)
    )


def _never_rises(miter: bytes, script: str) -> bool:
    with TemporaryDirectory() as folder:
        Path(folder, "miter.aig").write_bytes(miter)
        command = [find_abc(), "-s", "-c", f"read miter.aig; {script}; print_status"]
        try:
            said = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, check=False,
                timeout=LONGEST_SECONDS,
            )  # fmt: skip
        except subprocess.TimeoutExpired:
            return False
    if "Status = " not in said.stdout:
        last = (said.stdout + said.stderr).strip().rpartition("\n")[2]
        raise LedcoreError(f"{command[0]} gave no verdict: {last or said.returncode}")
    return "Status = 1" in said.stdout
