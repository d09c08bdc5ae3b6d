"""The MAX16838, wired from blocks."""

from ..core import Core
from .options import Options
from .ports import PINS


class MAX16838(Core):
    """Two strings and their converter."""

    part = "max16838"
    summary = "Maxim MAX16838: two LED strings with a boost or SEPIC controller"
    option_set = Options
    options: Options
    pins = PINS
