"""Options of the MSL2160, MSL2161 and MSL3085."""

from dataclasses import dataclass
from typing import Any

from ...eeprom_image import Image
from ...options import Address, Choice, OptionSet, Span, option
from . import assumed
from .layout import EIGHT_STRINGS, SIXTEEN_STRINGS, Layout
from .registers import EEPROM_BYTES, register_map


def _eeprom(layout: Layout) -> Any:
    image = Image(register_map(layout), EEPROM_BYTES)
    return option(image, None, "content of the EEPROM at power-up")


@dataclass(frozen=True, kw_only=True)
class Options(OptionSet):
    """The clock is in hertz. Durations are in seconds, with the oscillator at 20 MHz."""

    clock: float = option(
        Span(24e6, 100e6, "Hz", too_low="too slow for the 23 MHz oscillator"),
        24e6,
        "frequency of clk",
    )
    address: int = option(Address(0x08, 0x70), assumed.ADDRESS, "7-bit bus address when addr is 0")
    eeprom: bytes | None = _eeprom(SIXTEEN_STRINGS)
    bus_timeout: float = option(
        Span(10e-6, 10, "s"), 30e-3, "SCL or SDA low for this long ends a transfer"
    )
    step_hold: float = option(
        Span(4e-6, 1, "s"), 4e-3, "time between optimizer steps at the default SETTLE"
    )
    recalibration: float = option(
        Span(10e-6, 1000, "s"), 1.0, "time between recalibrations at the default RECALDLY"
    )
    open_verify: float = option(
        Span(1e-6, 10, "s"), 4e-3, "time at full supply voltage before an open counts"
    )
    store_time: float = option(Span(10e-6, 1, "s"), 5e-3, "time that an EEPROM store is busy")
    longest_period: float = option(
        Span(10e-6, 1, "s"), 50e-3, "longest period of PHI, GSC or PWM that is measured"
    )
    idle_optimizer: str = option(
        Choice(("max_supply", "pass_through")),
        "max_supply",
        "what an optimizer with no string left asks of the supply",
    )


@dataclass(frozen=True, kw_only=True)
class MSL3085Options(Options):
    """Its image has fewer registers, and other defaults."""

    eeprom: bytes | None = _eeprom(EIGHT_STRINGS)
