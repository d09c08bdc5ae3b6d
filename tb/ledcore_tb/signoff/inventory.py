"""What a test plan may name: rulings, benches, proofs and pytest tests, found without a run."""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from ..formal.plans import PROPERTIES
from ..suites import SUITES

ROOT = Path(__file__).parents[3]  # Of the checkout: the wheel has neither docs/ nor tests/.

Kind = Literal["benches", "proofs", "tests"]
KINDS: tuple[Kind, ...] = ("benches", "proofs", "tests")


def family_of(part: str) -> str:
    return SUITES[part].package.rpartition(".")[2]


FAMILIES = tuple(dict.fromkeys(map(family_of, SUITES)))


def covers(name: str, check: str) -> bool:
    """Say whether `name` is that of `check`, with or without its parameters."""
    return check == name or check.startswith((f"{name}/", f"{name}["))


@dataclass(frozen=True)
class Inventory:
    """A family's rulings, those of another that its page adopts, and its checks by part."""

    rulings: Sequence[str]
    adopted: Sequence[str]
    benches: Mapping[str, Sequence[str]]
    proofs: Mapping[str, Sequence[str]]
    root: Path = ROOT

    @classmethod
    def of(cls, family: str) -> Self:
        page = ROOT / "docs" / family / "rulings.md"
        links = re.findall(r"\]\((\.\./\w+/rulings\.md)\)", page.read_text("utf-8"))
        suites = {part: suite for part, suite in SUITES.items() if family_of(part) == family}
        return cls(
            _labels(page),
            [label for link in links for label in _labels(page.parent / link)],
            {
                part: [f"{module}.{test}" for module in each.modules for test in each.tests(module)]
                for part, each in suites.items()
            },
            {part: [each.name for each in PROPERTIES[part]] for part in suites},
        )

    @property
    def parts(self) -> list[str]:
        return list(self.benches)

    def candidates(self, kind: Kind, name: str, part: str) -> Sequence[str]:
        """Return the names among which a part's check must be."""
        if kind != "tests":
            return (self.benches if kind == "benches" else self.proofs)[part]
        file = name.partition("::")[0]
        if not re.fullmatch(r"tests/(\w+/)*test_\w+\.py", file) or not (self.root / file).is_file():
            return []
        return list(_pytest_names(file, ast.parse((self.root / file).read_bytes())))

    def has(self, kind: Kind, name: str, part: str) -> bool:
        """Say whether a part has this check. Only a run shows a pytest test's parameters."""
        wanted = name.partition("[")[0] if kind == "tests" else name
        return any(covers(wanted, each) for each in self.candidates(kind, name, part))


def _labels(page: Path) -> list[str]:
    return re.findall(r"\*\*([A-Z]+\d+)\.\*\*", page.read_text("utf-8"))


def _pytest_names(prefix: str, scope: ast.Module | ast.ClassDef) -> Iterator[str]:
    for node in scope.body:
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test"):
            yield f"{prefix}::{node.name}"
        elif isinstance(node, ast.ClassDef) and node.name.startswith("Test"):
            yield from _pytest_names(f"{prefix}::{node.name}", node)
