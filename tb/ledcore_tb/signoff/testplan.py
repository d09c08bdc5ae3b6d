"""A family's testplan.toml: what must hold, and which benches, proofs and tests show it."""

import difflib
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from ledcore.errors import LedcoreError, either
from ledcore.files import decode_text

from .inventory import KINDS, Inventory, Kind, covers

_SENTENCES = ("text", "outside")  # Every other key holds a list.


@dataclass(frozen=True)
class Requirement:
    """One `[[requirement]]`. `outside` says why no digital core can meet it."""

    number: int
    text: str
    parts: Sequence[str]
    sections: Sequence[str] = ()
    rulings: Sequence[str] = ()
    benches: Sequence[str] = ()
    proofs: Sequence[str] = ()
    tests: Sequence[str] = ()
    outside: str = ""

    @property
    def checks(self) -> list[tuple[Kind, str]]:
        return [(kind, name) for kind in KINDS for name in getattr(self, kind)]

    def __str__(self) -> str:
        return _title(self.number, self.text)


_KEYS = [each.name for each in fields(Requirement) if each.name != "number"]


@dataclass(frozen=True)
class Testplan:
    """Loading checks the form alone. `problems` checks the names."""

    __test__ = False  # Tells pytest.

    requirements: Sequence[Requirement]
    inventory: Inventory

    @classmethod
    def of(cls, family: str) -> Self:
        return cls.load(Path(__file__).parents[1] / family / "testplan.toml", Inventory.of(family))

    @classmethod
    def load(cls, path: Path, inventory: Inventory) -> Self:
        try:
            data = tomllib.loads(decode_text(path.read_bytes()))
            entries = data.pop("requirement", None)
            if data:
                raise LedcoreError(f"unknown key {next(iter(data))!r}: use [[requirement]]")
            if not _is_list_of(dict, entries):
                raise LedcoreError("there are no requirements: start each with [[requirement]]")
            parts = inventory.parts
            return cls([_read(n, each, parts) for n, each in enumerate(entries, 1)], inventory)
        except OSError as error:
            raise LedcoreError(f"cannot read {str(path)!r}: {error.strerror}") from None
        except (tomllib.TOMLDecodeError, LedcoreError) as error:
            raise LedcoreError(f"{path}: {error}") from None

    def problems(self) -> list[str]:
        """Return what is wrong whatever the results are."""
        cited = {label for each in self.requirements for label in each.rulings}
        return [
            *(f"{each}: {words}" for each in self.requirements for words in self._problems(each)),
            *(
                f"ruling {label} is in no requirement: add one"
                for label in self.inventory.rulings
                if label not in cited
            ),
        ]

    def unnamed(self, part: str) -> list[str]:
        """Return a part's bench tests that none of its requirements names."""
        names = {name for each in self.requirements if part in each.parts for name in each.benches}
        tests = self.inventory.benches[part]
        return [test for test in tests if not any(covers(name, test) for name in names)]

    def _problems(self, requirement: Requirement) -> Iterator[str]:
        known, parts = self.inventory, requirement.parts
        for label in requirement.rulings:
            if label not in (*known.rulings, *known.adopted):
                yield f"there is no ruling {label!r}: use a label from the family's rulings.md"
        checked: set[str] = set()
        for kind, name in requirement.checks:
            having = {part for part in parts if known.has(kind, name, part)}
            checked |= having
            if not having:
                names = {c.split("/")[0] if kind == "benches" else c
                         for part in parts for c in known.candidates(kind, name, part)}  # fmt: skip
                near = difflib.get_close_matches(name, names, n=1)
                advice = f"did you mean {near[0]!r}?" if near else "correct the name"
                yield f"{name!r} is not among the {kind} of {either(parts)}: {advice}"
        if checked and (bare := [part for part in parts if part not in checked]):
            yield f"none of its checks runs on {either(bare)}: add one, or set parts"


def _title(number: int, text: object) -> str:
    words = str(text).split()
    start = " ".join(words[:8]) + (" ..." if words[8:] else "")
    return f"requirement {number}" + (f" ({start})" if start else "")


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _read(number: int, entry: dict[str, Any], parts: Sequence[str]) -> Requirement:
    for problem in _malformed(entry, parts):
        raise LedcoreError(f"{_title(number, entry.get('text', ''))}: {problem}")
    return Requirement(number, **{"parts": parts, **entry})


def _malformed(entry: dict[str, Any], parts: Sequence[str]) -> Iterator[str]:
    """Only the first of these means anything."""
    for key, value in entry.items():
        if key not in _KEYS:
            yield f"unknown key {key!r}: use {either(_KEYS)}"
        elif key in _SENTENCES:
            if not isinstance(value, str) or not value.strip():
                yield f"{key} cannot be {value!r}: write a sentence in quotes"
        elif not _is_list_of(str, value) or not all(map(str.strip, value)):
            yield f'{key} cannot be {value!r}: write it like ["a", "b"], or leave it out'
        elif twice := [each for each in value if value.count(each) > 1]:
            yield f"{key} has {twice[0]!r} twice: remove one"
    if "text" not in entry:
        yield "text is missing: add it"
    if not entry.keys() & {"sections", "rulings"}:
        yield "it has no source: add sections or rulings"
    if ("outside" in entry) == bool(entry.keys() & set(KINDS)):
        yield f"give either checks ({either(KINDS)}) or outside, and not both"
    for part in entry.get("parts", ()):
        if part not in parts:
            yield f"{part!r} is not of this family: use {either(parts)}"
