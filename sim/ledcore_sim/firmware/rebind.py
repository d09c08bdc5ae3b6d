"""Swaps one object for another under all its global names."""

import sys
from collections.abc import Mapping


def rebind(replacements: Mapping[int, object]) -> None:
    """Replace objects, by their `id`, in their modules and wherever an import copied them."""
    for module in list(sys.modules.values()):
        for name, value in list(getattr(module, "__dict__", {}).items()):
            if id(value) in replacements:
                setattr(module, name, replacements[id(value)])
