"""Verilator's line and toggle coverage of one Verilog text, added up over simulator processes.

A *line* point is a block of statements, or an arm of an `if`, a `case` or a `?:`. A *toggle* point
is one direction of one bit of a named signal. A point is hit if any core in the harness hit it.
"""

import gzip
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FILE = "coverage.dat.gz"
KINDS = ("line", "toggle")

_MODULE = re.compile(r"(?ms)^module (\w+)(.*?)^endmodule")
_TEMPORARY = re.compile(r"\b_\d+_\b")  # As Yosys names a wire that the design does not.
_LONGEST_CONDITION = 120


@dataclass(frozen=True)
class Point:
    """`what` is such as "count[3] 0->1", or "(awake & run) true" for an arm of a multiplexer."""

    kind: str
    module: str
    line: int
    what: str
    hits: int


@dataclass(frozen=True)
class CodeCoverage:
    """The points of `verilog`, which is the core of these `configurations`."""

    configurations: tuple[str, ...]
    verilog: str
    points: tuple[Point, ...]

    @property
    def modules(self) -> list[str]:
        return list(dict.fromkeys(point.module for point in self.points))

    def tally(self, kind: str, module: str | None = None) -> tuple[int, int]:
        """Return how many points were hit and how many there are, in `module` or in all."""
        own = [p for p in self.points if p.kind == kind and module in (None, p.module)]
        return sum(point.hits > 0 for point in own), len(own)

    def misses(self, kind: str) -> list[Point]:
        return [point for point in self.points if point.kind == kind and not point.hits]


def sparing_resets(verilog: str) -> str:
    """Return the same lines, with no counters on the multiplexers by which Yosys applies `rst`.

    Every test hits them, and as `rst` is an input they would be counted several times a clock.
    """

    def mark(module: re.Match[str]) -> str:
        selects = "|".join(["rst", *re.findall(r"assign (_\d+_) = rst;", module[0])])
        spared = r"/*verilator coverage_off*/ \g<0> /*verilator coverage_on*/"
        return re.sub(rf"assign _\d+_ = (?:{selects}) \? .*;", spared, module[0])

    return _MODULE.sub(mark, verilog)


def pack(folder: Path) -> None:
    """Turn what Verilator has left in `folder`, if anything, into `FILE`, a twentieth the size."""
    if (raw := folder / "coverage.dat").exists():
        (folder / FILE).write_bytes(gzip.compress(raw.read_bytes(), compresslevel=3))
        raw.unlink()


def merge(paths: Iterable[Path], verilog: str, configurations: Iterable[str]) -> CodeCoverage:
    """Add up the files of processes that simulated `verilog`. One that crashed has left none."""
    hits: Counter[tuple[int, int, str, str]] = Counter()
    place = cache(_place)
    for path in filter(Path.exists, paths):
        text = gzip.decompress(path.read_bytes()).decode(errors="replace")
        for key, count in re.findall(r"(?m)^C '(.*)' (\d+)$", text):
            hits[place(key)] += int(count)
    lines = dict(enumerate(verilog.split("\n"), 1))
    temporaries = _temporaries(verilog)
    points = []
    for (line, _, page, comment), total in sorted(hits.items()):
        kind, _, module = page.partition("/")
        source = lines.get(line, "").strip()
        if kind == "v_toggle":
            points.append(Point("toggle", module, line, _toggle(comment), total))
        elif not re.match(r"initial\b", source):  # Counting starts after these have run.
            what = _describe(comment, source, temporaries.get(module, {}))
            points.append(Point("line", module, line, what, total))
    return CodeCoverage(tuple(configurations), verilog, tuple(points))


def _place(key: str) -> tuple[int, int, str, str]:
    """Return line, column, page and comment, which leaves out the instance and the build's path."""
    fields = dict(field.split("\2", 1) for field in key.split("\1")[1:])
    return int(fields["l"]), int(fields.get("n", 0)), fields["page"], fields["o"]


def _toggle(comment: str) -> str:
    """Undo Verilator's spelling of a sign in a name, such as __024 for $."""
    return re.sub("__0([2-7][0-9A-Fa-f])", lambda m: chr(int(m[1], 16)), comment.replace(":", " "))


def _temporaries(verilog: str) -> dict[str, dict[str, str]]:
    """Return, by module, the expression that drives each temporary."""
    return {
        name: dict(re.findall(rf"assign ({_TEMPORARY.pattern}) = (.*);", body))
        for name, body in _MODULE.findall(verilog)
    }


def _describe(comment: str, source: str, temporaries: Mapping[str, str]) -> str:
    """Name a multiplexer's arm by its condition, in named signals as far as there is room."""
    multiplexer = re.fullmatch(r"assign [^?]+? = ([^?]+) \? [^?]+", source)
    if not multiplexer or comment not in ("cond_then", "cond_else"):
        return f"{comment} in {source}"

    def spell_out(name: re.Match[str]) -> str:
        driver = temporaries.get(name[0], name[0]).strip()
        return f"({driver})" if " " in driver else driver

    condition = multiplexer[1]
    for _ in temporaries:
        longer = _TEMPORARY.sub(spell_out, condition)
        if longer == condition or len(longer) > _LONGEST_CONDITION:
            break
        condition = longer
    condition = " ".join(condition.replace("\\", "").split())  # Names need no escapes here.
    return f"{condition} {'true' if comment == 'cond_then' else 'false'}"
