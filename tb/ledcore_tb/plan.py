"""Which tests run on which configurations of a part."""

import difflib
import importlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cocotb.regression import TestGenerator

from ledcore.errors import LedcoreError, either

from .harness import DEVICES

Selection = dict[str, list[str]]  # Names of tests, by module.


@dataclass(frozen=True)
class Configuration:
    """Options to generate a part with, and the bench modules to run on it.

    With a `sample`, only tests whose names contain one of its texts run, unless -k selects others.
    `make test` leaves out a configuration that is not `routine`.
    """

    name: str
    settings: Mapping[str, str]
    modules: Sequence[str]
    simulators: Sequence[str] = ("icarus", "verilator")
    sample: Sequence[str] = ("",)
    routine: bool = True

    def choose(self, selection: Selection, keyword: str | None) -> Selection:
        """Return those of the selected tests that run here, by module."""
        texts = ("",) if keyword else self.sample
        chosen = {
            module: [t for t in selection[module] if any(s in f"{module}.{t}" for s in texts)]
            for module in self.modules
            if module in selection
        }
        return {module: tests for module, tests in chosen.items() if tests}


@dataclass(frozen=True)
class Suite:
    """The benches of one part: every module of `package` that applies, and its regression."""

    package: str
    modules: Sequence[str]
    regression: Sequence[Configuration]
    usual_devices: int = DEVICES  # Cores in the harness.
    devices: Mapping[str, int] = field(default_factory=dict)  # The same, for modules that differ.

    def devices_for(self, modules: Iterable[str]) -> int:
        """Return how many cores the harness must hold."""
        return max(self.devices.get(module, self.usual_devices) for module in modules)

    def as_given(self, settings: Mapping[str, str]) -> list[Configuration]:
        """Return every module with these settings. Those that need more cores get their own."""
        usual = [module for module in self.modules if module not in self.devices]
        own = [Configuration(f"as-given-{n}", settings, [m]) for m, n in self.devices.items()]
        return [Configuration("as-given", settings, usual), *own]

    def tests(self, module: str) -> list[str]:
        """Return the names of a module's tests."""
        found = vars(importlib.import_module(f"{self.package}.{module}")).values()
        generators = (each for each in found if isinstance(each, TestGenerator))
        return [test.name for generator in generators for test in generator.generate_tests()]

    def select(self, keyword: str | None) -> Selection:
        """Return, by module, the test called `keyword`, or else all that contain it."""
        names = {f"{m}.{test}": (m, test) for m in self.modules for test in self.tests(m)}
        wanted = (keyword or "").lower().replace(" ", "_")
        chosen = [keyword] if keyword in names else [n for n in names if wanted in n.lower()]
        if not chosen:
            near = difflib.get_close_matches(wanted, names, n=1)
            raise LedcoreError(
                f"no test's name contains {keyword!r}: use {either([*near, *self.modules])}"
            )
        selection: Selection = {}
        for module, test in (names[name] for name in chosen):
            selection.setdefault(module, []).append(test)
        return selection
