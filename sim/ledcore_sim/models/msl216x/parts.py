"""What tells the three parts apart."""

from dataclasses import dataclass
from functools import cache

SLOTS = 16
"""The strings that the register map has room for. A *mask* has a bit for each of them."""


@dataclass(frozen=True)
class Part:
    """`strings` numbers the string on each bit of a port."""

    strings: tuple[int, ...]
    optimizers: int
    cascade_inputs: int
    spi: bool = False

    def to_port(self, mask: int) -> int:
        """Return a mask as the value of a port (R9)."""
        return mask if len(self.strings) == SLOTS else _gather(self.strings, mask)

    def to_mask(self, port: int) -> int:
        """Return the value of a port as a mask (R9)."""
        return port if len(self.strings) == SLOTS else _scatter(self.strings, port)

    def input_widths(self) -> dict[str, int]:
        """Return the width of every input but `clk`."""
        bus = ("sck", "mosi", "csb") if self.spi else ("scl_i", "sda_i")
        bits = ("rst", "en", "temp_trip", "temp_warm", *bus, "pwm", "phi_i", "gsc_i")
        return {
            **dict.fromkeys(bits, 1),
            "addr": 3,
            "sink_error": len(self.strings),
            "drain_high": len(self.strings),
            **{f"fbi{n + 1}": 8 for n in range(self.cascade_inputs)},
            "fbi_grounded": self.cascade_inputs,
        }

    def idle_inputs(self) -> dict[str, int]:
        """Return the inputs that are not 0 with an idle bus and no cascade."""
        bus = {"csb": 1} if self.spi else {"scl_i": 1, "sda_i": 1}
        return bus | {"fbi_grounded": (1 << self.cascade_inputs) - 1}

    def output_names(self) -> tuple[str, ...]:
        """Return the name of every output."""
        return (
            *(("miso", "miso_oe") if self.spi else ("sda_oe",)),
            *("fltb_oe", "istr", "phi_o", "phi_oe", "gsc_o", "gsc_oe", "gate", "foldback"),
            *(f"fbo{n + 1}" for n in range(self.optimizers)),
        )


PARTS = {
    "msl2160": Part(tuple(range(SLOTS)), optimizers=3, cascade_inputs=3, spi=True),
    "msl2161": Part(tuple(range(SLOTS)), optimizers=3, cascade_inputs=3),
    "msl3085": Part((0, 2, 4, 6, 9, 11, 12, 14), optimizers=2, cascade_inputs=1),
}


@cache
def _gather(strings: tuple[int, ...], mask: int) -> int:
    return sum((mask >> string & 1) << bit for bit, string in enumerate(strings))


@cache
def _scatter(strings: tuple[int, ...], port: int) -> int:
    return sum((port >> bit & 1) << string for bit, string in enumerate(strings))
