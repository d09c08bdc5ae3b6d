"""A part's ports, options and registers as Markdown tables.

`python -m ledcore.export.markdown docs` rewrites, in every page under that folder, what stands
between a line such as `<!-- table: ports msl2042 -->` and the next `<!-- end -->`.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from ..files import write_whole
from ..parts.catalog import find_part
from ..parts.core import Core
from ..regmap import Field, Register

Named = TypeVar("Named", Register, Field)
_MARKED = re.compile(r"(?ms)^(<!-- table: (\w+) (\w+) -->\n).*?^(?=<!-- end -->)")


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table whose cells may hold any one line of text."""
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    return "\n".join([f"| {' | '.join(heading)} |", "|---" * len(heading) + "|", *lines, ""])


def ports(core: Core) -> str:
    rows = ((f"`{port.label}`", port.direction, port.description) for port in core.ports())
    return table(("Port", "Direction", "Meaning"), rows)


def options(core: Core) -> str:
    rows = ((f"`{o.name}`", o.value, o.allowed, o.description) for o in core.options.rows())
    return table(("Option", "Default", "Allowed", "Meaning"), rows)


def registers(core: Core) -> str:
    """A run of registers or of fields that differ only in a string's number takes one row."""
    heading = ["Address", "Register", "Reset", "Bits", "Field", "Access", "Meaning"]
    if any(field.assumed for register in core.registers for field in register.fields):
        heading.append("Assumed")
    rows = []
    for run in _runs(core.registers):
        register, word = run[0], _for_any_string if run[1:] else str
        address = f"0x{register.address:02X}"
        if run[1:]:
            address += f" + {(run[1].address - register.address) // _number(run[1].name)}n"
        first = address, word(register.name), f"0x{register.reset:02X}"
        for fields in _runs(register.fields):
            name, *rest = (word(field.name) for field in fields)
            field = fields[0]
            meaning = (_for_any_string if rest else word)(field.description)
            name += f" to {rest[-1]}" if rest else ""
            row = *first, _bits(fields), name, field.access.value, meaning, field.assumed
            rows.append(row[: len(heading)])
            first = "", "", ""
    return table(heading, rows)


def _for_any_string(text: str) -> str:
    return re.sub(r"(?<=[A-Z])\d+|(?<=string )\d+", "n", text)


def _number(name: str) -> int:
    return int(re.sub(r"\D", "", name))


def _runs(items: Iterable[Named]) -> list[list[Named]]:
    """Group `items` by name, whatever number is in it. Three or fewer of a name stay apart."""
    items = list(items)
    counts = Counter(_for_any_string(item.name) for item in items)
    runs: dict[str, list[Named]] = {}
    for item in items:
        pattern = _for_any_string(item.name)
        runs.setdefault(pattern if counts[pattern] > 3 else item.name, []).append(item)
    return list(runs.values())


def _bits(fields: Sequence[Field]) -> str:
    top, bottom = fields[0].lsb + fields[0].width - 1, fields[-1].lsb
    if top - bottom >= sum(field.width for field in fields):
        return ", ".join(_bits([field]) for field in fields)
    return str(top) if top == bottom else f"{top}:{bottom}"


def refreshed(page: str) -> str:
    """Return `page` with each marked table made anew."""
    kinds = {"ports": ports, "options": options, "registers": registers}
    return _MARKED.sub(lambda mark: mark[1] + kinds[mark[2]](find_part(mark[3]).core()), page)


if __name__ == "__main__":
    for path in Path(sys.argv[1]).rglob("*.md"):
        text = path.read_text(encoding="utf-8")
        if (fresh := refreshed(text)) != text:
            write_whole(path, fresh)
