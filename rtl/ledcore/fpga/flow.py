"""Synthesis, place and route, and packing with the YoWASP tools, one after another in a folder."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ..errors import LedcoreError
from ..wasm import run_tool
from .devices import ICE40, Device, Family

NETLIST, LOG = "design.json", "nextpnr.log"


@dataclass(frozen=True)
class Usage:
    """Logic cells and block RAMs after packing, and each clock's fastest rate in hertz."""

    cells: int
    rams: int
    fmax: Mapping[str, float]


class TooLarge(LedcoreError):
    """The design needs more than its FPGA has."""

    def __init__(self, device: Device, cells: int, rams: int) -> None:
        super().__init__(
            f"needs {cells} logic cells and {rams} block RAMs, "
            f"and an {device.name} has {device.cells} and {device.rams}"
        )
        self.cells, self.rams = cells, rams


def synthesize(
    folder: Path,
    sources: Mapping[str, str],
    top: str,
    family: Family,
    *,
    flatten: bool = True,
    then: Sequence[str] = (),
) -> None:
    """Synthesize `top` of `sources`, texts by file name, to `NETLIST`. Then run more commands."""
    for name, text in sources.items():
        (folder / name).write_text(text, encoding="utf-8")
    synthesis = f"synth_{family.name} -top {top} -json {NETLIST}" + " -noflatten" * (not flatten)
    run(folder, "yosys", "-q", "-p", "; ".join([synthesis, *then]), *sources)


def place_and_route(
    folder: Path,
    device: Device,
    package: str,
    *,
    pins: Mapping[str, str] | None = None,
    clock: float | None = None,
    seed: int = 1,
) -> Usage:
    """Place and route what `synthesize` left, aiming at `clock`. Without `pins`, any will do."""
    family = device.family
    arguments = [device.flag, "--package", package, "--seed", str(seed), "--json", NETLIST]
    arguments += ["--report", "report.json", "--log", LOG, "--timing-allow-fail"]
    if clock:
        arguments += ["--freq", f"{clock / 1e6}"]
    if pins:
        arguments += _constrain(folder, family, pins)
    try:
        run(folder, f"nextpnr_{family.name}", *arguments)
    except LedcoreError:
        _check_room(folder, device)
        raise
    _check_room(folder, device)
    report = json.loads((folder / "report.json").read_text())
    cells, rams = (report["utilization"][kind]["used"] for kind in (family.cell, family.ram))
    return Usage(cells, rams, {net: of["achieved"] * 1e6 for net, of in report["fmax"].items()})


def pack(folder: Path, family: Family) -> bytes:
    """Return the bitstream of what `place_and_route` left when it was given pins."""
    tool, *options = ("icepack",) if family is ICE40 else ("ecppack", "--compress")
    run(folder, tool, *options, "routed.txt", "bitstream", package=f"nextpnr_{family.name}")
    return (folder / "bitstream").read_bytes()


def run(folder: Path, tool: str, *arguments: str, package: str | None = None) -> None:
    """Run a YoWASP tool, which may come in the `package` of another."""
    package = f"yowasp_{package or tool}"
    program = f"import sys, {package}; sys.exit({package}.run_{tool}(sys.argv[1:]))"
    package_folder(package)
    run_tool(tool, ["-c", program, *arguments], folder=folder)


def package_folder(package: str) -> Path:
    """Return where a package of the `fpga` extra is installed."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise LedcoreError(f"the Python package {package} is missing: pip install 'ledcore[fpga]'")
    return Path(spec.origin).parent


def _constrain(folder: Path, family: Family, pins: Mapping[str, str]) -> list[str]:
    if family is ICE40:
        line, flags = "set_io {0} {1}", ("--pcf", "--asc")
    else:
        line = 'LOCATE COMP "{0}" SITE "{1}";\nIOBUF PORT "{0}" IO_TYPE=LVCMOS33 PULLMODE=NONE;'
        flags = "--lpf", "--textcfg"
    (folder / "pins.txt").write_text("".join(line.format(*each) + "\n" for each in pins.items()))
    return [flags[0], "pins.txt", flags[1], "routed.txt"]


def _check_room(folder: Path, device: Device) -> None:
    """nextpnr writes no report for a design that does not fit, but its log has the counts."""
    log = (folder / LOG).read_text(errors="replace") if (folder / LOG).exists() else ""
    counts = dict(re.findall(r"(\w+): +(\d+)/", log))
    cells, rams = (int(counts.get(kind, 0)) for kind in (device.family.cell, device.family.ram))
    if cells > device.cells or rams > device.rams:
        raise TooLarge(device, cells, rams) from None
