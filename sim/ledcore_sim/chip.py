"""A part with its options set, and what the virtual board needs to know about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ledcore.errors import LedcoreError, either
from ledcore.parts.catalog import find_part

from .board import MSL204X, FrontEnd
from .models.msl204x import MSL204xModel
from .models.msl204x_map import BROADCAST_ID
from .models.pin_model import PinModel
from .timescale import ps


@dataclass(frozen=True)
class Family:
    """What the parts of one datasheet have in common."""

    front_end: FrontEnd
    model: Callable[[str, Any], MSL204xModel | PinModel]
    broadcast_id: int
    faults: Mapping[str, str]  # Each register with a bit a string, and what that string is.


_MSL204X = Family(MSL204X, MSL204xModel, BROADCAST_ID, {"OCSTAT": "open", "SCSTAT": "shorted"})
FAMILIES = {"msl2041": _MSL204X, "msl2042": _MSL204X}


class Chip:
    """`inputs` and `outputs` give each port's width, and `registers` each register's address."""

    def __init__(self, part: str, settings: Mapping[str, object]) -> None:
        found = find_part(part)
        if found.name not in FAMILIES:
            raise LedcoreError(f"part {part!r} has no virtual board: use {either(FAMILIES)}")
        self.name = found.name
        self.family = FAMILIES[found.name]
        self.core: Any = found.core(**settings)
        self.options = self.core.options
        self.step_hold = ps(self.options.step_hold)
        self.registers: dict[str, int] = {each.name: each.address for each in self.core.registers}
        ports = [port for port in found.core.ports() if port.name != "clk"]
        self.inputs = {port.name: port.width for port in ports if port.direction == "in"}
        self.outputs = {port.name: port.width for port in ports if port.direction == "out"}
        self.idle_bus = {"scl_i": 1, "sda_i": 1}
