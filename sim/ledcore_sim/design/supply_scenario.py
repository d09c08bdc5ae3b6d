"""The scenario that tries the design of a supply on the virtual board."""

import json
from collections.abc import Sequence

from ..board import LedString
from .procedure import Design
from .supply import BACK_OFF_STEPS, SupplyNeeds

_BOARD = """\
title = "{part} with {count} strings of {needs.leds} LEDs"
description = "From ledcore design, with E96 resistors. The strings span the LEDs' range."
part = "{part}"
devices = {devices}
duration = "1.5s"

[[supply]]
strings = {strings}
v_max = "{v_max:.6g}V"
r_top = "{r_top:.6g}k"

[strings]  # at the power-up ISTR
leds = {needs.leds}
vf = {vf}
current = "{current:.6g}mA"

{dimming}
[[expect]]
name = "The supply is calibrated"
signal = "supply0"
min = "{low:.6g}V"
max = "{high:.6g}V"
"""

_NO_FAULT = """
[[expect]]
name = "No false fault"
device = {device}
register = "FLTSTATUS"
equals = 0
"""

_SET_CURRENT = """
[[event]]
at = "0s"
broadcast = {{ ISTR = {istr} }}
"""


def scenario(
    part: str, needs: SupplyNeeds, design: Design, strings: Sequence[int], dimming: str
) -> str:
    """Return TOML that expects a calibration with no fault. The tables in `dimming` light it."""
    fitted = {name: figure.e96 for name, figure in design.figures.items()}
    front_end, count = needs.datasheet.front_end, len(strings)
    devices = strings[-1] // front_end.stride + 1
    at_power_up = front_end.default_istr / needs.istr
    # Rising order gives the highest voltage to the far end of the chain, which could else wind up.
    vf = [needs.vf_min + (needs.vf_max - needs.vf_min) * n / (count - 1) for n in range(count)]
    margin = (BACK_OFF_STEPS + 1) * fitted["V_STEP"]
    text = _BOARD.format(
        part=part,
        needs=needs,
        count=count,
        devices=devices,
        strings=list(strings),
        dimming=dimming,
        v_max=fitted["V_OUT(MAX)"],
        r_top=fitted["R_TOP"] / 1e3,
        vf=json.dumps([f"{volts * at_power_up**LedString.exponent:.6g}V" for volts in vf]),
        current=fitted["I_LED"] * at_power_up * 1e3,
        low=max(needs.v_needed - margin, 0),
        high=needs.v_needed + margin,
    )
    text += "".join(_NO_FAULT.format(device=device) for device in range(devices))
    if needs.istr != front_end.default_istr:
        text += _SET_CURRENT.format(istr=needs.istr)
    return text
