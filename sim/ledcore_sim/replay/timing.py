"""Holds a recording to the shortest times that a datasheet allows."""

from collections.abc import Mapping

from ..timescale import NS, show
from .findings import Finding, Findings


class Timing:
    """A time is out of limits only if it is so wherever in their samples its two edges fell."""

    def __init__(self, limits: Mapping[str, int], resolution: int, findings: Findings) -> None:
        self._limits = limits
        self._resolution = resolution
        self._findings = findings
        self._shortest: dict[str, int] = {}
        self._warnings: dict[str, Finding] = {}

    def check(self, name: str, since: int | None, time: int) -> None:
        """Take a measurement of `name`, unless it has no limit or no known beginning."""
        if since is None or name not in self._limits:
            return
        length = time - since
        if length < self._shortest.get(name, length + 1):
            self._shortest[name] = length
        if length + self._resolution <= self._limits[name]:
            self._warnings[name] = self._findings.warn(time, name, "")

    def finish(self) -> None:
        """Word the warnings, and say which limits the samples are too coarse to settle."""
        for name, warning in self._warnings.items():
            warning.text = (
                f"The {name} is as short as {show(self._shortest[name])}, and should be "
                f"{show(self._limits[name])} or more."
            )
        unsettled = [
            name
            for name, length in self._shortest.items()
            if name not in self._warnings and length - self._resolution < self._limits[name]
        ]
        if unsettled and self._resolution > NS:
            self._findings.note(
                f"Samples {show(self._resolution)} apart cannot show whether these keep to their "
                f"limits: {', '.join(unsettled)}."
            )
