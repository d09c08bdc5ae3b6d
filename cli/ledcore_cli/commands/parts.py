"""`ledcore parts`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from ledcore.parts.catalog import PARTS, find_part


def command(
    part: Annotated[str | None, typer.Argument(metavar="[PART]", help="Only this part.")] = None,
) -> None:
    """List the parts with their ports and options."""
    for each in PARTS.values() if part is None else [find_part(part)]:
        print(f"{each.name}: {each.core.summary}")
        _print_table(
            ("Port", "Direction", "Meaning"),
            *((port.label, port.direction, port.description) for port in each.core.ports()),
        )
        options = each.options.from_settings({}).rows()
        _print_table(
            ("Option", "Default", "Allowed", "Meaning"),
            *((row.name, row.value, row.allowed, row.description) for row in options),
        )
        print()


def _print_table(*rows: Sequence[str]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
