"""The equations that Atmel's drivers share, and the limits that a design can run into."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from ledcore.errors import LedcoreError
from ledcore.options import Span

from ..board import FrontEnd
from .procedure import Figure
from .values import e96, show

FBO_COMPLIANCE = 3.5
BACK_OFF_STEPS = 3
LED_VOLTS = Span(0.5, 100, "V")

Fit = Callable[[float], float]  # Turns a resistance into the one that is fitted.
Warnings = Iterator[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class Datasheet:
    """What the equations take from a family's datasheet. `sections` are cited by subject."""

    front_end: FrontEnd
    full_scale_sense: float
    lowest_short_threshold: float
    steps_before_verdict: int  # What the optimizer can take while a short is verified.
    sections: Mapping[str, str]

    def cite(self, subject: str) -> str:
        """Return the section to put after a claim, if the datasheet numbers them."""
        return f" ({self.sections[subject]})" if self.sections else ""


@dataclass(frozen=True, kw_only=True)
class SupplyNeeds:
    """What one supply and its strings must do. A family declares each field again, with `need`."""

    datasheet: ClassVar[Datasheet]

    current: float
    istr: int
    leds: int
    vf_min: float
    vf_max: float
    tolerance: float
    optimizers: int
    i_fbo: float
    v_fb: float
    v_diode: float

    def __post_init__(self) -> None:
        if self.vf_min > self.vf_max:
            raise LedcoreError(
                f"--vf-min {show(self.vf_min, 'V')} is above --vf-max {show(self.vf_max, 'V')}:"
                " change one"
            )

    @property
    def v_needed(self) -> float:
        """The least supply voltage at which every string regulates."""
        return self.leds * self.vf_max + self.datasheet.front_end.headroom

    @property
    def chain_gain(self) -> float:
        """What is left of an FBO current at the end of the chain."""
        return self.datasheet.front_end.link_gain ** (self.optimizers - 1)


def solve(needs: SupplyNeeds, fit: Fit) -> dict[str, float]:
    """Work the equations, with `fit` applied to each resistor as it is found."""
    front_end, full_scale = needs.datasheet.front_end, needs.datasheet.full_scale_sense
    v_max = needs.v_needed / (1 - needs.tolerance)
    v_min = needs.leds * needs.vf_min + front_end.headroom - v_max * needs.tolerance
    if v_max - v_min < 1e-3:
        raise LedcoreError(
            "the supply has no range to cover: give a --tolerance, or a --vf-max above --vf-min"
        )
    if v_min <= needs.v_fb:
        raise LedcoreError(
            f"V_OUT(MIN) {show(v_min, 'V')} is not above --v-fb {show(needs.v_fb, 'V')}:"
            " use more LEDs, a smaller --tolerance or a lower --v-fb"
        )
    sense, i_chain = needs.istr / 255 * full_scale, needs.i_fbo * needs.chain_gain
    r_s = fit(sense / needs.current)
    r_top = fit((v_max - v_min) / i_chain)
    r_bottom = fit(r_top * needs.v_fb / (v_max - needs.v_fb))
    v_top = needs.v_fb * (1 + r_top / r_bottom)
    return {
        "R_S": r_s,
        "R_TOP": r_top,
        "R_BOTTOM": r_bottom,
        "I_LED": sense / r_s,
        "I_LED(MAX)": full_scale / r_s,
        "V_OUT(MAX)": v_top,
        "V_OUT(MIN)": max(v_top - i_chain * r_top, 0),
        "V_STEP": front_end.fbo_step * r_top,
        "I_FBO": i_chain,
    }


def figures(
    needs: SupplyNeeds, exact: Mapping[str, float], fitted: Mapping[str, float], r_d: str
) -> dict[str, Figure]:
    """Return what `solve` found, with R_D, whose meaning is `r_d`."""
    cite = needs.datasheet.cite
    rows = {
        "R_S": ("Ω", f"sense resistor{cite('current')}"),
        "R_TOP": ("Ω", f"top of the supply's divider{cite('divider')}"),
        "R_BOTTOM": ("Ω", f"bottom of it, for this column's R_TOP{cite('divider')}"),
        "R_D": ("Ω", r_d),
        "I_LED": ("A", "string current at --istr"),
        "I_LED(MAX)": ("A", "string current at ISTR 255"),
        "V_OUT(MAX)": ("V", "supply with no FBO current"),
        "V_OUT(MIN)": ("V", "supply with I_FBO"),
        "V_STEP": ("V", "change of the supply for one optimizer code"),
        "I_FBO": ("A", f"--i-fbo less 2 % a link of the chain{cite('chain')}"),
    }
    return {name: Figure(exact[name], fitted[name], *row) for name, row in rows.items()}


def false_shorts(needs: SupplyNeeds, fitted: Mapping[str, float]) -> Warnings:
    """A lit string's drain carries whatever the supply has over its LEDs."""
    datasheet = needs.datasheet
    v_max, step, shortest = fitted["V_OUT(MAX)"], fitted["V_STEP"], needs.leds * needs.vf_min
    lowest, typical = datasheet.lowest_short_threshold, datasheet.front_end.short_threshold
    threshold = f"{lowest:g} V at least, " * (lowest < typical) + f"{typical:g} V typically"

    calibrated = needs.v_needed + BACK_OFF_STEPS * step - shortest
    if calibrated >= lowest:
        yield (
            "short_from_spread",
            f"even after calibration a string of --vf-min LEDs has {show(calibrated, 'V')} on its"
            f" drain, and the short threshold is {threshold}. Use fewer LEDs in a string, or bin"
            " them more tightly.",
        )

    drain, worst = v_max - shortest, v_max * (1 + needs.tolerance) - shortest
    if worst >= lowest:
        certain = drain - datasheet.steps_before_verdict * step >= typical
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
                "an optimizer that loses all its strings sends the shared supply back to"
                f" V_OUT(MAX), where good strings can be taken for shorted{datasheet.cite('chain')}"
                ". Build the core with idle_optimizer=pass_through, or give each optimizer its own"
                " supply.",
            )


def limits(needs: SupplyNeeds, fitted: Mapping[str, float]) -> Warnings:
    """What else can go wrong."""
    if round(needs.v_fb + needs.v_diode, 9) > FBO_COMPLIANCE:
        yield (
            "v_fb_too_high",
            f"FBO cannot drive a feedback node at {show(needs.v_fb, 'V')}"
            f"{needs.datasheet.cite('divider')}. Use a supply with a --v-fb of at most"
            f" {show(FBO_COMPLIANCE - needs.v_diode, 'V')}.",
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

    if needs.istr < (default := needs.datasheet.front_end.default_istr):
        current = fitted["I_LED"] * default / needs.istr
        yield (
            "overcurrent_at_start",
            f"until the host writes ISTR, each string carries {show(current, 'A')}. Keep the"
            f" strings dark until then, or use an --istr of {default} or more.",
        )
