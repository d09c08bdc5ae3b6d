"""A part's ports, options and registers as Markdown tables.

`python -m ledcore.export.markdown docs` rewrites, in every page under that folder, what stands
between a line such as `<!-- table: ports msl2042 -->` and the next `<!-- end -->`.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..files import write_whole
from ..parts.catalog import find_part
from ..parts.core import Core
from ..regmap import Field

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
    rows = []
    for register in core.registers:
        first = f"0x{register.address:02X}", register.name, f"0x{register.reset:02X}"
        for field in register.fields:
            rows.append((*first, _bits(field), field.name, field.access.value, field.description))
            first = "", "", ""
    return table(("Address", "Register", "Reset", "Bits", "Field", "Access", "Meaning"), rows)


def _bits(field: Field) -> str:
    return str(field.lsb) if field.width == 1 else f"{field.lsb + field.width - 1}:{field.lsb}"


def refreshed(page: str) -> str:
    """Return `page` with each marked table made anew."""
    kinds = {"ports": ports, "options": options, "registers": registers}
    return _MARKED.sub(lambda mark: mark[1] + kinds[mark[2]](find_part(mark[3]).core()), page)


if __name__ == "__main__":
    for path in Path(sys.argv[1]).rglob("*.md"):
        text = path.read_text(encoding="utf-8")
        if (fresh := refreshed(text)) != text:
            write_whole(path, fresh)
