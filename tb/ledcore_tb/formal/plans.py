"""The plans of each part, and the properties that each of those plans states."""

from . import max16838, msl204x, msl216x
from .plan import Plan
from .properties import DUTY, FAULTS, GATES, MISO, OPTIMIZER, REGISTERS, SDA, STEADY

PLANS: dict[str, tuple[Plan, ...]] = {
    "msl2041": (msl204x.PLAN,),
    "msl2042": (msl204x.PLAN,),
    "msl2160": (msl216x.ON_SPI,),
    "msl2161": (msl216x.ON_I2C,),
    "msl3085": (msl216x.ON_I2C,),
    "max16838": max16838.PLANS,
}

_DRIVER = (GATES, REGISTERS, FAULTS, OPTIMIZER, STEADY)
PROPERTIES = {
    **dict.fromkeys(("msl2041", "msl2042", "msl2161", "msl3085"), (*_DRIVER, SDA)),
    "msl2160": (*_DRIVER, MISO),
    "max16838": (GATES, FAULTS, STEADY, DUTY),
}
