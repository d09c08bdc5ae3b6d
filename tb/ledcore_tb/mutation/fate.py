"""What became of one fault."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Fate:
    """`evidence` is the test that failed, or the proof, or how far the fault got."""

    number: int
    fault: str
    status: Literal["killed", "equivalent", "survived"]
    evidence: str
    repeat: str


def repeat(part: str, options: Sequence[object], number: int, test: str | None = None) -> str:
    """Return the command that tries one fault again."""
    words = ["python", "-m", __package__, part, *options, "--only", number]
    return shlex.join(map(str, [*words, *(("-k", test) if test else ())]))
