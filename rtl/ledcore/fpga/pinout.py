"""Which pad is on which pin."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..errors import LedcoreError, either
from ..export.markdown import table
from ..parts.core import Core
from .boards import BOARDS, Board
from .pads import Pads, cascade_inputs, pads_of

# What a pad or a cascade input can have instead of a pin.
LOW, HIGH, UNUSED, GROUND = "low", "high", "unused", "ground"
# A thermostat with hysteresis of its own needs only `temp_trip`.
SPARED = "temp_warm"


@dataclass(frozen=True)
class Pinout:
    """`places` has a pin or a word for each bit of each pad, and `links` an FBO for some FBIs."""

    core: type[Core]
    board: Board
    places: Mapping[str, Sequence[str]]
    links: Mapping[str, str]

    def __iter__(self) -> Iterator[tuple[Pads, int, str]]:
        """Yield every pad as its group, its bit and its place."""
        for pads in pads_of(self.core):
            for bit, place in enumerate(self.places[pads.name]):
                yield pads, bit, place

    @property
    def pins(self) -> dict[str, str]:
        """The package pin of each port of the wrapper but the oscillator."""
        return {pads.net(bit): place for pads, bit, place in self if place in self.board.pins}

    def as_markdown(self) -> str:
        """Return the pin table."""
        board = self.board
        rows = [
            (f"`{pads.label(bit)}`", _wording(place), board.pins.get(place, ""), pads.kind.value,
             pads.meaning)
            for pads, bit, place in self
        ]  # fmt: skip
        cascade = (
            f"`{fbi}` is fed by `{self.links[fbi]}`."
            if fbi in self.links
            else f"`{fbi}` is grounded."
            for fbi in cascade_inputs(self.core)
        )
        paragraphs = [
            f"# Pins of {self.core.part} on {board.name}",
            "Every pad is 3.3 V logic. Pull every output down, or a string may light while the "
            "FPGA is not configured.",
            board.advice,
            table(("Pad", "FPGA pin", "Header", "Kind", "Meaning"), rows).rstrip(),
            " ".join(cascade),
        ]
        return "\n\n".join(filter(None, paragraphs)) + "\n"


def _wording(place: str) -> str:
    return f"tied {place}" if place in (LOW, HIGH) else place


def pins_needed(core: type[Core]) -> int:
    """Return the fewest pins with which a part has all of its functions."""
    return sum(pads.width for pads in pads_of(core) if pads.name != SPARED)


def boards_with(*, pins: int, cells: int = 0, rams: int = 0) -> str:
    """Return advice that names the boards with this much room."""
    names = [
        board.name
        for board in BOARDS.values()
        if len(board.pins) >= pins and board.device.cells >= cells and board.device.rams >= rams
    ]
    return f"use {either(names)}" if names else "no board has that"


def default_pinout(core: type[Core], board: Board) -> Pinout:
    """Return the pads in the order of the ports, on the pins in the order of the headers."""
    needed = pins_needed(core)
    if needed > len(board.pins):
        raise LedcoreError(
            f"{core.part} needs {needed} pins and {board.name} has {len(board.pins)}: "
            f"{boards_with(pins=needed)}, or leave pads out with --pins"
        )
    free = iter(board.pins)
    spared = {SPARED: [LOW]} if needed == len(board.pins) else {}
    places = {
        pads.name: spared.get(pads.name) or [next(free) for _ in range(pads.width)]
        for pads in pads_of(core)
    }
    return Pinout(core, board, places, {})
