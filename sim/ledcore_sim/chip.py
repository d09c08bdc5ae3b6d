"""A part with its options set, and what the virtual board needs to know about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ledcore.errors import LedcoreError, either
from ledcore.parts.catalog import find_part
from ledcore.regmap import HIGH, LOW

from .board import MSL204X, MSL216X, MSL3085, FrontEnd
from .models.msl204x import MSL204xModel
from .models.msl204x_map import BROADCAST_ID
from .models.msl216x import MSL216xModel
from .models.pin_model import PinModel
from .timescale import US, ps

# Too fast to follow edge by edge, so the engines keep these to themselves.
_CLOCKS = ("clk", "gsc_i", "gsc_o")
_BANKS = ("STRnSET", "PWMn", "ALTSTRnSET", "ALTPWMn")


@dataclass(frozen=True)
class Family:
    """What the parts of one datasheet have in common."""

    front_end: FrontEnd
    model: Callable[[str, Any], PinModel]
    broadcast_id: int
    faults: Mapping[str, str]  # The first register with a bit a string, and what that string is.
    alarms: Mapping[int, str] = field(default_factory=dict)  # Other causes, by FLTSTATUS's bits.
    boot_time: int = 0  # How long writes may be dropped after a reset.


_MSL204X = Family(MSL204X, MSL204xModel, BROADCAST_ID, {"OCSTAT": "open", "SCSTAT": "shorted"})
_MSL216X = Family(
    MSL216X,
    partial(MSL216xModel, gsc_edges=False),
    BROADCAST_ID,
    {"OCSTAT0": "open", "SCSTAT0": "shorted"},
    alarms={0x10: "PHI is lost", 0x08: "GSC is lost", 0x01: "an FBO seems to be open"},
    boot_time=52 * US,  # M2, and the way through the synchronisers
)
FAMILIES = {"msl2041": _MSL204X, "msl2042": _MSL204X}
FAMILIES |= {"msl2160": _MSL216X, "msl2161": _MSL216X}
FAMILIES |= {"msl3085": replace(_MSL216X, front_end=MSL3085)}


class Chip:
    """`inputs` and `outputs` give each port's width.

    `registers` gives each register's address, and `sizes` its bytes, of which the low comes first.
    `banks` lists the registers that a name such as PWMn stands for, one for each string.
    """

    def __init__(self, part: str, settings: Mapping[str, object]) -> None:
        found = find_part(part)
        if found.name not in FAMILIES:
            raise LedcoreError(f"part {part!r} has no virtual board: use {either(FAMILIES)}")
        self.name = found.name
        self.family = FAMILIES[found.name]
        self.core: Any = found.core(**settings)
        self.options = self.core.options
        self.step_hold = ps(self.options.step_hold)
        firsts = [each for each in self.core.registers if not each.name.endswith(HIGH)]
        self.registers: dict[str, int] = {r.name.removesuffix(LOW): r.address for r in firsts}
        self.sizes = {r.name.removesuffix(LOW): 1 + r.name.endswith(LOW) for r in firsts}
        self.banks = {
            bank: [bank.replace("n", str(pin)) for pin in self.family.front_end.pins]
            for bank in _BANKS
            if bank.replace("n", "0") in self.registers
        }
        ports = [port for port in found.core.ports() if port.name not in _CLOCKS]
        self.inputs = {port.name: port.width for port in ports if port.direction == "in"}
        self.outputs = {port.name: port.width for port in ports if port.direction == "out"}
        self.has_spi = "sck" in self.inputs
        self.has_sync = "phi_i" in self.inputs
        self.idle_bus = (
            {"sck": 0, "mosi": 0, "csb": 1} if self.has_spi else {"scl_i": 1, "sda_i": 1}
        )

    def address(self, device: int) -> int:
        """Return the bus address of a device on the virtual board."""
        return int(self.options.address) + device * self.family.front_end.strapped
