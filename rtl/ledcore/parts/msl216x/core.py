"""The MSL2160, MSL2161 and MSL3085, wired from blocks."""

from typing import Any, ClassVar

from ..core import Core
from .layout import EIGHT_STRINGS, SIXTEEN_STRINGS, Layout
from .options import Options
from .ports import I2C, SPI, pins
from .registers import register_map


class MSL216x(Core):
    """Everything but the bus."""

    layout: ClassVar[Layout] = SIXTEEN_STRINGS
    option_set = Options
    options: Options

    def __init__(self, /, **settings: Any) -> None:
        super().__init__(**settings)
        self.registers = register_map(self.layout)


class MSL2160(MSL216x):
    """Sixteen strings, on SPI."""

    part = "msl2160"
    summary = "Atmel MSL2160: sixteen LED strings, dimmed in step with video, on SPI"
    pins = pins(SIXTEEN_STRINGS, SPI)


class MSL2161(MSL216x):
    """Sixteen strings, on I2C."""

    part = "msl2161"
    summary = "Atmel MSL2161: sixteen LED strings, dimmed in step with video, on I2C"
    pins = pins(SIXTEEN_STRINGS, I2C)


class MSL3085(MSL2161):
    """Eight of the MSL2161's strings and two of its optimizers."""

    part = "msl3085"
    summary = "Atmel MSL3085: eight LED strings, dimmed in step with video, on I2C"
    layout = EIGHT_STRINGS
    pins = pins(EIGHT_STRINGS, I2C)
