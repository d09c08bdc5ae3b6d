"""`ledcore design PART`: a subcommand for each part, with the flags of its family."""

import inspect
import json
import textwrap
from collections.abc import Callable, Collection
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ledcore.errors import LedcoreError, either
from ledcore.files import write_whole
from ledcore_sim.design import PROCEDURES
from ledcore_sim.design.procedure import Design, Procedure, flag
from ledcore_sim.design.values import show


class _Parts(TyperGroup):
    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name.lower() not in self.commands:
            raise LedcoreError(f"unknown part {cmd_name!r}: use {either(self.commands)}")
        return self.commands[cmd_name.lower()]


command = typer.Typer(cls=_Parts, options_metavar="", subcommand_metavar="PART [OPTIONS]")


@command.callback(invoke_without_command=True)
def _design(context: typer.Context) -> None:
    """Work out component values from the datasheet's equations."""
    if context.invoked_subcommand is None:
        raise LedcoreError(f"the part is missing: use {either(PROCEDURES)}")


def _subcommand(part: str, procedure: Procedure) -> Callable[..., None]:
    def run(
        *,
        as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")] = False,
        scenario: Annotated[
            Path | None,
            typer.Option("--scenario", metavar="FILE", help="Write a scenario for `ledcore sim`."),
        ] = None,
        **flags: str | None,
    ) -> None:
        given = {name: text for name, text in flags.items() if text is not None}
        needs = procedure.read(given)
        design = procedure.work(needs)
        if scenario:
            write_whole(scenario, procedure.scenario(part, needs, design))
        assumed = [name for name in procedure.inputs if name not in given]
        if as_json:
            result = {"part": part, "inputs": asdict(needs), "assumed": assumed, **asdict(design)}
            print(json.dumps(result, indent=2))
            return
        _print_inputs(procedure, needs, assumed)
        _print_design(design, procedure.fitted)
        if scenario:
            print(f"\nWrote {scenario}; run it with `ledcore sim`.")

    # Typer reads flags from a signature, so `**flags` is spelt out there.
    *common, _ = inspect.signature(run).parameters.values()
    inputs = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=typer.Option(
                None, flag(name), metavar=each.default, help=f"{each.meaning} [{each.kind}]"
            ),
            annotation=str,
        )
        for name, each in procedure.inputs.items()
    ]
    run.__signature__ = inspect.Signature([*inputs, *common])  # type: ignore[attr-defined]
    return run


def _print_inputs(procedure: Procedure, needs: object, assumed: Collection[str]) -> None:
    for name, each in procedure.inputs.items():
        value = each.kind.show(getattr(needs, name))
        source = "assumed" if name in assumed else "given"
        print(f"{flag(name):<12} {value:>9}  {source:<7}  {each.meaning}")


def _print_design(design: Design, heading: str) -> None:
    print(f"\n{'exact':>22}  {heading:>9}")
    for name, figure in design.figures.items():
        exact, fitted = show(figure.exact, figure.unit), show(figure.e96, figure.unit)
        print(f"{name:<12} {exact:>9}  {fitted:>9}  {figure.meaning}")
    for text in design.warnings.values():
        lines = textwrap.wrap(
            f"warning: {text}", 80, subsequent_indent="  ", break_on_hyphens=False
        )
        print("", *lines, sep="\n")


for _part, _procedure in PROCEDURES.items():
    _help = f"Component values for the {_part.upper()}. Each flag is shown with its default."
    command.command(_part, help=_help)(_subcommand(_part, _procedure))
