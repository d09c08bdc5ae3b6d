"""The pads that a core's ports become on an FPGA."""

import re
from dataclasses import dataclass
from enum import Enum

from ..parts.core import Core, Port

REFERENCE = "iref"  # One for each string, made of `istr` and `foldback`.
CODES = re.compile(r"fbo\d|soft_start")  # Outputs that would go to a DAC.
CASCADE_INPUTS = re.compile(r"fbi\d")
# Where the meaning of a port does not read well for the whole pad.
_MEANINGS = {
    "scl": "I2C clock",
    "sda": "I2C data",
    "fltb": "low on a fault",
    "flt": "low on a fault",
    "phi": "frame sync; driven while it is generated inside",
    "gsc": "dimming clock; driven while it is generated inside",
    REFERENCE: "current reference: ISTR, or a tenth of it in foldback",
}


class Kind(Enum):
    """How a pad is driven. The value is its wording in the pin table."""

    INPUT = "input"
    OUTPUT = "output"
    OPEN_DRAIN = "open drain"
    THREE_STATE = "three-state"
    DENSITY = "sigma-delta"


@dataclass(frozen=True)
class Pads:
    """`width` pads of one name. `i` is the port that reads them; `o` and `oe` drive them."""

    name: str
    width: int
    kind: Kind
    meaning: str
    i: str | None = None
    o: str | None = None
    oe: str | None = None

    def label(self, bit: int) -> str:
        return self.name if self.width == 1 else f"{self.name}[{bit}]"

    def net(self, bit: int) -> str:
        """Return the name of one pad as a port of the wrapper."""
        return self.name if self.width == 1 else f"{self.name}_{bit}"


def lines_of(core: type[Core]) -> list[Pads]:
    """Return a core's ports, with those that end in `_i`, `_o` and `_oe` joined into lines."""
    roles: dict[str, dict[str, Port]] = {}
    for port in core.pins:
        role = "oe" if port.name.endswith("_oe") else port.direction[0]
        roles.setdefault(port.name.removesuffix(f"_{role}"), {})[role] = port
    lines = []
    for name, ports in roles.items():
        if "oe" in ports:
            kind = Kind.THREE_STATE if "o" in ports else Kind.OPEN_DRAIN
        else:
            kind = Kind.OUTPUT if "o" in ports else Kind.INPUT
        first = next(iter(ports.values()))
        names = {role: port.name for role, port in ports.items()}
        lines.append(Pads(name, first.width, kind, _MEANINGS.get(name, first.description), **names))
    return lines


def pads_of(core: type[Core]) -> list[Pads]:
    """Return the pads of a core's wrapper. A code takes one pad, and the cascade inputs none."""
    pads = []
    for line in lines_of(core):
        if line.name == "foldback":
            pads.append(Pads(REFERENCE, line.width, Kind.DENSITY, _MEANINGS[REFERENCE]))
        elif CODES.fullmatch(line.name):
            pads.append(Pads(line.name, 1, Kind.DENSITY, line.meaning, o=line.o))
        elif line.name != "istr" and not line.name.startswith("fbi"):
            pads.append(line)
    return pads


def cascade_inputs(core: type[Core]) -> list[str]:
    """Return the names of a core's FBI codes, in the order of the bits of `fbi_grounded`."""
    return [port.name for port in core.pins if CASCADE_INPUTS.fullmatch(port.name)]
