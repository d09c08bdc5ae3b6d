"""The datasheet's equations. It has none for a SEPIC, which is worked as the boost's twin."""

import math

from ledcore.parts.max16838.options import FREQUENCY, RT_PRODUCT

from ...converter import datasheet as sheet
from ...converter.components import switched_inductance
from ...models.max16838.timers import NARROW_CYCLES
from ..procedure import Design, Figure
from .fitting import Exact, Fitted
from .limits import peak_current, warnings
from .needs import Needs

_ROWS = {
    "R_RT": ("Ω", "sets the frequency"),
    "R_ISET": ("Ω", "sets the current"),
    "L": ("H", "inductor; a SEPIC has two of them, not coupled"),
    "R_CS": ("Ω", "sense resistor; the fitted one leaves --margin"),
    "C_OUT": ("F", "output capacitor, after derating"),
    "C_IN": ("F", "input capacitor, at least"),
    "C_S": ("F", "coupling capacitor, for 2 % ripple"),
    "R_COMP": ("Ω", "from COMP, in series with C_COMP"),
    "C_COMP": ("F", "puts the zero a decade under the crossover"),
    "R2_OV": ("Ω", "top of the OV divider"),
    "R1_OV": ("Ω", "bottom of it; the pair also bleeds C_OUT"),
    "R1_EN": ("Ω", "top of the EN divider"),
    "R2_EN": ("Ω", "bottom of it"),
    "R1_CFB": ("Ω", "top of the CFB divider"),
    "R2_CFB": ("Ω", "bottom of it"),
    "C_SYNC": ("F", "couples the external clock to RT, at most"),
    "F_SW": ("Hz", "switching frequency"),
    "I_OUT": ("A", "current of each string"),
    "V_LED": ("V", "output that the highest string needs"),
    "D_MAX": ("%", "duty at --vin-min"),
    "IL_AVG": ("A", "mean inductor current; in a SEPIC, of both"),
    "IL_P-P": ("A", "its ripple, at most"),
    "IL_PEAK": ("A", "its peak, at most"),
    "IL_SAT": ("A", "saturation current, at least"),
    "I_LIMIT": ("A", "current limit"),
    "L_MIN": ("H", "least inductor for --ripple"),
    "L_SLOPE": ("H", "least that the slope compensation can steady"),
    "V_RIPPLE": ("V", "ripple on the output"),
    "V_DIODE": ("V", "the rectifier's reverse rating, at least"),
    "I_DIODE": ("A", "its mean current"),
    "F_ZRHP": ("Hz", "right-half-plane zero; crossover is a fifth"),
    "F_P1": ("Hz", "the output's pole"),
    "V_OV": ("V", "overvoltage threshold"),
    "V_NARROW": ("V", "output in narrow-pulse mode"),
    "T_NARROW": ("s", "DIM pulses shorter than this are narrow"),
    "V_ON": ("V", "input at which EN starts the part"),
    "V_OFF": ("V", "input at which EN stops it"),
    "V_FOLDBACK": ("V", "input below which the current falls"),
    "T_SYNC": ("s", "longest clock pulse, at 1.5 times F_SW"),
}
_COUPLING_RIPPLE = 0.02
_BOTTOM, _LEAST_BOTTOM = 10e3, 500.0  # Of a divider. EN's may be 10 kΩ to 50 kΩ.
_BLEED_CYCLES = 150_000  # See `MOST_BLEED_CYCLES`.
Values = dict[str, float]


def work(needs: Needs) -> Design:
    """Work the equations twice: as printed, and with each part fitted as it is found."""
    exact, fitted = _solve(needs, Exact()), _solve(needs, Fitted(needs.margin))
    figures = {
        name: Figure(exact[name], fitted[name], *row)
        for name, row in _ROWS.items()
        if name in exact
    }
    return Design(figures, warnings(needs, fitted))


def _solve(needs: Needs, fit: Exact) -> Values:
    r_rt = fit.setting(RT_PRODUCT, needs.frequency, FREQUENCY.low, FREQUENCY.high)
    r_iset = fit.setting(sheet.ISET_PRODUCT, needs.current, *sheet.CURRENT_RANGE)
    found = {"R_RT": r_rt, "F_SW": RT_PRODUCT / r_rt, "V_LED": needs.v_led}
    found |= {"R_ISET": r_iset, "I_OUT": sheet.ISET_PRODUCT / r_iset}
    for step in _inductor, _capacitors, _compensation, _overvoltage, _input_dividers, _sync:
        found |= step(needs, fit, found)
    return found


