"""The MAX16838 as the engines know it."""

from collections.abc import Mapping
from dataclasses import replace

from ledcore import MAX16838

from ..chip import FAMILIES, Chip
from ..models.max16838 import MAX16838Model


class ConverterChip(Chip):
    """A `Chip` with no bus, and so no registers, and no optimizer."""

    has_spi = has_sync = False  # It has no SPI bus, and takes no video timing.

    def __init__(self, settings: Mapping[str, object]) -> None:
        self.core = MAX16838(**settings)
        self.name, self.options = self.core.part, self.core.options
        # Of a family, the engines need only the model.
        self.family = replace(FAMILIES["msl2042"], model=MAX16838Model, faults={})
        self.registers, self.idle_bus = {}, {}
        ports = [port for port in self.core.ports() if port.name != "clk"]
        self.inputs = {port.name: port.width for port in ports if port.direction == "in"}
        self.outputs = {port.name: port.width for port in ports if port.direction == "out"}
