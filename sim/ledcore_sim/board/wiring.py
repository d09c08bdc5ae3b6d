"""Which optimizer feeds which, and which supply."""

from collections.abc import Collection, Sequence

from ledcore.errors import LedcoreError, either

from .components import FrontEnd, Supply

Optimizer = tuple[int, int]  # The device and its optimizer, both counted from 0.


def chains(
    supplies: Sequence[Supply], fitted: Collection[int], devices: int, front_end: FrontEnd
) -> list[list[Optimizer]]:
    """Return each supply's optimizers, from the one that drives it to the one with FBI grounded."""
    _check_strings(supplies, fitted, devices, front_end)
    wire = _assigned if front_end.assignable else _fixed
    found = wire(supplies, front_end)
    for index, chain in enumerate(found):
        for device, optimizer in chain[:-1]:
            if optimizer >= front_end.cascade_inputs:
                raise LedcoreError(
                    f"supply {index} is on FBO{optimizer + 1} of device {device}, which has no FBI"
                    " to chain the next device to: use fbo = 1, or a supply for each device"
                )
    return found


def _check_strings(
    supplies: Sequence[Supply], fitted: Collection[int], devices: int, front_end: FrontEnd
) -> None:
    existing = [string for device in range(devices) for string in front_end.strings_of(device)]
    choices = f"0 to {existing[-1]}"
    if front_end.strings < front_end.stride:
        choices = either(map(str, front_end.pins))
        choices += f", plus {front_end.stride} for each later device" * (devices > 1)
    powered: set[int] = set()
    for string in (string for supply in supplies for string in supply.strings):
        if string not in existing:
            raise LedcoreError(f"string {string} does not exist: use {choices}, or more devices")
        if string in powered:
            raise LedcoreError(f"string {string} is listed twice: put it on one supply, once")
        if string not in fitted:
            raise LedcoreError(f"string {string} has a supply but no LEDs: describe them")
        powered.add(string)
    if unpowered := set(fitted) - powered:
        raise LedcoreError(f"string {min(unpowered)} has no supply: add it to one")


def _fixed(supplies: Sequence[Supply], front_end: FrontEnd) -> list[list[Optimizer]]:
    owner: dict[Optimizer, tuple[int, int]] = {}
    for index, supply in enumerate(supplies):
        if supply.fbo is not None:
            raise LedcoreError("fbo is no choice on this part, whose strings decide: leave it out")
        for string in supply.strings:
            first, partner = owner.setdefault(front_end.optimizer_of(string), (index, string))
            if first != index:
                raise LedcoreError(
                    f"strings {partner} and {string} share an optimizer: put them on one supply"
                )
    return [
        [optimizer for optimizer, (first, _) in owner.items() if first == index]
        for index in range(len(supplies))
    ]


def _assigned(supplies: Sequence[Supply], front_end: FrontEnd) -> list[list[Optimizer]]:
    count = len(front_end.optimizers)
    found: list[list[Optimizer]] = [[] for _ in supplies]
    taken: set[Optimizer] = set()
    # Supplies that name their optimizer choose first.
    for index, supply in sorted(enumerate(supplies), key=lambda each: each[1].fbo is None):
        if supply.fbo is not None and not 1 <= supply.fbo <= count:
            raise LedcoreError(f"fbo {supply.fbo} does not exist: use 1 to {count}")
        wanted = range(count) if supply.fbo is None else [supply.fbo - 1]
        for device in dict.fromkeys(string // front_end.stride for string in supply.strings):
            free = [(device, n) for n in wanted if (device, n) not in taken]
            if not free:
                raise LedcoreError(
                    f"device {device} has no free optimizer for supply {index}:"
                    f" give it at most {count} supplies, each with its own fbo"
                )
            taken.add(free[0])
            found[index].append(free[0])
    return found
