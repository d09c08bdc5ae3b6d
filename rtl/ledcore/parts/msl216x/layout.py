"""What sets the three parts apart, other than the bus."""

from dataclasses import dataclass

POSITIONS = 16  # String numbers that the register map has room for.


@dataclass(frozen=True)
class Layout:
    """`strings` are the numbers behind the bits of the string ports, from bit 0 up (R9)."""

    strings: tuple[int, ...]
    optimizers: int
    chained: int  # Optimizers that have an FBI.
    fbo_checked: int  # Optimizers whose FBOnOCEN is set by default.


SIXTEEN_STRINGS = Layout(tuple(range(POSITIONS)), optimizers=3, chained=3, fbo_checked=3)
EIGHT_STRINGS = Layout((0, 2, 4, 6, 9, 11, 12, 14), optimizers=2, chained=1, fbo_checked=1)
