"""Entry point of the `ledcore` command."""

import importlib
import pkgutil
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ledcore.errors import LedcoreError

from . import commands

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in pkgutil.iter_modules(commands.__path__):
    app.command(module.name)(importlib.import_module(f"{commands.__name__}.{module.name}").command)


def _print_version(asked: bool) -> None:
    if asked:
        print("ledcore", version("ledcore"))
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Open, verified digital cores of multi-string LED driver chips."""


def main() -> None:
    """Run the command. Exit 1 means that a check failed, 2 bad input or a missing tool."""
    try:
        app(prog_name="ledcore")
    except (LedcoreError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
