"""What a simulator process is told about the core that it is testing."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Self

VARIABLE = "LEDCORE_JOB"


@dataclass(frozen=True)
class Job:
    """A test that would wait longer than `longest_wait` picoseconds at a stretch is skipped."""

    part: str
    settings: dict[str, str]
    longest_wait: int | None
    coverage: bool = False  # Whether to collect functional coverage.

    def to_environment(self) -> dict[str, str]:
        return {VARIABLE: json.dumps(asdict(self))}

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> Self:
        return cls(**json.loads(environment[VARIABLE]))
