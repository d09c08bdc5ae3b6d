"""The design of a board for the MSL2160, MSL2161 or MSL3085, whose briefs share their equations."""

from collections.abc import Mapping
from dataclasses import dataclass

from ledcore.options import Span

from ..board import MSL216X, FrontEnd
from . import supply, supply_scenario
from .inputs import Count, Percentage, need
from .procedure import Design
from .supply import LED_VOLTS, Datasheet, SupplyNeeds, Warnings
from .values import e96, show

R_D = 10e6  # The pin tables
WEAKEST_FBO = 208e-6  # At code 255, in the MSL2160's electrical table.

_DIMMING = """\
[video]  # 4000 ticks a frame, once the host has written
frequency = "240Hz"
lines = 1000
start = "2ms"

[[event]]
at = "0s"
broadcast = { PWMn = 2000 }
"""


@dataclass(frozen=True, kw_only=True)
class Needs(SupplyNeeds):
    """The defaults are the briefs' examples, which give none for `v_fb` and `v_diode`."""

    datasheet = Datasheet(
        front_end=MSL216X,
        full_scale_sense=0.5,
        lowest_short_threshold=MSL216X.short_threshold,  # No minimum is printed.
        steps_before_verdict=0,  # A short is verified in 256 µs.
        sections={},
    )

    current: float = need(Span(1e-3, 10, "A"), "100mA", "current of each string")
    istr: int = need(Count(5, 255), "255", "ISTR code for that current; 127 at power-up")
    leds: int = need(Count(1, 300), "10", "LEDs in each string")
    vf_min: float = need(LED_VOLTS, "3.5V", "lowest forward voltage of an LED")
    vf_max: float = need(LED_VOLTS, "3.8V", "highest forward voltage of an LED")
    tolerance: float = need(Percentage(0.25), "0%", "tolerance of the supply's output")
    optimizers: int = need(Count(1, 8), "1", "optimizers on the supply, one for each device")
    i_fbo: float = need(Span(10e-6, 306e-6, "A"), "255uA", "FBO current to count on")
    v_fb: float = need(Span(0.05, 10, "V"), "1.25V", "feedback voltage of the supply")
    v_diode: float = need(Span(0, 2, "V"), "0.7V", "drop of the diode on FBO")


def work(needs: Needs) -> Design:
    """Work the equations twice: as printed, and with each resistor rounded as it is found."""
    exact, fitted = (supply.solve(needs, fit) | {"R_D": R_D} for fit in (float, e96))
    figures = supply.figures(needs, exact, fitted, "drain resistor, the same for any supply")
    checks = supply.false_shorts, _false_fbo_open, supply.limits
    return Design(figures, dict(each for check in checks for each in check(needs, fitted)))


def scenario(front_end: FrontEnd, part: str, needs: Needs, design: Design) -> str:
    """Return TOML for a board with all of a device's strings on its first optimizer."""
    strings = [n for device in range(needs.optimizers) for n in front_end.strings_of(device)]
    return supply_scenario.scenario(part, needs, design, strings, _DIMMING)


def _false_fbo_open(needs: SupplyNeeds, fitted: Mapping[str, float]) -> Warnings:
    """An optimizer that runs out of codes before it finds an error takes its FBO for open (O6)."""
    highest = fitted["V_OUT(MAX)"] * (1 + needs.tolerance)
    reached = highest - WEAKEST_FBO * needs.chain_gain * fitted["R_TOP"]
    if reached >= (knee := needs.leds * needs.vf_min + MSL216X.headroom):
        yield (
            "fbo_open_from_range",
            f"an FBO may give as little as {show(WEAKEST_FBO, 'A')}, which leaves the supply at"
            f" {show(reached, 'V')}. If all its strings need less, and --vf-min LEDs need only"
            f" {show(knee, 'V')}, the FBO can be taken for open. Use a lower --i-fbo, or clear"
            " FBOOCFEN.",
        )
    if needs.optimizers > 1:
        yield (
            "fbo_open_from_chain",
            "the optimizer whose FBI is grounded climbs to code 255 while another needs more"
            " voltage, and then takes its FBO for open. Clear FBOnOCEN on that device, and give it"
            " the strings with the highest forward voltage.",
        )
