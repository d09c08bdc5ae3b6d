"""The reference model of the MAX16838. Labels such as C2 are in `docs/max16838/rulings.md`."""

from .model import MAX16838Model
from .timers import Timers

__all__ = ["MAX16838Model", "Timers"]
