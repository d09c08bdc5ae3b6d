"""Arguments that several commands share."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledcore.errors import LedcoreError
from ledcore.files import write_whole

PartName = Annotated[str, typer.Argument(metavar="PART", help="A part from `ledcore parts`.")]
Clock = Annotated[str | None, typer.Option(metavar="HZ", help="Frequency of clk, such as 20MHz.")]
EngineName = Annotated[
    str,
    typer.Option(
        metavar="rtl|model", help="The generated Verilog, or the much faster reference model."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="An option from `ledcore parts`; repeatable."),
]
ModuleName = Annotated[str | None, typer.Option(help="Name of the top module, if not the part's.")]
OutputFile = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
]


def deliver(text: str, output: Path | None) -> None:
    """Put `text` where an `OutputFile` says."""
    if output is None or str(output) == "-":
        sys.stdout.write(text)
    else:
        write_whole(output, text)


def settings_of(clock: str | None, assignments: list[str] | None) -> dict[str, str]:
    """Return `--clock` and every `--set` by option name. The last value of a name counts."""
    settings = {}
    for assignment in assignments or []:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise LedcoreError(f"--set {assignment!r} has no value: write it like step_hold=4ms")
        settings[name.strip()] = value.strip()
    if clock is not None:
        if "clock" in settings:
            raise LedcoreError("the clock is given twice: use --clock or --set clock=, not both")
        settings["clock"] = clock
    return settings
