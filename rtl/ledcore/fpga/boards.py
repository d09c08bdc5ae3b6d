"""The boards of `ledcore build`. Their FPGAs, oscillators and headers come from amaranth-boards."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from amaranth.build import Subsignal
from amaranth_boards import ulx3s
from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.icestick import ICEStickPlatform
from amaranth_boards.upduino_v3 import UpduinoV3Platform

from ..errors import LedcoreError, either
from .devices import DEVICES


class Board:
    """`pins` maps each free package pin to its place on a header, in the headers' order.

    A header pin is not free if anything on the board is wired to it, since that could light a
    string; `taken` says why. `reserved` adds such pins, and `unwired` names resources of
    amaranth-boards that are not on the board as sold.
    """

    def __init__(
        self,
        name: str,
        platform: Any,
        *,
        headers: Sequence[str],
        loader: str,
        oscillator: str = "clk12",
        pll_on_pad: bool = False,
        reserved: Mapping[str, str] = {},
        unwired: Sequence[str] = (),
        advice: str = "",
    ) -> None:
        self.name = name
        self.device = DEVICES[platform.device]
        self.package = platform.package.lower().replace("bg", "CABGA")
        self.loader = loader
        self.pll_on_pad = pll_on_pad
        self.advice = advice
        self.aliases = {name, name.partition("-")[0], platform.__module__.rpartition(".")[2]}

        clock = next(each for each in platform.resources if each.name == oscillator)
        self.oscillator: float = clock.clock.frequency
        (self.oscillator_pin,) = _pins_of(clock)
        self.taken = {
            pin: f"wired to the board's {resource.name}"
            for resource in platform.resources
            if not resource.name.startswith(tuple(unwired))
            for pin in _pins_of(resource)
        } | {**reserved, self.oscillator_pin: "the oscillator's"}
        self.pins = {
            pin: f"{header} {place}"
            for header, connector in zip(headers, platform.connectors, strict=True)
            for place, pin in connector.mapping.items()
            if pin not in self.taken
        }


def _pins_of(resource: Any) -> Iterator[str]:
    for each in resource.ios:
        if isinstance(each, Subsignal):
            yield from _pins_of(each)
        elif hasattr(each, "p"):
            yield from (*each.p.names, *each.n.names)
        else:
            yield from each.names


def _ulx3s(size: str) -> Board:
    platform = getattr(ulx3s, f"ULX3S_{size.upper()}_Platform")
    header = platform.connectors[0].mapping
    shared = (header[f"{n}{side}"] for n in (11, 12, 13) for side in "+-")
    return Board(
        f"ulx3s-{size}", platform, headers=["GPIO"], loader="openFPGALoader -b ulx3s",
        oscillator="clk25", unwired=["diff_gpio"],
        reserved=dict.fromkeys(shared, "wired to the board's ESP32"),
        advice="On a PCB older than v2.0 the ESP32 shares GPIO 9 and 10: move those pads.",
    )  # fmt: skip


# fmt: off
BOARDS = {board.name: board for board in (
    Board("icebreaker", ICEBreakerPlatform, headers=["PMOD1A", "PMOD1B", "PMOD2"], loader="iceprog",
          pll_on_pad=True, advice="Snap off the LED and button section, which is wired to PMOD2."),
    Board("icestick", ICEStickPlatform, headers=["J2", "J1", "J3"], loader="iceprog"),
    Board("upduino-v3", UpduinoV3Platform, headers=["JP5", "JP6"], loader="iceprog",
          reserved={"35": "taken by the PLL"}, unwired=["spi_flash_4x"],
          advice="Solder the OSC jumper, and leave the QSPI jumpers open."),
    Board("hx8k-breakout", ICE40HX8KBEVNPlatform, headers=["J1", "J2", "J3", "J4"],
          loader="iceprog"),
    *map(_ulx3s, ("85f", "45f", "25f", "12f")),
)}
# fmt: on


def find_board(name: str) -> Board:
    """Return the first board with this name or alias, whatever its case and punctuation."""

    def plain(text: str) -> str:
        return re.sub(r"[-_ ]", "", text.lower())

    for board in BOARDS.values():
        if plain(name) in map(plain, board.aliases):
            return board
    raise LedcoreError(f"unknown board {name!r}: use {either(BOARDS)}")
