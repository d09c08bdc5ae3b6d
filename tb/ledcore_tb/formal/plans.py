"""The plans of each part."""

from . import max16838, msl204x, msl216x
from .plan import Plan

PLANS: dict[str, tuple[Plan, ...]] = {
    "msl2041": (msl204x.PLAN,),
    "msl2042": (msl204x.PLAN,),
    "msl2160": (msl216x.ON_SPI,),
    "msl2161": (msl216x.ON_I2C,),
    "msl3085": (msl216x.ON_I2C,),
    "max16838": max16838.PLANS,
}
