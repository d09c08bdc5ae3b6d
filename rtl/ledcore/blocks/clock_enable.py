"""Stands in for a tunable oscillator that is slower than the clock."""

from collections.abc import Sequence
from fractions import Fraction

from amaranth import Cat, Module, Signal
from amaranth.lib.wiring import Component, In, Out
from amaranth.utils import exact_log2

from .logic import lookup


class ClockEnable(Component):
    """`cycle` is high in `megahertz[select]` million clocks a second, as evenly as it can be.

    That is exact for a `clock` in whole megahertz, and else within 1/128 MHz / `clock`.
    """

    def __init__(self, *, clock: float, megahertz: Sequence[int]) -> None:
        super().__init__({"select": In(exact_log2(len(megahertz))), "cycle": Out(1)})
        ratio = Fraction(clock / 1e6).limit_denominator(64)
        self._price = ratio.numerator
        self._earnings = [rate * ratio.denominator for rate in megahertz]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # Every clock earns credit, and a cycle is bought whenever the credit is not negative.
        credit = Signal(range(-self._price, self._price))
        changes = [earned - self._price for earned in self._earnings] + self._earnings
        change = lookup(changes, Cat(self.select, credit[-1]), len(credit))
        m.d.sync += [credit.eq(credit + change), self.cycle.eq(~credit[-1])]
        return m
