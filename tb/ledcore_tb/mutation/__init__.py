"""Puts faults into a core, and shows that the benches fail."""

from .campaign import mutate
from .fate import Fate
from .miswiring import miswire

__all__ = ["Fate", "miswire", "mutate"]
