"""Entry point of the `ledcore` command.

Each module of `commands` has a `command`: a function, or a `typer.Typer` of subcommands. They and
the `ledcore` package are slow to import, so that waits until Ctrl-C can be caught.
"""

import importlib
import io
import os
import pkgutil
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from . import commands

INTERRUPTED, PIPE_CLOSED = 130, 141  # As a shell reports SIGINT and SIGPIPE.


def _print_version(asked: bool) -> None:
    if asked:
        print("ledcore", version("ledcore"))
        raise typer.Exit


def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Open, verified digital cores of multi-string LED driver chips."""


def _app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{module.name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=module.name)
        else:
            app.command(module.name)(command)
    return app


def run(arguments: list[str]) -> int:
    """Run a command line. Return 0, 1 if a check failed, or 2 for bad input or a missing tool."""
    from ledcore.errors import LedcoreError

    root = typer.main.get_command(_app())
    try:
        with root.make_context("ledcore", arguments or ["--help"]) as context:
            root.invoke(context)
        print(end="", flush=True)
        return 0
    except typer.Exit as end:
        return end.exit_code
    except BrokenPipeError:
        return PIPE_CLOSED
    except typer.TyperException as error:
        message = error.format_message()
    except (LedcoreError, OSError) as error:
        message = str(error)
    print("error:", *(line.strip() for line in message.splitlines()), file=sys.stderr)
    return 2


def main() -> None:
    """Run the process's command line, and exit."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every terminal has Ω.
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    try:
        print(end="", flush=True)
    except OSError:  # Python would try once more as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)
