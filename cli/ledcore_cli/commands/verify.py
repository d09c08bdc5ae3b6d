"""`ledcore verify`."""

import secrets
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledcore.errors import needs_extra
from ledcore.files import write_whole

from ..arguments import Clock, PartName, Settings, settings_of

if TYPE_CHECKING:
    from ledcore_tb.results import Verdict


def command(
    part: PartName,
    sim: Annotated[
        str | None,
        typer.Option(metavar="icarus|verilator", help="By default Verilator, if it can run."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="By default a new one each run.")
    ] = None,
    keyword: Annotated[
        str | None, typer.Option("-k", metavar="NAME", help="Only tests whose names contain this.")
    ] = None,
    waves: Annotated[bool, typer.Option("--waves", help="Record waveforms; use with -k.")] = False,
    coverage: Annotated[bool, typer.Option("--coverage", help="Measure coverage.")] = False,
    verilog: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Test this file, as --clock and --set describe it."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="Name of the top module.")] = None,
    clock: Clock = None,
    settings: Settings = None,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="For JUnit XML, logs and waves.")
    ] = Path("build/verify"),
) -> None:
    """Run a part's cocotb regression, or test one configuration or file. Exit 1 on a failure."""
    with needs_extra("verify"):
        from ledcore_tb.regression import Regression, Request
        from ledcore_tb.results import count, junit

        seed = secrets.randbelow(1_000_000) if seed is None else seed
        regression = Regression(
            Request(
                part=part, seed=seed, output=output, simulator=sim, keyword=keyword,
                settings=settings_of(clock, settings), verilog=verilog, name=name, waves=waves,
                coverage=coverage,
            )
        )  # fmt: skip
    title = f"{regression.part.name}-{regression.simulator}"
    print(f"{regression.part.name} on {regression.simulator}, seed {seed}: building", flush=True)
    verdicts = regression.run(_print_module)
    results = output / f"{title}.xml"
    write_whole(results, junit(title, verdicts, seed))

    for reason, number in Counter(v.message for v in verdicts if v.status == "skipped").items():
        print(f"{number} skipped: {reason}")
    for failure in (verdict for verdict in verdicts if verdict.status == "failed"):
        print(f"\nFAILED {failure.module}.{failure.test} ({failure.configuration})")
        print(f"  {failure.message}\n  log: {failure.folder / 'simulator.log'}")
        print(f"  repeat: {failure.repeat}")
    print(f"\n{_tally(verdicts)}. JUnit XML: {results}")
    if waves:
        print(f"Waveforms are beside each log, under {output / title}")
    if not count(verdicts, "passed") and not count(verdicts, "failed"):
        print("No test ran, which is a failure.")
    if count(verdicts, "failed") or not count(verdicts, "passed"):
        raise typer.Exit(1)


def _print_module(verdicts: Sequence["Verdict"]) -> None:
    seconds = sum(verdict.seconds for verdict in verdicts)
    where = f"{verdicts[0].configuration:12} {verdicts[0].module:15}"
    print(f"  {where} {seconds:5.1f} s  {_tally(verdicts)}", flush=True)


def _tally(verdicts: Sequence["Verdict"]) -> str:
    statuses = Counter(verdict.status for verdict in verdicts)
    return ", ".join(f"{number} {status}" for status, number in sorted(statuses.items()))
