"""`ledcore verify`."""

import secrets
from collections import Counter
from collections.abc import Sequence
from functools import partial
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
    seeds: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="Run N seeds, from --seed upward.")
    ] = 1,
    keyword: Annotated[
        str | None, typer.Option("-k", metavar="NAME", help="Only tests whose names contain this.")
    ] = None,
    waves: Annotated[bool, typer.Option("--waves", help="Record waveforms; use with -k.")] = False,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="Count bins, and on Verilator lines and toggles.")
    ] = False,
    worker: Annotated[
        list[str] | None,
        typer.Option(metavar="SPEC", help="A machine to run on, such as ssh=HOST; repeatable."),
    ] = None,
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
        from ledcore_tb.coverage.summary import Summary
        from ledcore_tb.regression import Regression, Request
        from ledcore_tb.results import count, junit

        seed = secrets.randbelow(1_000_000) if seed is None else seed
        regression = Regression(
            Request(
                part=part, seed=seed, output=output, simulator=sim, keyword=keyword,
                settings=settings_of(clock, settings), verilog=verilog, name=name, waves=waves,
                coverage=coverage, seeds=seeds, machines=worker or (),
            )
        )  # fmt: skip
    title = regression.title
    which = f"seeds {seed} to {seed + seeds - 1}" if seeds > 1 else f"seed {seed}"
    print(f"{regression.part.name} on {regression.simulator}, {which}: building", flush=True)
    verdicts = regression.run(partial(_print_module, with_seed=seeds > 1))
    results = output / f"{title}.xml"
    write_whole(results, junit(title, verdicts))

    for reason, number in Counter(v.message for v in verdicts if v.status == "skipped").items():
        print(f"{number} skipped: {reason}")
    for failure in (verdict for verdict in verdicts if verdict.status == "failed"):
        _print_failure(failure, with_seed=seeds > 1)
    print(f"\n{_tally(verdicts)}. JUnit XML: {results}")
    if waves:
        print(f"Waveforms are beside each log, under {output / title}")
    errors = []
    if coverage:
        bins = regression.functional_coverage(verdicts)
        summary, errors = Summary(bins, regression.code_coverage(verdicts)), bins.errors
        print(*summary.headlines(), f"What was missed: {summary.write(output, title)}", sep="\n")
    for error in errors:
        print(f"FAILED {error}")
    if not count(verdicts, "passed") and not count(verdicts, "failed"):
        print("No test ran, which is a failure.")
    if errors or count(verdicts, "failed") or not count(verdicts, "passed"):
        raise typer.Exit(1)


def _print_module(verdicts: Sequence["Verdict"], with_seed: bool) -> None:
    first, seconds = verdicts[0], sum(verdict.seconds for verdict in verdicts)
    where = f"{first.configuration:12} {first.module:15}" + f" seed {first.seed}" * with_seed
    worker = first.worker and f"  on {first.worker}"
    print(f"  {where} {seconds:5.1f} s  {_tally(verdicts)}{worker}", flush=True)


def _print_failure(failure: "Verdict", with_seed: bool) -> None:
    where = failure.configuration + f", seed {failure.seed}" * with_seed
    print(f"\nFAILED {failure.module}.{failure.test} ({where})\n  {failure.message}")
    if (log := failure.folder / "simulator.log").exists():
        print(f"  log: {log}")
    print(f"  repeat: {failure.repeat}")


def _tally(verdicts: Sequence["Verdict"]) -> str:
    statuses = Counter(verdict.status for verdict in verdicts)
    return ", ".join(f"{number} {status}" for status, number in sorted(statuses.items()))
