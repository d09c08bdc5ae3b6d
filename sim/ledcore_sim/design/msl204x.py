"""The equations of the MSL2041 and MSL2042, and the limits that a design can run into."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ledcore.errors import LedcoreError
from ledcore.options import Span
from ledcore.parts.msl204x.options import Options

from ..board import MSL204X
from .inputs import Count, Percentage, need
from .procedure import Design, Figure
from .values import e96, show

FULL_SCALE_SENSE = 0.502  # 7.1
LOWEST_SHORT_THRESHOLD = 5.4  # SC_REF in section 2
FBO_COMPLIANCE = 3.5  # 7.5
DRAIN_CLAMP, DRAIN_RESISTANCE = 22.5, 1e5  # 7.7
DRAIN_CAPACITANCE = 10e-12  # Assumed: 7.7 gives no figure.
BACK_OFF_STEPS = 3  # 8.2.12
STEPS_BEFORE_VERDICT = 4  # What the optimizer can take while a short is verified, at 200 Hz.

_LED_VOLTS = Span(0.5, 100, "V")


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What one supply and its strings must do.

    The defaults are from 7.1, 7.5 and Table 7-2, which give none for `v_fb` and `v_diode`.
    """

    current: float = need(Span(1e-3, 10, "A"), "350mA", "current of each string")
    istr: int = need(Count(5, 255), "127", "ISTR code for that current; 127 at power-up")
    leds: int = need(Count(1, 300), "10", "LEDs in each string")
    vf_min: float = need(_LED_VOLTS, "3.5V", "lowest forward voltage of an LED")
    vf_max: float = need(_LED_VOLTS, "3.8V", "highest forward voltage of an LED")
    tolerance: float = need(Percentage(0.25), "5%", "tolerance of the supply's output")
    optimizers: int = need(Count(1, 16), "1", "optimizers on the supply, one for two strings")
    i_fbo: float = need(Span(10e-6, 280.5e-6, "A"), "210uA", "FBO current to count on")
    v_fb: float = need(Span(0.05, 10, "V"), "1.25V", "feedback voltage of the supply")
    v_diode: float = need(Span(0, 2, "V"), "0.7V", "drop of the diode on FBO")
    i_dark: float = need(Span(10e-9, 1e-3, "A"), "1.72uA", "most current in a dark string")
    vf_dark: float = need(Span(0, 100, "V"), "2.195V", "forward voltage at that current")

    def __post_init__(self) -> None:
        vf_min = f"--vf-min {show(self.vf_min, 'V')}"
        if self.vf_min > self.vf_max:
            raise LedcoreError(f"{vf_min} is above --vf-max {show(self.vf_max, 'V')}: change one")
        if self.vf_dark >= self.vf_min:
            raise LedcoreError(
                f"--vf-dark {show(self.vf_dark, 'V')} is not below {vf_min}:"
                " give what your LED drops at --i-dark"
            )

    @property
    def v_needed(self) -> float:
        """The least supply voltage at which every string regulates."""
        return self.leds * self.vf_max + MSL204X.headroom

    @property
    def i_chain(self) -> float:
        """What is left of `i_fbo` at the end of the chain (7.6)."""
        return self.i_fbo * MSL204X.link_gain ** (self.optimizers - 1)


def work(needs: Needs) -> Design:
    """Work the equations twice: as printed, and with each resistor rounded as it is found."""
    v_max = needs.v_needed / (1 - needs.tolerance)  # 7.5
    v_min = needs.leds * needs.vf_min + MSL204X.headroom - v_max * needs.tolerance
    if v_max - v_min < 1e-3:
        raise LedcoreError(
            "the supply has no range to cover: give a --tolerance, or a --vf-max above --vf-min"
        )
    if v_min <= needs.v_fb:
        raise LedcoreError(
            f"V_OUT(MIN) {show(v_min, 'V')} is not above --v-fb {show(needs.v_fb, 'V')}:"
            " use more LEDs, a smaller --tolerance or a lower --v-fb"
        )
    exact, fitted = (_solve(needs, v_max, v_min, fit) for fit in (float, e96))
    figures = {name: Figure(exact[name], fitted[name], *row) for name, row in _ROWS.items()}
    return Design(figures, dict([*_false_shorts(needs, fitted), *_limits(needs, fitted)]))


_ROWS = {
    "R_S": ("Ω", "sense resistor (7.1)"),
    "R_TOP": ("Ω", "top of the supply's divider (7.5)"),
    "R_BOTTOM": ("Ω", "bottom of it, for this column's R_TOP (7.5)"),
    "R_D": ("Ω", "drain resistor, for this V_OUT(MAX) (7.7)"),
    "I_LED": ("A", "string current at --istr"),
    "I_LED(MAX)": ("A", "string current at ISTR 255"),
    "V_OUT(MAX)": ("V", "supply with no FBO current"),
    "V_OUT(MIN)": ("V", "supply with I_FBO"),
    "V_STEP": ("V", "change of the supply for one optimizer code"),
    "I_FBO": ("A", "--i-fbo less 2 % a link of the chain (7.6)"),
    "I_DARK": ("A", "what a dark string leaks into its D pin"),
}


