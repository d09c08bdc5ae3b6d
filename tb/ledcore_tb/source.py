"""Reads someone else's Verilog and finds its top module."""

import re
from pathlib import Path

from ledcore.errors import LedcoreError, either
from ledcore.files import encoding_of


def read_verilog(path: Path) -> str:
    """Return the text of `path`, whatever its encoding and line ends."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise LedcoreError(f"cannot read {str(path)!r}: {error.strerror}") from None
    text = data.decode(encoding_of(data), "replace").removeprefix("\ufeff")
    return re.sub(r"\r\n?", "\n", text)


def top_module(text: str, part: str, name: str | None) -> str:
    """Return `name` if given, else the one module that no other uses, else the part's."""
    code = re.sub(r'(?s)//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"', " ", text)
    modules = re.findall(r"\bmodule\s+([A-Za-z_][\w$]*)", code)
    if not modules:
        raise LedcoreError("the file has no Verilog module in it")
    bodies = re.sub(r"\bmodule\s+[\w$]+", " ", code)
    used = set(re.findall(r"(?<![\w$])(?=([\w$]+)(?:\s*#|\s+[^\s(]+\s*\())", bodies))
    tops = [module for module in modules if module not in used]
    if name is None and len(tops) == 1:
        return tops[0]
    if (name or part) not in modules:
        raise LedcoreError(
            f"the file has no module {name or part!r}: use --name with {either(tops or modules)}"
        )
    return name or part
