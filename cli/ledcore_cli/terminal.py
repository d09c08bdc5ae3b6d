"""Printing that several commands share."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ledcore.errors import needs_extra


def say(line: str) -> None:
    """Print a line that may hold the user's text, which must not steer the terminal."""
    if not line.isprintable():
        line = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line)
    print(line)


def note(line: str) -> None:
    """Print a line that is no part of the result."""
    print(line, file=sys.stderr)


@contextmanager
def progress(doing: str, patience: float = 0) -> Iterator[Callable[[float], None]]:
    """Give a function that shows what share is done: as a bar, or in a log as a few lines.

    Those that would come in the first `patience` seconds are left out.
    """
    with needs_extra("sim"):
        from rich.console import Console
        from rich.progress import Progress

    console, quarters, began = Console(stderr=True), [1, 2, 3], time.monotonic()

    def show(share: float) -> None:
        bar.update(task, completed=share)
        while bar.disable and quarters and share * 4 >= quarters[0]:
            quarter = quarters.pop(0)
            if time.monotonic() - began >= patience:
                note(f"{doing}: {25 * quarter} %")

    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(doing, total=1)
        yield show
