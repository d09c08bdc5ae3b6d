"""The equations against the briefs' figures, and the warnings against the virtual board."""

import pytest
from pytest import approx

from ledcore_sim.design import PROCEDURES
from ledcore_sim.scenario import parse_scenario
from ledcore_sim.simulation import Simulation

PARTS = ["msl2160", "msl2161", "msl3085"]


def design(part="msl3085", **flags):
    return PROCEDURES[part].work(PROCEDURES[part].read(flags))


def simulate(part="msl3085", edit=lambda text: text, **flags):
    text = PROCEDURES[part].scenario(part, PROCEDURES[part].read(flags), design(part, **flags))
    simulation = Simulation(parse_scenario(edit(text)), "model")
    simulation.run()
    return simulation


@pytest.mark.parametrize("part", PARTS)
def test_the_defaults_give_the_printed_examples(part):
    exact = {name: figure.exact for name, figure in design(part).figures.items()}
    assert (exact["R_S"], exact["R_D"]) == approx((5, 10e6))
    assert (exact["V_OUT(MIN)"], exact["V_OUT(MAX)"]) == approx((35.5, 38.5))
    assert exact["R_TOP"] == approx(3 / 255e-6)
    assert exact["R_BOTTOM"] == approx(3 / 255e-6 * 1.25 / (38.5 - 1.25))
    assert exact["V_STEP"] == approx(1.2e-6 * 3 / 255e-6)


def test_a_chain_loses_2_percent_a_link():
    assert design(optimizers="8").figures["R_TOP"].exact == approx(3 / (255e-6 * 0.98**7))


@pytest.mark.parametrize(
    ("code", "just_inside", "just_outside"),
    [
        # 0.5 V of headroom and three steps of about 35 mV leave 7.4 V for the spread.
        ("short_from_spread", {"vf_max": "4.23V"}, {"vf_max": "4.25V"}),
        ("short_at_start_worst_case", {"tolerance": "5%"}, {"tolerance": "6%"}),
        ("short_at_start", {"vf_max": "4.1V"}, {"vf_max": "4.4V"}),
        ("fbo_open_from_range", {"i_fbo": "170uA"}, {"i_fbo": "210uA"}),
        ("fbo_open_from_chain", {}, {"optimizers": "2"}),
        ("overcurrent_at_start", {"istr": "127"}, {"istr": "126"}),
    ],
)
def test_each_warning_starts_at_its_limit(code, just_inside, just_outside):
    assert code not in design(**just_inside).warnings
    assert code in design(**just_outside).warnings


@pytest.mark.parametrize(("part", "optimizers"), [("msl2160", 1), ("msl2161", 1), ("msl3085", 2)])
def test_the_briefs_example_calibrates_at_its_current_with_no_fault(part, optimizers):
    simulation = simulate(part, optimizers=str(optimizers))
    assert [each.passed for each in simulation.verdicts] == [True] * (1 + optimizers)
    assert len(simulation.board.strings) == 16
    assert 38.5 <= simulation.signal("supply0") < 38.56
    while not simulation.signal("gate0"):
        simulation.advance(10**9)
    assert simulation.signal("current0") == approx(0.5 / 4.99)


def test_a_short_that_is_promised_at_power_up_happens():
    assert simulate(vf_max="4.4V").register("SCSTAT0") & 1


def test_the_far_end_of_a_chain_takes_its_fbo_for_open_unless_it_has_the_highest_string():
    def reverse_the_chain(text):
        [line] = [line for line in text.splitlines() if line.startswith("strings = ")]
        strings = line.removeprefix("strings = [").removesuffix("]").split(", ")
        return text.replace(line, f"strings = [{', '.join(reversed(strings))}]")

    simulation = simulate(edit=reverse_the_chain, optimizers="2")
    assert [simulation.register("FLTSTATUS", device) for device in (0, 1)] == [0x81, 0]
