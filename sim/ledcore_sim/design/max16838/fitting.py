"""How a result becomes a part: left as it is, or taken from the E96 and E12 series."""

from ..values import e12, e96

_STEP = 10 ** (1 / 96)
_BOTTOMS_TRIED = 29  # Up to twice the one asked for.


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

    def divider(self, ratio: float, bottom: float, least: float = 0) -> tuple[float, float]:
        """Return a top and a bottom that divide by `ratio`, and by no less than `least`.

        The bottom may be raised, to find a better pair.
        """
        return bottom * (ratio - 1), bottom

    def setting(self, product: float, wanted: float, low: float, high: float) -> float:
        """Return the resistor that sets `wanted`, which is `product` over it.

        Rounding does not take a `wanted` that is between `low` and `high` outside them.
        """
        ohms = self.resistor(product / wanted)
        if low <= wanted <= high and not low <= round(product / ohms, 9) <= high:
            return self.resistor(ohms * (_STEP if product / ohms > high else 1 / _STEP))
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

    def divider(self, ratio: float, bottom: float, least: float = 0) -> tuple[float, float]:
        bottoms = [e96(bottom * _STEP**step) for step in range(_BOTTOMS_TRIED)]
        pairs = [(e96(low * (ratio - 1) * up), low) for low in bottoms for up in (1, _STEP)]
        ratios = {(top, low): round(1 + top / low, 9) for top, low in pairs}
        return min(pairs, key=lambda pair: (ratios[pair] < least, abs(ratios[pair] - ratio)))
