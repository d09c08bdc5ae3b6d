"""`ledcore regs`."""

from typing import Annotated

import typer

from ledcore.export.registers import FORMATS, describe_registers
from ledcore.parts.catalog import find_part

from ..arguments import OutputFile, PartName, Settings, deliver, settings_of


def command(
    part: PartName,
    form: Annotated[
        str, typer.Option("--format", metavar="|".join(FORMATS), help="What to write.")
    ] = "rdl",
    settings: Settings = None,
    output: OutputFile = None,
) -> None:
    """Write a part's register map as SystemRDL, a C header, IP-XACT or Markdown."""
    core = find_part(part).core(**settings_of(None, settings))
    deliver(describe_registers(core, form.lower()), output)
