"""`ledcore build`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledcore.errors import needs_extra
from ledcore.parts.catalog import find_part

from ..arguments import Clock, PartName, Settings, settings_of


def command(
    part: PartName,
    board: Annotated[
        str,
        typer.Option(
            "--board",
            metavar="BOARD",
            help="icebreaker, icestick, upduino-v3, hx8k-breakout, or ulx3s-85f (45f, 25f, 12f).",
        ),
    ],
    clock: Clock = None,
    settings: Settings = None,
    pins: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own pins, like the pins.toml of a build."),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=1, max=2**31 - 1, metavar="N", help="Seed of the placer.")
    ] = 1,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="By default build/PART-BOARD."),
    ] = None,
) -> None:
    """Build a bitstream, with a pin table and a report. Exit 1 if timing fails."""
    with needs_extra("fpga"):
        from ledcore.fpga.boards import find_board
        from ledcore.fpga.build import Design, TimingFailure, build

    design = Design.of(find_part(part), find_board(board), settings_of(clock, settings), pins)
    output = output or Path("build", f"{design.core.part}-{design.pinout.board.name}")
    try:
        report = build(
            design, output, seed=seed, progress=lambda step: print(f"{step} ...", flush=True)
        )
    except TimingFailure as failure:
        print("error:", failure, file=sys.stderr)
        raise typer.Exit(1) from None
    print(f"\n{report}", end="")
