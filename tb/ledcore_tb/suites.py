"""The suite of each part."""

from .max16838.suite import MAX16838
from .msl204x.suite import MSL2041, MSL2042
from .msl216x.suite import MSL2160, MSL2161, MSL3085

SUITES = {
    "msl2041": MSL2041,
    "msl2042": MSL2042,
    "msl2160": MSL2160,
    "msl2161": MSL2161,
    "msl3085": MSL3085,
    "max16838": MAX16838,
}
