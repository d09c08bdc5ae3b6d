"""Which optimizer feeds which, and which supply."""

from collections.abc import Collection, Sequence

from ledcore.errors import LedcoreError

from .components import FrontEnd, Supply

Optimizer = tuple[int, int]  # The device and its optimizer, both counted from 0.


def chains(
    supplies: Sequence[Supply], fitted: Collection[int], devices: int, front_end: FrontEnd
) -> list[list[Optimizer]]:
    """Return each supply's optimizers, from the one that drives it to the one with FBI grounded."""
    count = devices * front_end.strings
    powered: set[int] = set()
    owner: dict[Optimizer, tuple[int, int]] = {}
    for index, supply in enumerate(supplies):
        for string in supply.strings:
            if not 0 <= string < count:
                raise LedcoreError(
                    f"string {string} does not exist: use 0 to {count - 1}, or more devices"
                )
            if string in powered:
                raise LedcoreError(f"string {string} is listed twice: put it on one supply, once")
            if string not in fitted:
                raise LedcoreError(f"string {string} has a supply but no LEDs: describe them")
            powered.add(string)
            first, partner = owner.setdefault(front_end.optimizer_of(string), (index, string))
            if first != index:
                raise LedcoreError(
                    f"strings {partner} and {string} share an optimizer: put them on one supply"
                )
    if unpowered := set(fitted) - powered:
        raise LedcoreError(f"string {min(unpowered)} has no supply: add it to one")
    return [
        [optimizer for optimizer, (first, _) in owner.items() if first == index]
        for index in range(len(supplies))
    ]
