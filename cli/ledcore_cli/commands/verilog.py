"""`ledcore verilog`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledcore.export.verilog import core_to_verilog
from ledcore.files import write_whole
from ledcore.parts.catalog import find_part

from ..arguments import Clock, PartName, Settings, settings_of


def command(
    part: PartName,
    clock: Clock = None,
    settings: Settings = None,
    name: Annotated[
        str | None, typer.Option(help="Name of the top module, if not the part's.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
) -> None:
    """Write a part as self-contained Verilog-2005."""
    text = core_to_verilog(find_part(part).core(**settings_of(clock, settings)), name)
    if output is None or str(output) == "-":
        sys.stdout.write(text)
    else:
        write_whole(output, text)
