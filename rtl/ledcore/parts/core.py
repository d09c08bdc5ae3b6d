"""What every part has in common."""

from dataclasses import dataclass
from typing import Any, ClassVar

from amaranth.lib.wiring import Component, In, Out

from ..options import OptionSet
from ..regmap import RegisterMap


@dataclass(frozen=True)
class Port:
    """A port of the Verilog module."""

    name: str
    direction: str  # "in" or "out"
    width: int
    description: str

    @property
    def label(self) -> str:
        return self.name if self.width == 1 else f"{self.name}[{self.width - 1}:0]"


CLOCK_AND_RESET = (
    Port("clk", "in", 1, "the only clock"),
    Port("rst", "in", 1, "synchronous reset, active high"),
)


class Core(Component):
    """The digital half of a chip, in Amaranth's `sync` domain. Keywords set its options."""

    part: ClassVar[str]
    summary: ClassVar[str]
    option_set: ClassVar[type[OptionSet]]
    pins: ClassVar[tuple[Port, ...]]
    registers = RegisterMap()  # A part with a bus sets its own.

    def __init__(self, /, **settings: Any) -> None:
        # Amaranth warns of a component that is never elaborated. One that was refused, or made
        # only to check options, is no mistake.
        self._MustUse__silence = True
        self.options: Any = self.option_set.from_settings(settings)
        super().__init__(
            {pin.name: (In if pin.direction == "in" else Out)(pin.width) for pin in self.pins}
        )

    @classmethod
    def ports(cls) -> tuple[Port, ...]:
        """Return the ports of the Verilog module, in order."""
        return CLOCK_AND_RESET + cls.pins
