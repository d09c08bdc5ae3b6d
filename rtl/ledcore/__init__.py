"""Open digital cores of multi-string LED driver chips.

The names below are the package's public interface. Its other modules may change in any release.
"""

from .errors import LedcoreError
from .export.verilog import verilog
from .parts.max16838.core import MAX16838
from .parts.msl204x.core import MSL2041, MSL2042
from .parts.msl216x.core import MSL2160, MSL2161, MSL3085

__all__ = [
    "MAX16838",
    "MSL2041",
    "MSL2042",
    "MSL2160",
    "MSL2161",
    "MSL3085",
    "LedcoreError",
    "verilog",
]
