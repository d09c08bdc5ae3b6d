"""Functional coverage: declaring bins, counting them with cocotb-coverage, and merging the counts.

A family's `bins.covers(part)` lists its `Cover`s. Each has an *observer*, which reads the `Trace`
of a test that has passed and yields a *fact*, a dict, for each thing of its kind that happened.
If `bins` has a `View`, a subclass of `Trace` that is made from one, the observers are given that.
"""

import importlib
import itertools
import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from cocotb_coverage.coverage import CoverCross, CoverPoint

from ledcore.errors import LedcoreError

from ..suites import SUITES
from .trace import Trace

FILE = "functional.json"

Fact = Mapping[str, object]
Observer = Callable[[Any], Iterable[Fact]]
Values = tuple[object, ...]  # One for each axis.


class Cover:
    """A point, or with several `axes` a cross: a bin for each combination of their values.

    A fact hits the bin that its values name, if there is one. A set stands for all of its members.
    """

    def __init__(self, name: str, meaning: str, observer: Observer, /, **axes: Iterable[object]):
        self.name, self.meaning, self.observer = name, meaning, observer
        self.axes = {axis: list(values) for axis, values in axes.items()}
        self.bins: dict[Values, str | None] = dict.fromkeys(itertools.product(*self.axes.values()))

    def excluding(self, reason: str, /, **axes: object) -> Self:
        """Declare that the bins with these values, or with any in a list, cannot happen."""
        chosen = dict(self.axes)
        for axis, given in axes.items():
            chosen[axis] = given if isinstance(given, list) else [given]
            if not set(chosen[axis]) <= set(self.axes[axis]):
                raise ValueError(f"{self.name} has no bin with {axis}={given}")
        for values in itertools.product(*chosen.values()):
            self.bins[values] = self.bins[values] or reason
        return self

    def hit_by(self, fact: Fact) -> Iterable[Values]:
        """Return the bins that `fact` hits."""
        found = (fact.get(axis) for axis in self.axes)
        combinations = itertools.product(*(v if isinstance(v, set) else [v] for v in found))
        return filter(self.bins.__contains__, combinations)

    def label(self, values: Values) -> str:
        return ", ".join(f"{axis}={value}" for axis, value in zip(self.axes, values, strict=True))


def _bins(part: str) -> ModuleType:
    return importlib.import_module(f"{SUITES[part].package}.bins")


def covers_of(part: str) -> Sequence[Cover]:
    return _bins(part).covers(part)


class Collector:
    """Counts, for each bin, the tests that have hit it."""

    _groups = itertools.count()  # cocotb-coverage has one database for the whole process.

    def __init__(self, covers: Sequence[Cover], view: Callable[[Trace], Trace] | None = None):
        self._view = view
        self._items = [(cover, *self._declare(cover)) for cover in covers]

    def sample(self, traces: Sequence[Trace]) -> None:
        """Count one test, given the trace of each of its cores."""
        traces = list(map(self._view, traces)) if self._view else traces
        facts = cache(lambda observer: [fact for trace in traces for fact in observer(trace)])
        for cover, _, count in self._items:
            for values in {each for fact in facts(cover.observer) for each in cover.hit_by(fact)}:
                count(values)

    def write(self, path: Path) -> None:
        hits = {
            cover.name: {cover.label(v): n for v, n in cross.detailed_coverage.items() if n}
            for cover, cross, _ in self._items
        }
        path.write_text(json.dumps(hits), encoding="utf-8")

    def _declare(self, cover: Cover) -> tuple[CoverCross, Callable[[Values], None]]:
        group = f"cover{next(self._groups)}"
        points = {
            f"{group}.{axis}": CoverPoint(f"{group}.{axis}", xf=_pick(index), bins=values)
            for index, (axis, values) in enumerate(cover.axes.items())
        }
        cross = CoverCross(f"{group}.all axes", items=list(points))
        count = cross(lambda values: None)
        for point in points.values():
            count = point(count)
        return cross, count


def _pick(index: int) -> Callable[[Values], object]:
    return lambda values: values[index]


@cache
def collector_for(part: str) -> Collector:
    """Return this process's collector."""
    return Collector(covers_of(part), getattr(_bins(part), "View", None))


@dataclass(frozen=True)
class Bin:
    """`hits` counts the tests that passed and hit it. `excluded` says why none can."""

    cover: str
    label: str
    hits: int
    excluded: str | None


@dataclass(frozen=True)
class Point:
    """The bins of one `Cover`. It is a cross if it has several `axes`."""

    name: str
    meaning: str
    axes: Sequence[str]
    bins: Sequence[Bin]


@dataclass(frozen=True)
class FunctionalCoverage:
    """A part's bins. `total`, `hit` and `percent` leave out those that are excluded."""

    part: str
    points: Sequence[Point]

    @property
    def bins(self) -> list[Bin]:
        return [each for point in self.points for each in point.bins]

    @property
    def holes(self) -> list[Bin]:
        return [each for each in self.bins if not each.excluded and not each.hits]

    @property
    def excluded(self) -> list[Bin]:
        return [each for each in self.bins if each.excluded]

    @property
    def errors(self) -> list[str]:
        """Return a line for each excluded bin that was hit: the core or the reason is wrong."""
        return [
            f"{each.cover} ({each.label}) was hit, but is excluded because {each.excluded}"
            for each in self.excluded
            if each.hits
        ]

    @property
    def total(self) -> int:
        return len(self.bins) - len(self.excluded)

    @property
    def hit(self) -> int:
        return self.total - len(self.holes)

    @property
    def percent(self) -> float:
        """Return the share of bins hit, rounded down to a tenth, so that 100 means all."""
        return 1000 * self.hit // self.total / 10


def merge(part: str, paths: Iterable[Path]) -> FunctionalCoverage:
    """Add up the files of simulator processes. One in which no test passed has left none."""
    covers = covers_of(part)
    known = {(cover.name, cover.label(values)) for cover in covers for values in cover.bins}
    hits: Counter[tuple[str, str]] = Counter()
    for path in filter(Path.exists, paths):
        try:
            found = json.loads(path.read_text(encoding="utf-8"))
            own = {(name, b): int(n) for name, bins in found.items() for b, n in bins.items()}
        except (ValueError, TypeError, AttributeError):
            own = None
        if own is None or not own.keys() <= known:
            raise LedcoreError(f"{path} does not hold the bins of {part}: run the benches again")
        hits.update(own)

    def point(cover: Cover) -> Point:
        reasons = {cover.label(values): reason for values, reason in cover.bins.items()}
        bins = [Bin(cover.name, each, hits[cover.name, each], reasons[each]) for each in reasons]
        return Point(cover.name, cover.meaning, list(cover.axes), bins)

    return FunctionalCoverage(part, [point(cover) for cover in covers])
