"""The warnings. Each holds the fitted parts against the worst column of the electrical table."""

import math
from collections.abc import Iterator, Mapping

from ledcore.parts.max16838.options import FREQUENCY

from ...converter import datasheet as sheet
from ...converter.components import switched_inductance
from ...models.max16838.timers import Duty
from ..values import show
from .needs import Needs

# OV lets the switch go again just under the narrow-pulse level, and COMP winds up while the divider
# bleeds C_OUT down to there. On the virtual board, a time constant of twice this many switching
# cycles throws the output back up to V_OV for ever.
MOST_BLEED_CYCLES = 500_000

_Fitted = Mapping[str, float]
_Warnings = Iterator[tuple[str, str]]


def peak_current(average: float, ripple: float) -> float:
    """Return the inductor's peak, given the `ripple` that it would have if it never ran dry."""
    return average + ripple / 2 if ripple <= 2 * average else math.sqrt(2 * average * ripple)


def warnings(needs: Needs, fitted: _Fitted) -> dict[str, str]:
    """Return the text of each warning by its code."""
    groups = _ranges, _lowest_input, _highest_input, _loop, _output, _pins
    return {code: text for group in groups for code, text in group(needs, fitted)}


def _ranges(needs: Needs, fitted: _Fitted) -> _Warnings:
    for code, pin, unit, values, (low, high) in (
        ("input_range", "IN", "V", (needs.vin_min, needs.vin_max), sheet.INPUT_RANGE),
        ("current_range", "a sink", "A", (fitted["I_OUT"],), sheet.CURRENT_RANGE),
        ("frequency_range", "RT", "Hz", (fitted["F_SW"],), (FREQUENCY.low, FREQUENCY.high)),
    ):
        if pin == "IN" and needs.vin_max <= sheet.TIED_INPUT_RANGE[1]:
            pin, (low, high) = "IN tied to VCC", sheet.TIED_INPUT_RANGE
        if outside := [value for value in values if not low <= round(value, 9) <= high]:
            yield (
                code,
                f"{show(outside[0], unit)} is outside the range of {pin}."
                f" Use {show(low, unit)} to {show(high, unit)}.",
            )


def _lowest_input(needs: Needs, fitted: _Fitted) -> _Warnings:
    """The datasheet's equations leave out the drop in the switch and R_CS. These have it."""
    v_in, load, frequency = needs.vin_min, needs.load(fitted["I_OUT"]), fitted["F_SW"]
    ohms, v_reset = sheet.MOST_SWITCH_RESISTANCE + fitted["R_CS"], needs.v_reset(v_in, needs.v_led)
    cure = "Raise --vin-min, or use fewer LEDs or less --current."
    # The mean current I gives load = I (1 - D), with D = v_reset / (v_reset + v_in - I ohms).
    half = (v_in + load * ohms) / 2
    if (square := half**2 - ohms * load * (v_reset + v_in)) < 0:
        yield "duty_limit", f"no duty gets this power through the switch at --vin-min. {cure}"
        return
    average = (half - math.sqrt(square)) / ohms
    duty, inductance = 1 - load / average, switched_inductance(needs.topology, fitted["L"])
    ripple = v_reset * (1 - duty) / (frequency * inductance)
    peak = peak_current(average, ripple)
    continuous = ripple < 2 * average
    duty *= 1 if continuous else peak / ripple

    if duty > (limit := Duty.at(frequency).least):
        yield (
            "duty_limit",
            f"with the switch's losses, --vin-min needs a duty of {show(duty, '%')}, and the part"
            f" may stop at {show(limit, '%')}. {cure}",
        )
    if peak > (limit := sheet.LEAST_CS_LIMIT / fitted["R_CS"]):
        yield (
            "current_limit",
            f"with the switch's losses, --vin-min needs a peak of {show(peak, 'A')}, and the"
            f" current limit may be as low as {show(limit, 'A')}. Raise --margin.",
        )
    if peak > sheet.MOST_SWITCH_CURRENT:
        yield (
            "switch_current",
            f"the switch peaks at {show(peak, 'A')}, and DRAIN and CS are rated for"
            f" {sheet.MOST_SWITCH_CURRENT} A. {cure}",
        )
    if continuous and fitted["L"] <= fitted["L_SLOPE"]:
        yield (
            "slope_compensation",
            f"the slope ramp is too shallow for {show(fitted['L'], 'H')}, so pulses will alternate"
            " in width at --vin-min. Use a larger --inductor, or leave it out.",
        )
    sinks = fitted["I_OUT"] * (sheet.STRINGS * sheet.OUT_REFERENCE + needs.spread)
    switch = duty * (average if continuous else peak / math.sqrt(3)) ** 2
    supply = needs.vin_max * (sheet.MOST_SUPPLY_CURRENT + sheet.GATE_CHARGE * frequency)
    if (watts := sinks + switch * sheet.MOST_SWITCH_RESISTANCE + supply) > sheet.MOST_POWER:
        yield (
            "dissipation",
            f"the part may dissipate {show(watts, 'W')} before switching losses, and is rated for"
            f" {sheet.MOST_POWER} W at 70 °C. Bin the LEDs more tightly, or use less --current.",
        )


