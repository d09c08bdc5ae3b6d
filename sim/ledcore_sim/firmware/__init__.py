"""Host firmware: drivers, and the buses and clock on which they meet a simulated board.

The names below are the public interface; see docs/firmware.md. Importing them needs no extra.
"""

from .driver import Faults
from .msl204x import MSL204xDriver
from .msl216x import MSL216xDriver, MSL216xFaults
from .raspberry_pi import raspberry_pi
from .virtual_bus import VirtualBus
from .virtual_spi import VirtualSpiDev

__all__ = [
    "Faults",
    "MSL204xDriver",
    "MSL216xDriver",
    "MSL216xFaults",
    "VirtualBus",
    "VirtualSpiDev",
    "raspberry_pi",
]
