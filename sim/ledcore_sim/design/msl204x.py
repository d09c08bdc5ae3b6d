"""The design of a board for the MSL2041 or MSL2042."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ledcore.errors import LedcoreError
from ledcore.options import Span
from ledcore.parts.msl204x.options import Options

from ..board import MSL204X
from . import supply, supply_scenario
from .inputs import Count, Percentage, need
from .procedure import Design, Figure
from .supply import LED_VOLTS, Datasheet, Fit, SupplyNeeds, Warnings
from .values import e96, show

DRAIN_CLAMP, DRAIN_RESISTANCE = 22.5, 1e5  # 7.7
DRAIN_CAPACITANCE = 10e-12  # Assumed: 7.7 gives no figure.

_DIMMING = """\
[pwm]
frequency = "200Hz"
duty = "50%"
"""


@dataclass(frozen=True, kw_only=True)
class Needs(SupplyNeeds):
    """The defaults are from 7.1, 7.5 and Table 7-2, which give none for `v_fb` and `v_diode`."""

    datasheet = Datasheet(
        front_end=MSL204X,
        full_scale_sense=0.502,  # 7.1
        lowest_short_threshold=5.4,  # SC_REF in section 2
        steps_before_verdict=4,  # At 200 Hz.
        sections={"current": "7.1", "divider": "7.5", "chain": "7.6"},
    )

    current: float = need(Span(1e-3, 10, "A"), "350mA", "current of each string")
    istr: int = need(Count(5, 255), "127", "ISTR code for that current; 127 at power-up")
    leds: int = need(Count(1, 300), "10", "LEDs in each string")
    vf_min: float = need(LED_VOLTS, "3.5V", "lowest forward voltage of an LED")
    vf_max: float = need(LED_VOLTS, "3.8V", "highest forward voltage of an LED")
    tolerance: float = need(Percentage(0.25), "5%", "tolerance of the supply's output")
    optimizers: int = need(Count(1, 16), "1", "optimizers on the supply, one for two strings")
    i_fbo: float = need(Span(10e-6, 280.5e-6, "A"), "210uA", "FBO current to count on")
    v_fb: float = need(Span(0.05, 10, "V"), "1.25V", "feedback voltage of the supply")
    v_diode: float = need(Span(0, 2, "V"), "0.7V", "drop of the diode on FBO")
    i_dark: float = need(Span(10e-9, 1e-3, "A"), "1.72uA", "most current in a dark string")
    vf_dark: float = need(Span(0, 100, "V"), "2.195V", "forward voltage at that current")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.vf_dark >= self.vf_min:
            raise LedcoreError(
                f"--vf-dark {show(self.vf_dark, 'V')} is not below --vf-min"
                f" {show(self.vf_min, 'V')}: give what your LED drops at --i-dark"
            )


def work(needs: Needs) -> Design:
    """Work the equations twice: as printed, and with each resistor rounded as it is found."""
    exact, fitted = (_solve(needs, fit) for fit in (float, e96))
    figures = supply.figures(needs, exact, fitted, "drain resistor, for this V_OUT(MAX) (7.7)")
    figures["I_DARK"] = Figure(
        exact["I_DARK"], fitted["I_DARK"], "A", "what a dark string leaks into its D pin"
    )
    checks = supply.false_shorts, _slow_drain, supply.limits
    return Design(figures, dict(each for check in checks for each in check(needs, fitted)))


def scenario(part: str, needs: Needs, design: Design) -> str:
    """Return TOML for a board with two strings on each optimizer."""
    strings = range(needs.optimizers * len(MSL204X.optimizers[0]))
    return supply_scenario.scenario(part, needs, design, strings, _DIMMING)


def _solve(needs: Needs, fit: Fit) -> dict[str, float]:
    found = supply.solve(needs, fit)
    over_clamp = max(found["V_OUT(MAX)"] - needs.leds * needs.vf_dark - DRAIN_CLAMP, 0)
    r_d = fit(max(over_clamp / needs.i_dark - DRAIN_RESISTANCE, 0))
    return found | {"R_D": r_d, "I_DARK": over_clamp / (r_d + DRAIN_RESISTANCE)}


def _slow_drain(needs: SupplyNeeds, fitted: Mapping[str, float]) -> Warnings:
    swing = DRAIN_CLAMP / needs.datasheet.lowest_short_threshold
    discharge = fitted["R_D"] * DRAIN_CAPACITANCE * math.log(swing)
    if discharge > Options.blanking:
        yield (
            "short_from_r_d",
            f"R_D takes {show(discharge, 's')} to discharge {show(DRAIN_CAPACITANCE, 'F')} on"
            " the D pin, so briefer pulses can be taken for shorts. Put about 15 pF across R_D"
            " (7.7), or allow more --i-dark.",
        )
