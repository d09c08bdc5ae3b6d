"""`python -m ledcore_tb.signoff`, which `make signoff` and `make signoff-slice` call."""

import argparse
import functools
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import NoReturn

from filelock import FileLock, Timeout

from ledcore.errors import LedcoreError, either
from ledcore.files import write_whole
from ledcore.parts.catalog import find_part

from ..suites import SUITES
from .inventory import ROOT
from .report import page
from .review import COLUMNS, Plans, Review, load_plans, tasks_of
from .scope import FULL, SLICE, STEPS, Scope
from .task import Record, Task

# Most steps use every core, but not while they build or wait for their last test.
TASKS_AT_ONCE = 2
FAILURES_SHOWN = 3  # Of each cell. The report has them all.
REPORT = "report.html"

_say = functools.partial(print, flush=True)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LedcoreError(f"{message}: see --help")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="python -m ledcore_tb.signoff",
        description="Run sign-off and write its report, which has every part and step: what is not"
        " run now counts only if it is stored and current. Exit 1 if the report has a failure, or"
        " if anything that was asked for did not pass.",
    )
    steps = ["plan", *STEPS]
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="run only these parts")
    add("--only", action="append", choices=steps, metavar="STEP",
        help=f"run only {either(steps)}; repeatable; plan only judges what is stored")  # fmt: skip
    add("--resume", action="store_true", help="keep the results that are current")
    add("--slice", action="store_true", help="run a short sample")
    add("--seed", type=int, default=1, metavar="N", help="by default 1")
    add("-o", "--output", type=Path, metavar="DIR", help="by default build/signoff[-slice]")
    options = parser.parse_intermixed_args(arguments)
    if options.seed < 0:
        raise LedcoreError(f"the seed cannot be {options.seed}: use 0 or more")
    options.parts = [find_part(name).name for name in options.parts] or list(SUITES)
    options.only = options.only or steps
    options.output = options.output or Path(
        "build", "signoff-slice" if options.slice else "signoff"
    )
    return options


def main(arguments: Sequence[str]) -> int:
    """Return 0, 1 if sign-off failed, 2 for bad input, or 130 after Ctrl-C."""
    try:
        options = _parse(arguments)
        if not (ROOT / "tests").is_dir():
            raise LedcoreError("sign-off needs docs/ and tests/: run `make signoff` in a checkout")
        options.output.mkdir(parents=True, exist_ok=True)
        with FileLock(options.output / "signoff.lock", timeout=0):
            return _sign_off(options)
    except KeyboardInterrupt:
        print("Interrupted: --resume keeps what has finished.", file=sys.stderr)
        return 130
    except Timeout:
        message = f"another sign-off is using {str(options.output)!r}: wait, or use -o"
    except (LedcoreError, OSError) as error:
        message = str(error)
    print("error:", message, file=sys.stderr)
    return 2


def _sign_off(options: argparse.Namespace) -> int:
    scope, output, plans = SLICE if options.slice else FULL, options.output, load_plans()
    tasks = [
        task
        for task in tasks_of(scope, plans, options.seed)
        if task.step in options.only and any(map(task.is_for, options.parts))
    ]
    if not tasks and "plan" not in options.only:
        raise LedcoreError(
            f"there is no {either(options.only)} for {either(options.parts)}"
            f"{' in the slice' if scope.sample else ''}: choose another step or part"
        )
    (output / REPORT).unlink(missing_ok=True)  # Or it would outlive a run that is killed.
    if options.resume:
        tasks = [task for task in tasks if not _keep(task, output)]
    for task in tasks:
        task.forget(output)
    try:
        _run(tasks, output)
    finally:
        review = _report(scope, load_plans() if tasks else plans, options.seed, output)
    asked = [
        mark.state
        for part, column, mark in review.cells()
        if part in options.parts and COLUMNS[column] in options.only
    ]
    return int(review.state == "failed" or set(asked) != {"passed"})


def _keep(task: Task, output: Path) -> bool:
    record = task.stored(output)
    if not isinstance(record, Record) or record.crash:
        return False
    _say(f"{task.name}: kept from {record.ended}")
    return True


def _run(tasks: Sequence[Task], output: Path) -> None:
    def run(task: Task) -> str:
        _say(f"{task.name}: started, logging to {task.log(output)}\n", end="")
        record = task.run(output)
        ending = f"crashed with {record.crash}" if record.crash else "ran"
        return f"{task.name}: {ending}; {record.cpu:.0f} s of CPU in {record.wall:.0f} s"

    pool = ThreadPoolExecutor(TASKS_AT_ONCE)
    try:
        for number, done in enumerate(as_completed([pool.submit(run, t) for t in tasks]), 1):
            _say(f"{done.result()} [{number} of {len(tasks)}]\n", end="")
    finally:
        pool.shutdown(cancel_futures=True)


def _report(scope: Scope, plans: Plans, seed: int, output: Path) -> Review:
    results = [(task, task.stored(output)) for task in tasks_of(scope, plans, seed)]
    review = Review(scope, plans, results, output)
    write_whole(output / REPORT, page(review))
    for part, column, mark in review.cells():
        _say(f"{part:9}{column:20}{mark.state:11}{mark.figure}".rstrip())
        for each in mark.failures[:FAILURES_SHOWN]:
            lines = [each.what, *each.why.splitlines()[-FAILURES_SHOWN:], each.repeat]
            _say("    " + "\n      ".join(filter(None, lines)))
        if more := mark.failures[FAILURES_SHOWN:]:
            _say(f"    and {len(more)} more")
    cpu = sum(record.cpu for _, record in results if isinstance(record, Record))
    _say(f"{review.verdict}\nThe current results took {cpu:.0f} s of CPU. See {output / REPORT}")
    return review
