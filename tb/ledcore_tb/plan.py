"""Which tests run on which configurations of a part."""

import difflib
import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cocotb.regression import TestGenerator

from ledcore.errors import LedcoreError, either


@dataclass(frozen=True)
class Configuration:
    """Options to generate a part with, and the bench modules to run on it."""

    name: str
    settings: Mapping[str, str]
    modules: Sequence[str]
    simulators: Sequence[str] = ("icarus", "verilator")


@dataclass(frozen=True)
class Suite:
    """The benches of one part: every module of `package` that applies, and its regression."""

    package: str
    modules: Sequence[str]
    regression: Sequence[Configuration]

    def tests(self, module: str) -> list[str]:
        """Return the names of a module's tests."""
        found = vars(importlib.import_module(f"{self.package}.{module}")).values()
        generators = (each for each in found if isinstance(each, TestGenerator))
        return [test.name for generator in generators for test in generator.generate_tests()]

    def select(self, keyword: str | None) -> dict[str, list[str]]:
        """Return, by module, the test called `keyword`, or else all that contain it."""
        names = {f"{m}.{test}": (m, test) for m in self.modules for test in self.tests(m)}
        wanted = (keyword or "").lower().replace(" ", "_")
        chosen = [keyword] if keyword in names else [n for n in names if wanted in n.lower()]
        if not chosen:
            near = difflib.get_close_matches(wanted, names, n=1)
            raise LedcoreError(
                f"no test's name contains {keyword!r}: use {either([*near, *self.modules])}"
            )
        selection: dict[str, list[str]] = {}
        for module, test in (names[name] for name in chosen):
            selection.setdefault(module, []).append(test)
        return selection
