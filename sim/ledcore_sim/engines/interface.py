"""What every engine offers."""

from collections.abc import Mapping
from typing import Protocol

from ..square_wave import SquareWave


class Engine(Protocol):
    """Identical cores on one clock. They start out of reset, with the bus idle and `en` low.

    `outputs` has each device's output ports by name, and is updated in place. `now` is in
    picoseconds.
    """

    now: int
    outputs: list[dict[str, int]]

    def drive(self, device: int, pins: Mapping[str, int]) -> None:
        """Change inputs at `now`. Outputs may answer at once."""

    def feed_gsc(self, source: SquareWave | int) -> None:
        """Put a wave, or `gsc_o` of the device of that number, on every `gsc_i` from `now` on.

        A wave's period is a multiple of 40 ps. Its edges do not stop `advance`.
        """

    def advance(self, until: int) -> None:
        """Run towards `until`. Stop when an output changes; stopping sooner is allowed."""

    def peek(self, device: int, address: int) -> int:
        """Return a register's value with no side effect, even while the device is disabled."""
