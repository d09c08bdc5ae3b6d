"""Component values from a datasheet's equations. The public interface is `ledcore design`."""

from . import max16838, msl204x, msl204x_scenario
from .procedure import Procedure

_MSL204X = Procedure(msl204x.Needs, msl204x.work, msl204x_scenario.scenario)
PROCEDURES = {"msl2041": _MSL204X, "msl2042": _MSL204X, "max16838": max16838.PROCEDURE}
