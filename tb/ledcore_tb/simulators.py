"""Builds the harness with Icarus or Verilator, and runs benches on it through cocotb's runner."""

import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import cocotb
import cocotb_tools.config
from cocotb_tools.runner import Runner, get_runner

from ledcore.errors import LedcoreError, either
from ledcore_sim import toolchain

from .coverage.code import sparing_resets
from .harness import TOP, for_coverage
from .job import Job

SIMULATORS = ("icarus", "verilator")

_BUILD_ARGUMENTS = {
    "icarus": [],
    "verilator": [
        *("--timing", "-CFLAGS", "-fcoroutines"),
        "--no-public-flat-rw",  # The harness marks what benches may see; the rest can be optimised.
        *("-O3", "--output-split", "0"),
        *("--x-assign", "unique", "--x-initial", "unique"),
        "-Wno-fatal",
    ],
}
_COCOTB_VARIABLES = {"COCOTB_ANSI_OUTPUT": "0", "COCOTB_REWRITE_ASSERTION_FILES": ""}
# cocotb's runner lets these override its arguments.
_FOREIGN_VARIABLES = re.compile(r"COCOTB_.*|GUI|WAVES|PYTEST_CURRENT_TEST|LEDCORE_JOB")


def choose_simulator(name: str | None) -> str:
    """Return `name` if it is installed; by default Verilator, or failing that Icarus."""
    if name is None:
        try:
            return choose_simulator("verilator")
        except toolchain.MissingTool:
            with suppress(toolchain.MissingTool):
                return choose_simulator("icarus")
            raise
    if name not in SIMULATORS:
        raise LedcoreError(f"unknown simulator {name!r}: use {either(SIMULATORS)}")
    try:
        if name == "icarus":
            toolchain.require("iverilog", "vvp", advice="install Icarus Verilog")
        else:
            toolchain.verilator()
    except toolchain.MissingTool as missing:
        (other,) = set(SIMULATORS) - {name}
        raise toolchain.MissingTool(f"{missing}, or use --sim {other}") from None
    return name


@contextmanager
def environment_for(simulator: str) -> Iterator[None]:
    """Set this process's variables for the runner, which takes them from nowhere else."""
    before = dict(os.environ)
    wanted = toolchain.verilator_environment() if simulator == "verilator" else before
    os.environ.clear()
    os.environ.update({k: v for k, v in wanted.items() if not _FOREIGN_VARIABLES.fullmatch(k)})
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


@dataclass(frozen=True)
class Build:
    """A compiled harness. Make and use it inside `environment_for`."""

    simulator: str
    folder: Path
    waves: bool

    @classmethod
    def of(
        cls, simulator: str, harness: str, core: str,
        *, waves: bool, large: bool = False, coverage: bool = False,
    ) -> "Build":  # fmt: skip
        """Compile the two Verilog texts, unless the cache has them.

        The C++ of a `large` harness is not optimised, which would take far longer than its tests.
        With `coverage`, which only Verilator has, each run leaves the core's coverage.dat.
        """
        arguments = _BUILD_ARGUMENTS[simulator]
        if large and simulator == "verilator":
            arguments = [*arguments, "-CFLAGS", "-O0"]
        if coverage:
            arguments = [*arguments, "--coverage-line", "--coverage-toggle"]
            harness, core = for_coverage(harness), sparing_resets(core)

        def compile_in(folder: Path) -> None:
            sources, log = [folder / "harness.v", folder / "core.v"], folder / "build.log"
            for path, text in zip(sources, (harness, core), strict=True):
                path.write_text(text, encoding="utf-8")
            try:
                _runner(simulator).build(
                    sources=sources, hdl_toplevel=TOP, build_args=arguments, build_dir=folder,
                    waves=waves, log_file=log,
                )  # fmt: skip
            except RuntimeError:
                lines = log.read_text(errors="replace").replace(f"{folder}/", "").splitlines()
                errors = (line for line in lines if re.search(r"(?i)\berror\b|\*\*\*", line))
                cause = next(errors, lines[0] if lines else "no message")
                raise LedcoreError(f"{simulator} cannot compile the core: {cause}") from None

        tools = [cocotb.__version__, str(cocotb_tools.config.libs_dir), *arguments, str(waves)]
        if simulator == "verilator":
            tools.append(toolchain.verilator_identity())
            build = toolchain.sharing_runtime(compile_in, tools)
        else:
            tools.append(toolchain.version_of("iverilog", "-V"))
            build = compile_in
        inputs = [*tools, harness, core]
        return cls(simulator, toolchain.cached_build(f"bench-{simulator}", inputs, build), waves)

    def run(self, job: Job, module: str, tests: Sequence[str], seed: int, folder: Path) -> None:
        """Run `tests` of `module`. Leave results.xml, simulator.log and any waves in `folder`."""
        if self.simulator == "icarus":
            arguments = ["-n"]  # Ctrl-C and $stop end the run, and open no prompt.
            plusargs = [f"+dumpfile_path={folder / 'dump.fst'}"]
        else:
            # Verilator has no X, so whatever is neither initialised nor reset starts at random.
            arguments = []
            plusargs = ["+verilator+rand+reset+2", f"+verilator+seed+{seed % 0x7FFF_FFFF + 1}"]
        # A simulator that dies leaves no results, and that is reported for each test.
        with suppress(RuntimeError):
            _runner(self.simulator).test(
                test_module=module, test_filter=f"\\.({'|'.join(map(re.escape, tests))})$",
                hdl_toplevel=TOP, hdl_toplevel_lang="verilog", seed=seed, waves=self.waves,
                test_args=arguments, plusargs=plusargs, build_dir=self.folder, test_dir=folder,
                results_xml=str(folder / "results.xml"), log_file=folder / "simulator.log",
                extra_env={**job.to_environment(), **_COCOTB_VARIABLES},
            )  # fmt: skip


def _runner(simulator: str) -> Runner:
    runner = get_runner(simulator)
    runner.log.setLevel(logging.ERROR)
    return runner
