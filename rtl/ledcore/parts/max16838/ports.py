"""Ports of the MAX16838, in the order of the Verilog module. Bit 0 of a pair is OUT1."""

from ..core import Port

PINS = (
    Port("en", "in", 1, "enable; low holds the core in reset"),
    Port("temp_trip", "in", 1, "die above 165 C"),
    Port("temp_warm", "in", 1, "die above 150 C"),
    Port("uvlo", "in", 1, "IN or VCC under its lockout threshold"),
    Port("dim", "in", 1, "dimming; high is on"),
    Port("sync", "in", 1, "external switching clock; tie low if unused"),
    Port("peak_current", "in", 1, "PWM comparator: CS plus the slope ramp above COMP"),
    Port("current_limit", "in", 1, "CS above 300 mV"),
    Port("over_voltage", "in", 1, "OV above 1.23 V"),
    Port("out_regulated", "in", 2, "OUT at 1 V or more"),
    Port("out_low", "in", 2, "OUT under 300 mV"),
    Port("short_level1", "in", 2, "OUT above the other by 4.2 V"),
    Port("short_level2", "in", 2, "OUT above the other by 7.8 V"),
    Port("ndrv", "out", 1, "converter switch on"),
    Port("sink_on", "out", 2, "current sink on"),
    Port("in_loop", "out", 2, "string counts for the minimum-voltage detector"),
    Port("comp_hold", "out", 1, "error amplifier off COMP"),
    Port("ov_regulate", "out", 1, "regulate to 95 % of the OV threshold"),
    Port("soft_start", "out", 6, "reference step, 0 to 63"),
    Port("soft_start_done", "out", 1, "soft start is over"),
    Port("flt_oe", "out", 1, "1 pulls FLT low"),
)
