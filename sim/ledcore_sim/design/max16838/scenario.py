"""The scenario that tries a MAX16838 design: at each end of its input, then in narrow pulses."""

import math

from ledcore.units import format_quantity

from ...converter import datasheet as sheet
from ...converter.amplifier import CEILING
from ..procedure import Design
from .needs import Needs

_BOARD = """\
title = "{part}: a {needs.topology} for two strings of {needs.leds} LEDs"
description = "From ledcore design, with the fitted parts. The strings span the LEDs' range."
part = "{part}"
duration = "{end}ms"

[options]
r_rt = "{r_rt}"
soft_start = "{soft_start}"

[converter]
topology = "{needs.topology}"
{converter}

[strings]
leds = {needs.leds}
vf = ["{needs.vf_max:.6g}V", "{needs.vf_min:.6g}V"]

[pwm]
frequency = "200Hz"
duty = "100%"

[[event]]
at = "{at_lowest}ms"
v_in = "{needs.vin_max:.6g}V"
over = "1ms"

[[event]]
at = "{at_highest}ms"
pwm = {{ duty = "0.02%" }}  # 1 us, which is 5000:1

[[expect]]
name = "No false fault"
signal = "flt"
throughout = "{end}ms"
equals = 1

[[expect]]
name = "Narrow pulses hold 95 % of the OV threshold"
signal = "supply0"
average = "10ms"
min = "{narrow_low:.5g}V"
max = "{narrow_high:.5g}V"
"""

_SETTLED = """
[[expect]]
name = "The lower OUT pin settles at the {which} input"
at = "{at}ms"
signal = "headroom"
average = "0.5ms"
min = "0.9V"
max = "1.1V"

[[expect]]
name = "It does not ring there"
at = "{at}ms"
signal = "headroom"
throughout = "0.5ms"
min = "{low:.4g}V"
max = "{high:.4g}V"
"""

_KEYS = {"inductor": "L"} | {
    key: key.upper()
    for key in (
        *("c_out", "r_cs", "r_iset", "r_comp", "c_comp", "r2_ov", "r1_ov"),
        *("r1_en", "r2_en", "r1_cfb", "r2_cfb"),
    )
}
_TIME_CONSTANTS = 12  # Of R_COMP and C_COMP, which make the loop's slowest pole.
_STARTING_ERROR, _NARROW_ERROR = 0.25, 0.025  # Mean volts on the amplifier as COMP swings.
_DIM_PERIOD = 5e-3


def scenario(part: str, needs: Needs, design: Design) -> str:
    """Return TOML that expects the converter to start, settle and hold the narrow-pulse level."""
    fitted = {name: figure.e96 for name, figure in design.figures.items()}
    lines = [f'v_in = "{needs.vin_min:.6g}V"', f'v_diode = "{needs.v_diode:.6g}V"']
    lines += [
        f'{key} = "{_written(fitted[name], design.figures[name].unit)}"'
        for key, name in _KEYS.items()
        if name in fitted
    ]
    swinging = CEILING * fitted["C_COMP"] / sheet.TRANSCONDUCTANCE  # Over the amplifier's input.
    settling = _TIME_CONSTANTS * fitted["R_COMP"] * fitted["C_COMP"] + swinging / _STARTING_ERROR
    charging = fitted["C_OUT"] * needs.v_led / needs.load(fitted["I_OUT"])
    at_lowest = _whole_ms(max(needs.soft_start, charging) + settling + 1e-3)
    at_highest = at_lowest + _whole_ms(settling + 2e-3)
    # The first narrow pulse sends the output to V_OV until COMP has come down. Little but the
    # divider then lowers the output, which overshoots once more, by less.
    decay = fitted["C_OUT"] * (fitted["R1_OV"] + fitted["R2_OV"]) * -math.log(sheet.OV_SHARE)
    text = _BOARD.format(
        part=part,
        needs=needs,
        r_rt=_written(fitted["R_RT"], ""),
        soft_start=_written(needs.soft_start, "s"),
        converter="\n".join(lines),
        at_lowest=at_lowest,
        at_highest=at_highest,
        end=at_highest + _whole_ms(4 * _DIM_PERIOD + swinging / _NARROW_ERROR + 2 * decay),
        narrow_low=0.99 * fitted["V_NARROW"],
        narrow_high=1.01 * fitted["V_NARROW"],
    )
    swing = 0.1 + fitted["V_RIPPLE"] / 2
    low, high = max(sheet.OUT_REFERENCE - swing, 0), sheet.OUT_REFERENCE + swing
    for which, at in ("lowest", at_lowest), ("highest", at_highest):
        text += _SETTLED.format(which=which, at=at, low=low, high=high)
    return text


def _whole_ms(seconds: float) -> int:
    return math.ceil(round(seconds * 1e3, 6))


def _written(value: float, unit: str) -> str:
    if unit == "Ω" and value < 1:
        return f"{value:g}"
    return format_quantity(value, "" if unit == "Ω" else unit).replace(" ", "")
