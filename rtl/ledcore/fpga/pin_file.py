"""The TOML file in which a user assigns pins."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import LedcoreError, either
from ..files import decode_text
from ..parts.core import Core
from .boards import Board, find_board
from .pads import Pads, cascade_inputs, pads_of
from .pinout import GROUND, HIGH, LOW, UNUSED, Pinout

LARGEST_FILE = 1 << 20


def pin_file(pinout: Pinout) -> str:
    """Return the text that `read_pin_file` turns back into `pinout`."""
    lines = [
        f"# The pins of {pinout.core.part}, for ledcore build --pins. Lists start at bit 0.",
        f'# An input may be "{LOW}" or "{HIGH}", and an output "{UNUSED}".',
        f'board = "{pinout.board.name}"',
    ]
    for name, places in pinout.places.items():
        values = [int(place) if place.isdigit() else place for place in places]
        lines.append(f"{name} = {json.dumps(values if len(values) > 1 else values[0])}")
    lines += (f'{fbi} = "{pinout.links.get(fbi, GROUND)}"' for fbi in cascade_inputs(pinout.core))
    return "\n".join([*lines, ""])


def read_pin_file(path: Path, core: type[Core], board: Board) -> Pinout:
    """Return the pinout in `path`, which must place every pad of `core`."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise LedcoreError(f"cannot read {str(path)!r}: {error.strerror}") from None
    try:
        if len(data) > LARGEST_FILE:
            raise LedcoreError("the file is too large for a pin file: keep it within 1 MB")
        return _pinout(_entries(decode_text(data)), core, board)
    except LedcoreError as error:
        raise LedcoreError(f"{str(path)!r}: {error}") from None


def _entries(text: str) -> dict[str, Any]:
    try:
        entries = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise LedcoreError(
            f'{error}: write TOML lines like en = 4 or gate = ["A1", "B2"]'
        ) from None
    names = [name.lower() for name in entries]
    for name in names:
        if names.count(name) > 1:
            raise LedcoreError(f"{name!r} is given twice: keep one")
    return dict(zip(names, entries.values(), strict=True))


def _pinout(entries: dict[str, Any], core: type[Core], board: Board) -> Pinout:
    groups = {pads.name: pads for pads in pads_of(core)}
    known = [*groups, *cascade_inputs(core), "board"]
    if (meant := find_board(str(entries.get("board", board.name)))).pins != board.pins:
        raise LedcoreError(f"the pins are for {meant.name}: use --board {meant.name}")
    for name in entries:
        if name not in known:
            raise LedcoreError(f"{core.part} has no pad {name!r}: use {either(known)}")
    if missing := [name for name in groups if name not in entries]:
        raise LedcoreError(
            f'nothing is given for {either(missing)}: give pins, "{LOW}" or "{HIGH}" for an input,'
            f' or "{UNUSED}" for an output'
        )
    places = {name: _places(pads, entries[name], board) for name, pads in groups.items()}
    pinout = Pinout(core, board, places, _links(entries, core))
    owners: dict[str, str] = {}
    for pads, bit, pin in pinout:
        if pin in board.pins and owners.setdefault(pin, pads.label(bit)) != pads.label(bit):
            raise LedcoreError(f"pin {pin} has both {owners[pin]} and {pads.label(bit)}: move one")
    return pinout


def _places(pads: Pads, value: object, board: Board) -> list[str]:
    words = (LOW, HIGH) if pads.i else (UNUSED,)
    values = value if isinstance(value, list) else [value]
    if isinstance(value, str) and value.strip().lower() in words:
        values *= pads.width
    if len(values) != pads.width:
        raise LedcoreError(
            f"{pads.name} takes {pads.width} pin{'s' * (pads.width > 1)}, not {len(values)}: "
            "give one for each bit"
        )
    places = []
    for bit, each in enumerate(values):
        text = str(each).strip()
        place = text.lower() if text.lower() in words else re.sub(r"^0+\B", "", text.upper())
        if place not in words and place not in board.pins:
            problem = board.taken.get(place, f"not a header pin of {board.name}")
            free = either([*board.pins, *(f'"{word}"' for word in words)])
            raise LedcoreError(f"{pads.label(bit)} = {each!r} is {problem}: use {free}")
        places.append(place)
    return places


def _links(entries: dict[str, Any], core: type[Core]) -> dict[str, str]:
    outputs = [port.name for port in core.pins if port.name.startswith("fbo")]
    links = {}
    for fbi in cascade_inputs(core):
        source = str(entries.get(fbi, GROUND)).strip().lower()
        if source not in (GROUND, *outputs):
            others = [fbo for fbo in outputs if fbo != _output_of(fbi)]
            raise LedcoreError(
                f"{fbi} = {entries[fbi]!r} will not do: use {either([GROUND, *others])}"
            )
        if source != GROUND:
            links[fbi] = source
    # A ring would hold its lowest code for ever.
    feeds = {_output_of(fbi): source for fbi, source in links.items()}
    for fbi, source in links.items():
        for _ in links:
            if source == _output_of(fbi):
                raise LedcoreError(f'{fbi} is fed by its own output: make one FBI "{GROUND}"')
            source = feeds.get(source, GROUND)
    return links


def _output_of(fbi: str) -> str:
    return fbi.replace("fbi", "fbo")
