"""Scales a width by a global intensity, with one adder and no divider (ruling W2)."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

STEPS = 25


class IntensityScaler(Component):
    """`scaled` is `width` × (`intensity` + `plus_one`) / 255, rounded down and limited.

    In binary, G / 255 is 0.GGG… with the byte G repeated. Three repeats, rounded up, are too large
    by less than 1/255 in the product, so rounding that down is exact. What is left of the previous
    product is smaller still, and needs no clearing.

    Strobe `load` to take the intensity. Then count `step` from 0 to `STEPS` − 1 with `run` high and
    `width` steady. `overflow` follows for one clock, and `scaled` from the next until `run`.
    """

    width: In(12)
    intensity: In(8)
    plus_one: In(1)
    load: In(1)
    run: In(1)
    step: In(range(STEPS))

    scaled: Out(12)
    overflow: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        intensity, plus_one = Signal(8), Signal()
        carry = Signal()
        product = Signal(len(self.width) + 1, init=(1 << len(self.width)) - 1)

        # A one-bit adder makes the factor, lowest bit first. The last step has only its carry.
        place, fraction = self.step[:3], ~self.step[3:].all()
        repeated = fraction & intensity.bit_select(place, 1)
        added = fraction & plus_one & (place == 0)
        halved = Cat(product[1:], 0)
        with m.If(self.load):
            m.d.sync += [intensity.eq(self.intensity), plus_one.eq(self.plus_one), carry.eq(1)]
        with m.If(self.run):
            m.d.sync += [
                carry.eq(Mux(repeated ^ added, carry, added)),
                product.eq(Mux(repeated ^ added ^ carry, halved + self.width, halved)),
            ]
        m.d.comb += [self.scaled.eq(product), self.overflow.eq(product[-1] & ~self.run)]
        with m.If(self.overflow):
            m.d.sync += product.eq(product.init)
        return m
