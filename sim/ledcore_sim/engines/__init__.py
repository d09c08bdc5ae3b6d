"""Two ways to run a board's cores: the generated Verilog, and the reference model."""

from collections.abc import Callable

from ledcore.errors import LedcoreError, either

from ..chip import Chip
from .interface import Engine
from .model import ModelEngine
from .rtl import RtlEngine

__all__ = ["ENGINES", "Engine", "start_engine"]

ENGINES = ("rtl", "model")


def start_engine(name: str, chip: Chip, devices: int, notify: Callable[[str], None]) -> Engine:
    """Return `devices` cores at time 0. `notify` is told before anything slow is built."""
    if name == "rtl":
        return RtlEngine(chip, devices, notify)
    if name == "model":
        return ModelEngine(chip, devices)
    raise LedcoreError(f"engine {name!r} is not a choice: use {either(ENGINES)}")
