"""Rounding: parts to the E96 and E12 series, and figures to four digits."""

from quantiphy import Quantity

from ledcore.errors import needs_extra


def e96(ohms: float, *, at_most: bool = False) -> float:
    """Return the nearest E96 value, or the nearest that is no greater. A link stays 0 Ω."""
    with needs_extra("sim"):
        import eseries
    find = eseries.find_less_than_or_equal if at_most else eseries.find_nearest
    return float(find(eseries.E96, ohms)) if ohms else 0.0


def e12(value: float, *, at_most: bool = False) -> float:
    """Return the first E12 value that is no less, or else no greater."""
    with needs_extra("sim"):
        import eseries
    find = eseries.find_less_than_or_equal if at_most else eseries.find_greater_than_or_equal
    return float(find(eseries.E12, float(f"{value:.9g}"))) if value else 0.0


def show(value: float, unit: str) -> str:
    """Return text such as "33.58 kΩ". As in datasheets, 715 mΩ is written 0.715 Ω."""
    if unit == "%":
        return f"{value * 100:.4g} %"
    if unit == "Ω" and value < 1:
        return f"{value:.4g} Ω"
    return str(Quantity(value, unit).render(prec=3, form="si"))