def _inductor(needs: Needs, fit: Exact, found: Values) -> Values:
    frequency, v_in = found["F_SW"], needs.vin_min
    v_reset, share = needs.v_reset(v_in, needs.v_led), switched_inductance(needs.topology, 1)
    duty = v_reset / (v_reset + v_in)
    average = needs.load(found["I_OUT"]) / (1 - duty)
    flux = v_in * duty / frequency / share  # The ripple times the inductance.
    ripple = flux / needs.inductor if needs.inductor else needs.ripple * average
    peak = peak_current(average, ripple)
    r_cs = fit.resistor_at_most(sheet.CS_LIMIT / peak / fit.room)
    l_min = flux / (needs.ripple * average)
    excess = max(v_reset - needs.v_diode - v_in, 0)  # In a boost, V_LED less twice V_IN_MIN.
    l_slope = r_cs * excess / (2 * sheet.SLOPE_PER_CYCLE * frequency) / share
    return {
        "D_MAX": duty,
        "IL_AVG": average,
        "IL_P-P": min(ripple, peak),
        "IL_PEAK": peak,
        "IL_SAT": 1.1 * peak,
        "R_CS": r_cs,
        "I_LIMIT": sheet.CS_LIMIT / r_cs,
        "L_MIN": l_min,
        "L_SLOPE": l_slope,
        "L": needs.inductor or fit.at_least(max(l_min, l_slope * fit.room)),
        "I_DIODE": average * (1 - duty),
    }


def _capacitors(needs: Needs, fit: Exact, found: Values) -> Values:
    frequency = found["F_SW"]
    charge = found["D_MAX"] * needs.load(found["I_OUT"]) / frequency
    c_out = needs.c_out or fit.at_least(charge / needs.v_ripple)
    at_input = found["IL_P-P"] * switched_inductance(needs.topology, 1)  # One inductor's share.
    values = {"C_OUT": c_out, "V_RIPPLE": charge / c_out}
    values["C_IN"] = fit.at_least(at_input / (8 * frequency * needs.vin_ripple))
    if not needs.is_boost:
        values["C_S"] = fit.at_least(charge / (_COUPLING_RIPPLE * needs.vin_min))
    return values


def _compensation(needs: Needs, fit: Exact, found: Values) -> Values:
    v_led, i_led, duty = needs.v_led, needs.load(found["I_OUT"]), found["D_MAX"]
    inductance = switched_inductance(needs.topology, found["L"]) * (1 if needs.is_boost else duty)
    zero = v_led * (1 - duty) ** 2 / (math.tau * inductance * i_led)
    pole = i_led / (math.tau * v_led * found["C_OUT"])
    r_comp = fit.resistor(
        zero * found["R_CS"] * i_led / (5 * pole * sheet.TRANSCONDUCTANCE * v_led * (1 - duty))
    )
    c_comp = fit.at_least(50 / (math.tau * r_comp * zero))
    return {"F_ZRHP": zero, "F_P1": pole, "R_COMP": r_comp, "C_COMP": c_comp}


def _overvoltage(needs: Needs, fit: Exact, found: Values) -> Values:
    """Aim between what narrow pulses need and what the datasheet allows against flicker."""
    least = needs.v_led / sheet.OV_SHARE * sheet.OV_THRESHOLD / sheet.OV_RANGE[0]
    middle = (least + needs.v_led + sheet.MOST_OV_EXCESS) / 2
    ratio = (needs.v_ov or max(middle, least)) / sheet.OV_THRESHOLD
    bleeder = _BLEED_CYCLES / (found["F_SW"] * found["C_OUT"])
    bottom = min(max(bleeder / ratio, _LEAST_BOTTOM), _BOTTOM)
    top, bottom = fit.divider(ratio, bottom, 0 if needs.v_ov else least / sheet.OV_THRESHOLD)
    v_ov = sheet.OV_THRESHOLD * (1 + top / bottom)
    return {
        "R2_OV": top,
        "R1_OV": bottom,
        "V_OV": v_ov,
        "V_NARROW": sheet.OV_SHARE * v_ov,
        "T_NARROW": NARROW_CYCLES / found["F_SW"],
        "V_DIODE": 1.2 * (needs.v_drain(v_ov) - needs.v_diode),
    }


def _input_dividers(needs: Needs, fit: Exact, found: Values) -> Values:
    values: Values = {}
    if needs.v_on:
        top, bottom = fit.divider(needs.v_on / sheet.EN_THRESHOLD, _BOTTOM)
        values |= {"R1_EN": top, "R2_EN": bottom, "V_ON": sheet.EN_THRESHOLD * (1 + top / bottom)}
        values["V_OFF"] = (sheet.EN_THRESHOLD - sheet.EN_HYSTERESIS) * (1 + top / bottom)
    if needs.v_foldback:
        top, bottom = fit.divider(needs.v_foldback / sheet.CFB_THRESHOLD, _BOTTOM)
        values |= {"R1_CFB": top, "R2_CFB": bottom}
        values["V_FOLDBACK"] = sheet.CFB_THRESHOLD * (1 + top / bottom)
    return values


def _sync(needs: Needs, fit: Exact, found: Values) -> Values:
    if not needs.v_sync:
        return {}
    duty = min(0.8, 0.8 + needs.v_sync - 3.4) / needs.v_sync
    capacitor = max(9.862 / found["R_RT"] - 0.144e-3, 0) * 1e-6
    return {"C_SYNC": fit.at_most(capacitor), "T_SYNC": duty / (1.5 * found["F_SW"])}