def _solve(
    needs: Needs, v_max: float, v_min: float, fit: Callable[[float], float]
) -> dict[str, float]:
    sense = needs.istr / 255 * FULL_SCALE_SENSE
    r_s = fit(sense / needs.current)
    r_top = fit((v_max - v_min) / needs.i_chain)
    r_bottom = fit(r_top * needs.v_fb / (v_max - needs.v_fb))
    v_top = needs.v_fb * (1 + r_top / r_bottom)
    over_clamp = max(v_top - needs.leds * needs.vf_dark - DRAIN_CLAMP, 0)
    r_d = fit(max(over_clamp / needs.i_dark - DRAIN_RESISTANCE, 0))
    return {
        "R_S": r_s,
        "R_TOP": r_top,
        "R_BOTTOM": r_bottom,
        "R_D": r_d,
        "I_LED": sense / r_s,
        "I_LED(MAX)": FULL_SCALE_SENSE / r_s,
        "V_OUT(MAX)": v_top,
        "V_OUT(MIN)": max(v_top - needs.i_chain * r_top, 0),
        "V_STEP": MSL204X.fbo_step * r_top,
        "I_FBO": needs.i_chain,
        "I_DARK": over_clamp / (r_d + DRAIN_RESISTANCE),
    }


def _false_shorts(needs: Needs, fitted: dict[str, float]) -> Iterator[tuple[str, str]]:
    """A lit string's drain carries whatever the supply has over its LEDs (7.2)."""
    v_max, step, shortest = fitted["V_OUT(MAX)"], fitted["V_STEP"], needs.leds * needs.vf_min
    threshold = f"{LOWEST_SHORT_THRESHOLD} V at least, {MSL204X.short_threshold} V typically"

    calibrated = needs.v_needed + BACK_OFF_STEPS * step - shortest
    if calibrated >= LOWEST_SHORT_THRESHOLD:
        yield (
            "short_from_spread",
            f"even after calibration a string of --vf-min LEDs has {show(calibrated, 'V')} on its"
            f" drain, and the short threshold is {threshold}. Use fewer LEDs in a string, or bin"
            " them more tightly.",
        )

    drain, worst = v_max - shortest, v_max * (1 + needs.tolerance) - shortest
    if worst >= LOWEST_SHORT_THRESHOLD:
        certain = drain - STEPS_BEFORE_VERDICT * step >= MSL204X.short_threshold
        yield (
            "short_at_start" if certain else "short_at_start_worst_case",
            f"a string of --vf-min LEDs {'will' if certain else 'may'} be taken for shorted at"
            f" power-up. V_OUT(MAX) puts {show(drain, 'V')} on its drain ({show(worst, 'V')} at"
            f" the top of --tolerance), and the threshold is {threshold}. Use fewer LEDs, tighter"
            " bins or a tighter supply, or keep STRSCFEN clear until calibration ends.",
        )
        if needs.optimizers > 1:
            yield (
                "short_from_idle_optimizer",
                "an optimizer that loses both its strings sends the shared supply back to"
                " V_OUT(MAX), where good strings can be taken for shorted (7.6). Build the core"
                " with idle_optimizer=pass_through, or give each optimizer its own supply.",
            )

    discharge = fitted["R_D"] * DRAIN_CAPACITANCE * math.log(DRAIN_CLAMP / LOWEST_SHORT_THRESHOLD)
    if discharge > Options.blanking:
        yield (
            "short_from_r_d",
            f"R_D takes {show(discharge, 's')} to discharge {show(DRAIN_CAPACITANCE, 'F')} on"
            " the D pin, so briefer pulses can be taken for shorts. Put about 15 pF across R_D"
            " (7.7), or allow more --i-dark.",
        )


def _limits(needs: Needs, fitted: dict[str, float]) -> Iterator[tuple[str, str]]:
    if round(needs.v_fb + needs.v_diode, 9) > FBO_COMPLIANCE:
        yield (
            "v_fb_too_high",
            f"FBO cannot drive a feedback node at {show(needs.v_fb, 'V')} (7.5). Use a supply"
            f" with a --v-fb of at most {show(FBO_COMPLIANCE - needs.v_diode, 'V')}.",
        )

    lowest = fitted["V_OUT(MAX)"] * (1 - needs.tolerance)
    if (lack := needs.v_needed - lowest) >= 1e-3:
        divider = fitted["R_TOP"] * needs.v_fb
        r_bottom = e96(
            divider / (needs.v_needed / (1 - needs.tolerance) - needs.v_fb), at_most=True
        )
        yield (
            "open_from_rounding",
            f"at the bottom of --tolerance the E96 divider is {show(lack, 'V')} short for a string"
            f" of --vf-max LEDs, which can be taken for open. An R_BOTTOM of {show(r_bottom, 'Ω')}"
            f" gives a V_OUT(MAX) of {show(needs.v_fb + divider / r_bottom, 'V')}.",
        )

    if needs.istr < MSL204X.default_istr:
        current = fitted["I_LED"] * MSL204X.default_istr / needs.istr
        yield (
            "overcurrent_at_start",
            f"until the host writes ISTR, each string carries {show(current, 'A')}. Hold PWM low"
            f" until then, or use an --istr of {MSL204X.default_istr} or more.",
        )
