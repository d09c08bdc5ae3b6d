"""Component values from a datasheet's equations. The public interface is `ledcore design`."""

from functools import partial

from ..board import MSL216X, MSL3085
from . import max16838, msl204x, msl216x
from .procedure import Procedure

_MSL204X = Procedure(msl204x.Needs, msl204x.work, msl204x.scenario)
_MSL216X = Procedure(msl216x.Needs, msl216x.work, partial(msl216x.scenario, MSL216X))
_MSL3085 = Procedure(msl216x.Needs, msl216x.work, partial(msl216x.scenario, MSL3085))
PROCEDURES = {
    "msl2041": _MSL204X,
    "msl2042": _MSL204X,
    "msl2160": _MSL216X,
    "msl2161": _MSL216X,
    "msl3085": _MSL3085,
    "max16838": max16838.PROCEDURE,
}
