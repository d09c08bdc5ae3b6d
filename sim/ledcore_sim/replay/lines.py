"""The wires of a part that a recording may hold, and which channel is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ledcore.errors import LedcoreError, either
from ledcore.parts.core import Port

from .formats import Channel

TIES = {"low": 0, "high": 1}
# A part's main inputs, which are of use only together.
_MAIN_INPUTS = (["scl", "sda"], ["sck", "mosi", "csb"], ["dim"])

# Outputs that are compared, by their pins' names. Those of the ports *_oe are active low.
_ANSWERS = {"fltb_oe": "fltb", "flt_oe": "flt"}
_ANSWERS |= {name: name for name in ("gate", "sink_on", "ndrv", "miso")}
_HIGH_AT_REST = {"en", "scl", "sda", "csb", "miso", "phi", "gsc", "fltb", "flt"}
_HIGH_AT_REST |= {"fbi_grounded", "out_regulated"}
_PER_STRING = ("gate", "sink_error", "drain_high")
_OTHER_NAMES = {
    "en": ("enable",),
    "sck": ("sclk", "spiclk"),
    "csb": ("cs", "csn", "ncs", "ss", "nss", "ssn"),
    "mosi": ("copi",),
    "miso": ("cipo",),
    "pwm": ("pwm0",),
    "phi": ("vsync",),
    "gsc": ("hsync",),
    "dim": ("pwm",),
    "fltb": ("flt", "nflt"),
    "flt": ("fltb", "nflt"),
}
_MOST_LISTED = 16


def _plain(name: str) -> str:
    """Return a name without its case, spaces and punctuation, or a bus's name in front."""
    return re.sub(r"^(?:i2c|spi)(?=s|m|c[^l])", "", re.sub(r"[^\w\[\]]|_", "", name.casefold()))


@dataclass(frozen=True)
class Line:
    """One bit of `port`. An `answer` is the chip's to drive. `rest` is its level if unrecorded."""

    name: str
    pin: str  # The name without the bit's number.
    port: str
    bit: int
    rest: int
    answer: bool
    spellings: tuple[str, ...]


def lines_of(ports: Sequence[Port], strings: Sequence[int]) -> dict[str, Line]:
    """Return a part's lines by name. `strings` has the datasheet's number for each bit."""
    lines = {}
    for port in ports:
        answer = port.direction == "out"
        pin = _ANSWERS.get(port.name) if answer else port.name.removesuffix("_i")
        if pin is None or pin in ("clk", "rst"):
            continue
        for bit in range(port.width):
            number = strings[bit] if pin in _PER_STRING else bit
            if port.width == 1:
                names = [pin, port.name if not answer else pin, *_OTHER_NAMES.get(pin, ())]
            elif pin[-1].isdigit():
                names = [f"{pin}[{bit}]"]
            else:
                names = [f"{pin}{number}", f"{pin}[{bit}]"]
                names += {"gate": [f"g{number}"], "pwm": ["pwm"]}.get(pin, [])
            rest, spellings = int(pin in _HIGH_AT_REST), tuple(map(_plain, names))
            lines[names[0]] = Line(names[0], pin, port.name, bit, rest, answer, spellings)
    return lines


@dataclass(frozen=True)
class Wiring:
    """`channels` has an index for each line that is recorded, and `ties` a level for others."""

    channels: dict[str, int]
    ties: dict[str, int]


def wire(
    lines: Mapping[str, Line],
    channels: Sequence[Channel],
    mapping: Mapping[str, str],
    scope: str | None,
) -> Wiring:
    """Take the user's `mapping` of pins to channels, and find the other lines by their names."""
    offered = _in_scope(channels, scope)
    wiring = Wiring({}, {})
    for pin, name in mapping.items():
        for line in _lines_called(pin, lines):
            whole = line.name != line.pin and _plain(pin) == _plain(line.pin)
            index = _channel_called([f"{name}[{line.bit}]"] * whole + [name], offered)
            if index is not None:
                wiring.channels[line.name] = index
            elif name.casefold() in TIES:
                wiring.ties[line.name] = TIES[name.casefold()]
            else:
                raise LedcoreError(f"there is no channel {name!r}: use {_listing(offered)}")
    taken = set(wiring.channels.values())
    free: dict[str, list[int]] = {}
    for index, channel in offered.items():
        if index not in taken:
            free.setdefault(_plain(channel.name), []).append(index)
    for line in lines.values():
        found = next((free[each] for each in line.spellings if each in free), None)
        if not found or line.name in wiring.channels or line.name in wiring.ties:
            continue
        if len(found) > 1 and channels[found[0]].scope == channels[found[1]].scope:
            raise LedcoreError(
                f"two channels are called {channels[found[0]].name!r}: rename one, or choose with "
                f"--map {line.name}=NAME"
            )
        wiring.channels[line.name] = found[0]
    _check_enough(lines, wiring, offered)
    return wiring


def _in_scope(channels: Sequence[Channel], scope: str | None) -> dict[int, Channel]:
    offered = {
        index: channel
        for index, channel in enumerate(channels)
        if scope is None or f".{channel.scope}".casefold().endswith(f".{scope}".casefold())
    }
    if not channels:
        raise LedcoreError("the file has no digital channels: export those that you recorded")
    if not offered:
        scopes = [each for each in dict.fromkeys(c.scope for c in channels) if each]
        advice = f"use {either(scopes[:_MOST_LISTED])}" if scopes else "leave --scope out"
        raise LedcoreError(f"there is no scope {scope!r}: {advice}")
    return offered


def _lines_called(pin: str, lines: Mapping[str, Line]) -> list[Line]:
    name = _plain(pin)
    found = [line for line in lines.values() if name in line.spellings or name == _plain(line.pin)]
    if not found:
        pins = dict.fromkeys(line.pin for line in lines.values())
        raise LedcoreError(f"--map names {pin!r}, which this part lacks: use {either(pins)}")
    return found


def _channel_called(names: Sequence[str], offered: Mapping[int, Channel]) -> int | None:
    for name in names:
        for spell in str, str.casefold, _plain:
            for index, channel in offered.items():
                whole = f".{spell(str(channel))}"
                if spell(channel.name) == spell(name) or whole.endswith(f".{spell(name)}"):
                    return index
    return None


def _listing(offered: Mapping[int, Channel]) -> str:
    names = [repr(name[:40]) for name in dict.fromkeys(each.name for each in offered.values())]
    return either(names if len(names) <= _MOST_LISTED else [*names[:_MOST_LISTED], "another"])


def _check_enough(
    lines: Mapping[str, Line], wiring: Wiring, offered: Mapping[int, Channel]
) -> None:
    """Refuse a part of a bus, and a recording with nothing to feed to the core."""
    [bus] = [each for each in _MAIN_INPUTS if each[0] in lines]
    missing = [name for name in bus if name not in wiring.channels]
    fed = [name for name in wiring.channels if not lines[name].answer and name != "en"]
    if missing and (not fed or len(missing) < len(bus)):
        example = ",".join(f"{name}=NAME" for name in missing)
        raise LedcoreError(
            f"no channel is called {either(missing)}: use --map {example} with {_listing(offered)}"
        )
    if not missing and len({wiring.channels[name] for name in bus}) < len(bus):
        raise LedcoreError(f"two of {', '.join(bus)} are on one channel: correct --map")
