"""How a result becomes a part: left as it is, or taken from the E96 and E12 series."""

from ..values import e12, e96

_BOTTOMS = [1e4 * 10 ** (step / 96) for step in range(39)]  # To 25 kΩ; EN's may be up to 50 kΩ.


class Exact:
    """Leaves every result as the equations give it. `room` multiplies what needs a margin."""

    room = 1.0

    def resistor(self, ohms: float) -> float:
        return ohms

    def resistor_at_most(self, ohms: float) -> float:
        return ohms

    def at_least(self, value: float) -> float:
        return value

    def at_most(self, value: float) -> float:
        return value

    def setting(self, product: float, wanted: float, low: float, high: float) -> float:
        """Return the resistor that sets `wanted`, which is `product` over it.

        Rounding does not take a `wanted` that is between `low` and `high` outside them.
        """
        ohms = self.resistor(product / wanted)
        if low <= wanted <= high and not low <= round(product / ohms, 9) <= high:
            return self.resistor(ohms * (1.024 if product / ohms > high else 1 / 1.024))
        return ohms


class Fitted(Exact):
    """Resistors are E96; inductors and capacitors are E12."""

    def __init__(self, margin: float) -> None:
        self.room = 1 + margin

    def resistor(self, ohms: float) -> float:
        return e96(ohms)

    def resistor_at_most(self, ohms: float) -> float:
        return e96(ohms, at_most=True)

    def at_least(self, value: float) -> float:
        return e12(value)

    def at_most(self, value: float) -> float:
        return e12(value, at_most=True)


def divider_bottom(ratio: float) -> float:
    """Return the E96 bottom resistor with which an E96 top comes closest to dividing by `ratio`."""

    def error(bottom: float) -> float:
        return round(abs(1 + e96(bottom * (ratio - 1)) / bottom - ratio), 9)

    return min(map(e96, _BOTTOMS), key=error)
