"""The reference model of the MSL2160, MSL2161 and MSL3085, at their pins.

Labels R, T, W, S, O and M are rulings in `docs/msl216x/rulings.md`; the others are the MSL204x's.
Everything behind `MSL216xModel` counts the time of its `Oscillator`, not the caller's.
"""

from .model import MSL216xModel
from .register_map import register_addresses
from .timers import Timers

__all__ = ["MSL216xModel", "Timers", "register_addresses"]
