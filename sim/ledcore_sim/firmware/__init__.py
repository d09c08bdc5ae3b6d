"""Host firmware: a driver, and a bus and a clock on which it meets a simulated board.

The names below are the public interface; see docs/firmware.md. Importing them needs no extra.
"""

from .msl204x import Faults, MSL204xDriver
from .raspberry_pi import raspberry_pi
from .virtual_bus import VirtualBus

__all__ = ["Faults", "MSL204xDriver", "VirtualBus", "raspberry_pi"]
