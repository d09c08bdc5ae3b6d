"""The functional coverage model."""

from collections.abc import Iterator

from ..coverage.functional import Cover, Fact
from ..coverage.trace import Trace


def lit(trace: Trace) -> Iterator[Fact]:
    for string in range(4):
        if trace.spans(f"gate[{string}]"):
            yield {"string": string}


def covers(part: str) -> list[Cover]:
    return [Cover("string.lit", "A string is turned on.", lit, string=range(4))]