def _highest_input(needs: Needs, fitted: _Fitted) -> _Warnings:
    v_in, v_led, frequency = needs.vin_max, needs.v_led - needs.spread, fitted["F_SW"]
    if (v_reset := needs.v_reset(v_in, v_led)) <= 0:
        yield (
            "input_above_output",
            f"a boost passes --vin-max on to strings that may need only {show(v_led, 'V')}, and"
            " the sinks take the rest as heat. Use --topology sepic, or more LEDs.",
        )
        return
    inductance = switched_inductance(needs.topology, fitted["L"])
    running_dry = math.sqrt(2 * needs.load(fitted["I_OUT"]) * v_reset * inductance / frequency)
    pulse = min(v_reset / (v_reset + v_in) / frequency, running_dry / v_in)
    if pulse < sheet.SHORTEST_PULSE:
        yield (
            "shortest_pulse",
            f"--vin-max needs pulses of {show(pulse, 's')}, and the shortest may last"
            f" {show(sheet.SHORTEST_PULSE, 's')}, which pumps the output up. Lower --frequency.",
        )


def _loop(needs: Needs, fitted: _Fitted) -> _Warnings:
    if (crossover := fitted["F_ZRHP"] / 5) > fitted["F_SW"] / 10:
        yield (
            "fast_crossover",
            f"the equations put the crossover at {show(crossover, 'Hz')}, over a tenth of the"
            " switching frequency, where the loop may ring. Use a larger --inductor.",
        )
    bleeding = fitted["C_OUT"] * (fitted["R1_OV"] + fitted["R2_OV"])
    if bleeding * fitted["F_SW"] > MOST_BLEED_CYCLES:
        yield (
            "narrow_hunting",
            "the OV divider bleeds C_OUT so slowly that in narrow-pulse mode the output may hunt"
            " between 94 % and 100 % of V_OV. Use a smaller --c-out, or add a load to the output.",
        )


def _output(needs: Needs, fitted: _Fitted) -> _Warnings:
    v_ov = fitted["V_OV"]
    lowest, highest = (v_ov * each / sheet.OV_THRESHOLD for each in sheet.OV_RANGE)
    if (narrow := sheet.OV_SHARE * lowest) < needs.v_led:
        yield (
            "ov_too_low",
            f"soft start and narrow pulses may get only {show(narrow, 'V')}, and the strings need"
            f" {show(needs.v_led, 'V')}; a good string can then be taken for open. Raise --v-ov.",
        )
    droop = needs.load(fitted["I_OUT"]) * fitted["T_NARROW"] / fitted["C_OUT"]
    if droop > max(fitted["V_NARROW"] - needs.v_led, 0) + sheet.OUT_REFERENCE - sheet.SINK_DROPOUT:
        yield (
            "narrow_droop",
            f"C_OUT alone feeds a narrow pulse, and droops by up to {show(droop, 'V')}, which takes"
            " the sinks out of regulation. Use a lower --v-ripple or a larger --c-out.",
        )
    if v_ov > needs.v_led + sheet.MOST_OV_EXCESS:
        yield (
            "ov_flicker",
            f"V_OV is {show(v_ov - needs.v_led, 'V')} above V_LED, and the datasheet advises 3 V"
            " at most against flicker. Use a lower --v-ov or fewer LEDs, or never dim across"
            " T_NARROW.",
        )
    if (drain := needs.v_drain(highest)) > sheet.MOST_PIN_VOLTAGE:
        yield (
            "drain_voltage",
            f"an open string can put {show(drain, 'V')} on DRAIN, whose absolute maximum is"
            f" {sheet.MOST_PIN_VOLTAGE:g} V. Use fewer LEDs or a lower --v-ov.",
        )
    if fitted["V_RIPPLE"] > sheet.MOST_RIPPLE:
        yield (
            "output_ripple",
            f"a ripple of {show(fitted['V_RIPPLE'], 'V')} is more than the {sheet.MOST_RIPPLE} V"
            " that the sinks can take. Use a lower --v-ripple or a larger --c-out.",
        )
    if round(needs.spread, 9) >= sheet.LEAST_SHORT_LEVEL1:
        yield (
            "short_from_spread",
            f"the strings may differ by {show(needs.spread, 'V')}, and a short is flagged from"
            f" {sheet.LEAST_SHORT_LEVEL1} V at least, {sheet.SHORT_LEVEL1} V typically."
            " Use fewer LEDs, or bin them more tightly.",
        )


def _pins(needs: Needs, fitted: _Fitted) -> _Warnings:
    v_on = fitted.get("V_ON", 0) * sheet.MOST_EN_THRESHOLD / sheet.EN_THRESHOLD
    if v_on > needs.vin_min:
        yield "no_start", f"EN may need {show(v_on, 'V')}, more than --vin-min. Lower --v-on."
    cfb = needs.vin_max * sheet.CFB_THRESHOLD / fitted.get("V_FOLDBACK", math.inf)
    if cfb > sheet.MOST_CFB_VOLTAGE:
        yield (
            "cfb_voltage",
            f"--vin-max puts {show(cfb, 'V')} on CFB, whose absolute maximum is"
            f" {sheet.MOST_CFB_VOLTAGE:g} V. Clamp the pin, or raise --v-foldback.",
        )
    low, high = sheet.SYNC_LEVELS
    if needs.v_sync and not low <= needs.v_sync <= high:
        yield "sync_level", f"RT takes a clock of {low} V to {high} V. Shift --v-sync into that."
    if fitted.get("T_SYNC", math.inf) < sheet.SHORTEST_SYNC:
        yield (
            "sync_pulse",
            f"T_SYNC is under the {show(sheet.SHORTEST_SYNC, 's')} that RT needs."
            " Use a --v-sync of 3.4 V, or a lower --frequency.",
        )
