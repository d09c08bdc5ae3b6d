"""From a part and a board to a bitstream."""

import shlex
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth.back import rtlil

from ..errors import LedcoreError
from ..export.constraints import OTHER_CLOCKS
from ..export.verilog import core_to_verilog
from ..parts.catalog import Part
from ..parts.core import Core
from ..staging import staged
from ..units import format_quantity
from . import flow
from .boards import Board
from .pin_file import pin_file, read_pin_file
from .pinout import Pinout, boards_with, default_pinout
from .pll import PLL, settings_near
from .wrapper import OSCILLATOR, TOP, Wrapper

CLOCK_TOLERANCE = 0.025  # The iCE40's PLL has steps of up to 2.2 %.


@dataclass(frozen=True)
class Timing:
    """The rate that a clock has, and the fastest that it could have, in hertz."""

    clock: str
    needed: float
    fmax: float

    @property
    def slack(self) -> float:
        return 1 / self.needed - 1 / self.fmax

    def __str__(self) -> str:
        return (
            f"{self.clock} at {self.needed / 1e6:g} MHz has {self.slack * 1e9:.2f} ns of slack "
            f"(fastest {self.fmax / 1e6:.1f} MHz)"
        )


class TimingFailure(LedcoreError):
    """The routed design is too slow for its clock."""


@dataclass(frozen=True)
class Design:
    """A core in its wrapper. The core is generated for the clock that the PLL really makes."""

    core: Core
    pinout: Pinout
    pll: PLL

    @classmethod
    def of(
        cls, part: Part, board: Board, settings: Mapping[str, Any], pins: Path | None = None
    ) -> "Design":
        """Return the design, or refuse its options or pins. No tool is run."""
        wanted = part.options.from_settings(settings).clock
        pinout = read_pin_file(pins, part.core, board) if pins else default_pinout(part.core, board)
        refusals = []
        for pll in settings_near(board, wanted, CLOCK_TOLERANCE):
            try:
                return cls(part.core(**{**settings, "clock": pll.frequency}), pinout, pll)
            except LedcoreError as refusal:
                refusals.append(f"the PLL makes {format_quantity(pll.frequency, 'Hz')}: {refusal}")
        raise LedcoreError(f"on {board.name} {refusals[0]}")

    def sources(self) -> dict[str, str]:
        """Return what is synthesized, by file name. RTLIL keeps the PLL's attributes."""
        wrapper = rtlil.convert(Wrapper(self.pinout, self.pll), name=TOP, emit_src=False)
        return {f"{self.core.part}.v": core_to_verilog(self.core), f"{TOP}.il": wrapper}


def build(design: Design, output: Path, *, seed: int, progress: Callable[[str], None]) -> str:
    """Write the bitstream and its papers to `output`, or nothing at all. Return the report."""
    board, part = design.pinout.board, design.core.part
    bitstream = part + board.device.family.bitstream_suffix
    sources = design.sources()
    papers = {
        f"{part}.v": sources[f"{part}.v"],
        "pins.md": design.pinout.as_markdown(),
        "pins.toml": pin_file(design.pinout),
    }
    if _holds(output / "pins.toml", design.pinout):
        del papers["pins.toml"]  # It may be the user's own, with comments.
    names = [bitstream, *papers, flow.LOG, "report.txt"]
    with staged(output, names) as stage, tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        progress("synthesis")
        flow.synthesize(folder, sources, TOP, board.device.family)
        progress("place and route")
        usage = _place_and_route(design, folder, seed)
        timings = _check_timing(design, usage)
        progress("packing")
        (stage / bitstream).write_bytes(flow.pack(folder, board.device.family))
        (stage / flow.LOG).write_bytes((folder / flow.LOG).read_bytes())
        load = f"{board.loader} {shlex.quote(str(output / bitstream))}"
        papers["report.txt"] = _report(design, usage, timings, seed, load)
        for name, text in papers.items():
            (stage / name).write_text(text, encoding="utf-8", errors="replace")
    return papers["report.txt"]


def _holds(path: Path, pinout: Pinout) -> bool:
    try:
        return path.is_file() and read_pin_file(path, pinout.core, pinout.board) == pinout
    except LedcoreError:
        return False


def _place_and_route(design: Design, folder: Path, seed: int) -> flow.Usage:
    board, pins = design.pinout.board, design.pinout.pins
    try:
        return flow.place_and_route(
            folder, board.device, board.package, pins={OSCILLATOR: board.oscillator_pin, **pins},
            clock=design.pll.frequency, seed=seed,
        )  # fmt: skip
    except flow.TooLarge as excess:
        advice = boards_with(pins=len(pins), cells=excess.cells, rams=excess.rams)
        raise LedcoreError(f"{design.core.part} on {board.name} {excess}: {advice}") from None


def _check_timing(design: Design, usage: flow.Usage) -> list[Timing]:
    rates = {"clk": design.pll.frequency, **OTHER_CLOCKS}
    timings = []
    for net, fmax in usage.fmax.items():
        # The tools name a clock after any wire on it. One that is not known is held to `clk`.
        clock = next((name for name in OTHER_CLOCKS if name in net), "clk")
        timings.append(Timing(clock, rates[clock], fmax))
    if not any(timing.clock == "clk" for timing in timings):
        raise LedcoreError("no logic is left to time: give en and the outputs pins")
    if (worst := min(timings, key=lambda timing: timing.slack)).slack < 0:
        raise TimingFailure(
            f"timing fails: {worst}: use a lower --clock, another --seed or a faster board"
        )
    return sorted(timings, key=lambda timing: timing.clock)


def _report(design: Design, usage: flow.Usage, timings: list[Timing], seed: int, load: str) -> str:
    board, pll = design.pinout.board, design.pll
    device = board.device
    tied = [pads.label(bit) for pads, bit, place in design.pinout if place not in board.pins]
    rows = [
        ("Design", f"{design.core.part} on {board.name} ({device.name}), seed {seed}"),
        ("PLL", f"{board.oscillator / 1e6:g} MHz x {pll.multiplier} / {pll.divider}"),
        ("Logic cells", f"{usage.cells} of {device.cells}"),
        ("Block RAMs", f"{usage.rams} of {device.rams}"),
        ("Pins", f"{len(design.pinout.pins)} of {len(board.pins)}, listed in pins.md"),
        ("With no pin", ", ".join(tied)),
        *(("Timing", str(timing)) for timing in timings),
        ("Board", board.advice),
        ("Load with", load),
    ]
    return "".join(f"{title:12} {text}\n" for title, text in rows if text)
