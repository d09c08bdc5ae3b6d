"""The parts that ledcore has."""

from dataclasses import dataclass

from ..errors import LedcoreError, either
from ..options import OptionSet
from .core import Core
from .max16838.core import MAX16838
from .msl204x.core import MSL2041, MSL2042
from .msl216x.core import MSL2160, MSL2161, MSL3085


@dataclass(frozen=True)
class Part:
    """A part's name, its class of options and its hardware."""

    name: str
    options: type[OptionSet]
    core: type[Core]


_CORES = (MSL2041, MSL2042, MSL2160, MSL2161, MSL3085, MAX16838)
PARTS = {core.part: Part(core.part, core.option_set, core) for core in _CORES}


def find_part(name: str) -> Part:
    """Return the part called `name`, in any letter case."""
    try:
        return PARTS[str(name).lower()]
    except KeyError:
        raise LedcoreError(f"unknown part {name!r}: use {either(PARTS)}") from None
