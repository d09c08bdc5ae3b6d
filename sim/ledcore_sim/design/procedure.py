"""What a family's design procedure takes and gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from ledcore.errors import LedcoreError, needs_extra

from .inputs import Input


@dataclass(frozen=True)
class Figure:
    """A result in SI units: from the equations, and with E96 resistors fitted."""

    exact: float
    e96: float
    unit: str
    meaning: str


@dataclass(frozen=True)
class Design:
    """Figures by the datasheet's names, and warnings by a code that programs can test for."""

    figures: dict[str, Figure]
    warnings: dict[str, str]


@dataclass(frozen=True)
class Procedure:
    """`needs` is a dataclass of `Input` fields, which `work` and `write_scenario` are given."""

    needs: type
    work: Callable[[Any], Design]
    write_scenario: Callable[[str, Any, Design], str]
    fitted: str = "with E96"  # The heading of the second column.

    @property
    def inputs(self) -> dict[str, Input]:
        """The inputs by name."""
        return {each.name: each.metadata["input"] for each in fields(self.needs)}

    def read(self, given: Mapping[str, str]) -> Any:
        """Return the needs that the text in `given` states, with defaults for the rest."""
        return self.needs(
            **{
                name: each.kind.parse(flag(name), given.get(name, each.default))
                for name, each in self.inputs.items()
            }
        )

    def scenario(self, part: str, needs: Any, design: Design) -> str:
        """Return the text of a scenario that `ledcore sim` accepts."""
        with needs_extra("sim"):
            from ..scenario import parse_scenario
        text = self.write_scenario(part, needs, design)
        try:
            parse_scenario(text)
        except LedcoreError as error:
            raise LedcoreError(f"the virtual board cannot hold this design: {error}") from None
        return text


def flag(name: str) -> str:
    """Return the flag that sets an input."""
    return "--" + name.replace("_", "-")
