"""Options of the MSL2041 and MSL2042."""

from dataclasses import dataclass

from ...options import Address, Choice, OptionSet, Span, option


@dataclass(frozen=True, kw_only=True)
class Options(OptionSet):
    """Durations are in seconds and the clock in hertz."""

    clock: float = option(
        Span(16e6, 100e6, "Hz", too_low="too slow for 1 MHz I2C"), 20e6, "frequency of clk"
    )
    address: int = option(Address(0x08, 0x77), 0x20, "7-bit I2C address")
    bus_timeout: float = option(
        Span(10e-6, 10, "s"), 30e-3, "SCL or SDA low for this long ends a transfer"
    )
    step_hold: float = option(Span(1e-6, 1, "s"), 4e-3, "time between optimizer steps")
    recalibration: float = option(Span(10e-6, 1000, "s"), 1.0, "time between recalibrations")
    foldback_min_on: float = option(
        Span(1e-6, 1, "s"), 4e-3, "age of a pulse before it can be folded back"
    )
    short_verify: float = option(Span(1e-6, 10, "s"), 8e-3, "suspicion that verifies a short")
    open_verify: float = option(
        Span(1e-6, 10, "s"), 4e-3, "time at full supply voltage before an open counts"
    )
    blanking: float = option(
        Span(100e-9, 1e-3, "s"), 2e-6, "on-time before the comparators are believed"
    )
    status_order: str = option(
        Choice(("text", "table")), "text", "text has OCSTAT at 0x09, table has SCSTAT there"
    )
    idle_optimizer: str = option(
        Choice(("max_supply", "pass_through")),
        "max_supply",
        "what an optimizer with no string left asks of the supply",
    )
