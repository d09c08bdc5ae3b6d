"""Ports of the MSL2160, MSL2161 and MSL3085, in the order of the Verilog module."""

from ..core import Port
from .layout import Layout

I2C = (
    Port("scl_i", "in", 1, "level of SCL"),
    Port("sda_i", "in", 1, "level of SDA"),
    Port("sda_oe", "out", 1, "1 pulls SDA low"),
)
SPI = (
    Port("sck", "in", 1, "SPI clock, up to 20 MHz; it clocks the shifter"),
    Port("mosi", "in", 1, "SPI data from the host"),
    Port("csb", "in", 1, "SPI chip select, active low"),
    Port("miso", "out", 1, "SPI data to the host"),
    Port("miso_oe", "out", 1, "1 drives MISO"),
)


def pins(layout: Layout, bus: tuple[Port, ...]) -> tuple[Port, ...]:
    """Return every port but the clock and reset."""
    strings = len(layout.strings)
    return (
        Port("en", "in", 1, "enable; low holds the core in reset, and rising starts a boot load"),
        Port("temp_trip", "in", 1, "die above the shutdown temperature"),
        Port("temp_warm", "in", 1, "die above the resume temperature"),
        Port("addr", "in", 3, "strap: added to option address"),
        *(port for port in bus if port.direction == "in"),
        Port("pwm", "in", 1, "direct dimming, global gate or choice of the alternate set"),
        Port("phi_i", "in", 1, "level of PHI, the frame sync"),
        Port("gsc_i", "in", 1, "level of GSC, the dimming clock"),
        Port("sink_error", "in", strings, "gate drive at its limit: string out of regulation"),
        Port("drain_high", "in", strings, "drain above the short-circuit threshold"),
        *(
            Port(f"fbi{n}", "in", 8, f"code from the optimizer before optimizer {n}; synchronous")
            for n in range(1, layout.chained + 1)
        ),
        Port("fbi_grounded", "in", layout.chained, "strap: that FBI is unused; bit 0 is FBI1"),
        *(port for port in bus if port.direction == "out"),
        Port("fltb_oe", "out", 1, "1 pulls FLTB low"),
        Port("phi_o", "out", 1, "the internal PHI generator"),
        Port("phi_oe", "out", 1, "1 drives PHI"),
        Port("gsc_o", "out", 1, "the internal GSC generator"),
        Port("gsc_oe", "out", 1, "1 drives GSC"),
        Port("gate", "out", strings, "string on"),
        Port("foldback", "out", strings, "string at reduced current"),
        Port("istr", "out", 8, "code for the string current DAC"),
        *(
            Port(f"fbo{n}", "out", 8, f"feedback current of optimizer {n}, 1.2 uA a step")
            for n in range(1, layout.optimizers + 1)
        ),
    )
