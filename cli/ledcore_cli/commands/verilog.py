"""`ledcore verilog`."""

from ledcore.export.verilog import core_to_verilog
from ledcore.parts.catalog import find_part

from ..arguments import Clock, ModuleName, OutputFile, PartName, Settings, deliver, settings_of


def command(
    part: PartName,
    clock: Clock = None,
    settings: Settings = None,
    name: ModuleName = None,
    output: OutputFile = None,
) -> None:
    """Write a part as self-contained Verilog-2005."""
    deliver(core_to_verilog(find_part(part).core(**settings_of(clock, settings)), name), output)
