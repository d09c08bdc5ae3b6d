"""What is to be proved of a part."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .monitor import Monitor
from .script import Script


@dataclass(frozen=True)
class Plan:
    """One configuration of a part. `state` makes the checks, and `script` reaches their covers.

    `depth` is the clocks that induction looks back, and `settings` are the core's options.
    Induction lets the wires in `freed` take any value, which claims more and spares it the logic
    behind them. `sampled` names the Verilog's modules that have another clock, which `clk` then
    samples.
    """

    state: Callable[[Monitor], None]
    script: Callable[[Monitor], Script]
    depth: int
    settings: Mapping[str, str] = field(default_factory=dict)
    name: str = "short-timers"
    freed: tuple[str, ...] = ()
    sampled: tuple[str, ...] = ()
