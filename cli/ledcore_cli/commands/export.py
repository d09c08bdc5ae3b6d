"""`ledcore export`."""

from pathlib import Path
from typing import Annotated

import typer

from ledcore.export.package import export
from ledcore.parts.catalog import find_part

from ..arguments import Clock, ModuleName, PartName, Settings, settings_of


def command(
    part: PartName,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="Write here.")],
    clock: Clock = None,
    settings: Settings = None,
    name: ModuleName = None,
) -> None:
    """Write a part's Verilog with an example, timing constraints and a FuseSoC core file."""
    for path in export(find_part(part).core(**settings_of(clock, settings)), output, name):
        print(path)
