"""The suite of each part."""

from .max16838.suite import MAX16838
from .msl204x.suite import MSL2041, MSL2042

SUITES = {"msl2041": MSL2041, "msl2042": MSL2042, "max16838": MAX16838}
