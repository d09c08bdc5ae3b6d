"""`ledcore replay`: plays a logic analyser's recording to a core."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from ledcore.errors import LedcoreError, needs_extra
from ledcore.options import Span

from ..arguments import Clock, EngineName, Settings, settings_of
from ..terminal import note, progress, say

SAMPLERATE = Span(1, 1e12, "Hz")


def command(
    capture: Annotated[
        Path, typer.Argument(help="A sigrok .sr file, a VCD file, or CSV from Saleae or sigrok.")
    ],
    part: Annotated[
        str, typer.Option("--part", metavar="PART", help="A part from `ledcore parts`.")
    ],
    clock: Clock = None,
    settings: Settings = None,
    maps: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="PIN=CHANNEL,...",
            help="For channels not named after their pins, as in scl=D0,sda=D1. A pin that is not "
            "recorded can be mapped to high or low.",
        ),
    ] = None,
    scope: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take channels from this scope of a VCD.")
    ] = None,
    samplerate: Annotated[
        str | None, typer.Option(metavar="HZ", help="If the file does not say, as in 200kHz.")
    ] = None,
    engine: EngineName = "rtl",
    as_object: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Play a recording to a core. Exit with 0 if it agrees with the recorded chip, else 1."""
    with needs_extra("sim"):
        from ledcore_sim.replay import Request, as_json, describe, replay

    rate = None if samplerate is None else round(SAMPLERATE.parse("--samplerate", samplerate))
    with progress(f"Replaying on the {engine} engine", patience=5) as show:
        request = Request(
            path=capture,
            part=part,
            settings=settings_of(clock, settings),
            mapping=_mapping_of(maps or []),
            scope=scope,
            samplerate=rate,
            engine=engine,
            notify=note,
            progress=show,
        )
        result = replay(request)
    if as_object:
        json.dump(result.summary(), sys.stdout, indent=2, default=as_json)
        print()
    else:
        for line in describe(result):
            say(line)
    sys.stdout.flush()
    raise typer.Exit(0 if result.agrees else 1)


def _mapping_of(maps: list[str]) -> dict[str, str]:
    mapping = {}
    for pair in (pair for each in maps for pair in each.split(",") if pair.strip()):
        pin, _, channel = (side.strip() for side in pair.partition("="))
        if not pin or not channel:
            raise LedcoreError(f"--map {pair!r} is not a pin and a channel: write it like scl=D0")
        mapping[pin] = channel
    return mapping
