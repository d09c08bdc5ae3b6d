"""What a run came to, on any kind of board."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..scenario import Scenario
from ..scenario.converter import ConverterScenario
from ..simulation import Verdict
from ..timescale import SECOND
from .log import Entry


@dataclass(frozen=True)
class Result(ABC):
    """`supply_voltage` is that at the end."""

    scenario: Scenario | ConverterScenario
    engine: str
    log: list[Entry]
    verdicts: list[Verdict]
    supply_voltage: list[float]

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if not verdict.passed]

    def conclusion(self) -> list[str]:
        """Return the result in a few sentences."""
        lines = [
            f"Supply {n} ends at {volts:.2f} V." for n, volts in enumerate(self.supply_voltage)
        ]
        lines.append(self._finding())
        if count := len(self.verdicts):
            lines.append(f"Expectations met: {count - len(self.failures)} of {count}.")
        return lines

    def summary(self) -> dict[str, object]:
        """Return the contents of summary.json, in SI units."""
        return {
            "version": 1,
            "part": self.scenario.chip.name,
            "engine": self.engine,
            "duration": self.scenario.duration / SECOND,
            "passed": not self.failures,
            "supply_voltage": [round(volts, 6) for volts in self.supply_voltage],
            **self._details(),
            "events": [{"time": entry.time / SECOND, "text": entry.text} for entry in self.log],
            "expectations": [
                {"time": v.time / SECOND, "passed": v.passed, "value": v.value, "text": v.text}
                for v in self.verdicts
            ],
        }

    @abstractmethod
    def _finding(self) -> str:
        """Return the sentence of `conclusion` that only this kind of board has."""

    @abstractmethod
    def _details(self) -> dict[str, object]:
        """Return the keys of `summary` that only this kind of board has."""
