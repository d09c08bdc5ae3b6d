"""Ports of the MSL2041 and MSL2042, in the order of the Verilog module."""

from ..core import Port


def pins(pwm_inputs: int) -> tuple[Port, ...]:
    """Return every port but the clock and reset."""
    return (
        Port("en", "in", 1, "enable; low holds the core in reset"),
        Port("temp_trip", "in", 1, "die above the shutdown temperature"),
        Port("temp_warm", "in", 1, "die above the resume temperature"),
        Port("scl_i", "in", 1, "level of SCL"),
        Port("sda_i", "in", 1, "level of SDA"),
        Port("pwm", "in", pwm_inputs, "dimming; high is on"),
        Port("sink_error", "in", 4, "gate drive above OC_REF: the string is out of regulation"),
        Port("drain_high", "in", 4, "drain above SC_REF"),
        Port("fbi1", "in", 8, "code from the optimizer before optimizer 1; synchronous to clk"),
        Port("fbi2", "in", 8, "code from the optimizer before optimizer 2; synchronous to clk"),
        Port("fbi_grounded", "in", 2, "strap: FBI1 (bit 0) or FBI2 is unused"),
        Port("sda_oe", "out", 1, "1 pulls SDA low"),
        Port("fltb_oe", "out", 1, "1 pulls FLTB low"),
        Port("gate", "out", 4, "string on"),
        Port("foldback", "out", 4, "string at a tenth of its current"),
        Port("istr", "out", 8, "code for the string current DAC"),
        Port("fbo1", "out", 8, "feedback current for strings 0 and 1, 1.1 uA a step"),
        Port("fbo2", "out", 8, "feedback current for strings 2 and 3, 1.1 uA a step"),
    )
