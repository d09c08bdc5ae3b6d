"""The equations against the datasheet's figures, and the warnings against the virtual board."""

import pytest
from pytest import approx

from ledcore.errors import LedcoreError
from ledcore_sim.design import PROCEDURES
from ledcore_sim.scenario import parse_scenario
from ledcore_sim.simulation import Simulation

PROCEDURE = PROCEDURES["msl2042"]
SOUND = {"leds": "6", "v_fb": "1.2V"}  # Draws no warning.


def design(**flags):
    return PROCEDURE.work(PROCEDURE.read(flags))


def exact(name, **flags):
    return design(**flags).figures[name].exact


def simulate(extra="", *, part="msl2042", **flags):
    text = PROCEDURE.scenario(part, PROCEDURE.read(flags), design(**flags))
    simulation = Simulation(parse_scenario(text + extra), "model")
    simulation.run()
    return simulation


def passed(simulation):
    return len(simulation.verdicts) > 1 and all(each.passed for each in simulation.verdicts)


def test_the_defaults_give_the_printed_examples():
    figures = design().figures
    assert figures["R_S"].e96 == 0.715
    assert round(figures["V_OUT(MAX)"].exact, 2) == 40.53
    assert round(figures["V_OUT(MIN)"].exact, 2) == 33.47


def test_the_divider_follows_7_5():
    r_top = (40.53 - 33.47) / 210e-6
    assert exact("R_TOP") == approx(r_top, rel=2e-3)
    assert exact("R_BOTTOM", v_fb="2.5V") == approx(r_top * 2.5 / (40.53 - 2.5), rel=2e-3)
    assert exact("V_STEP") == approx(1.1e-6 * r_top, rel=2e-3)


def test_a_full_scale_design_follows_8_2_9():
    assert exact("R_S", istr="0xFF", current="1A") == approx(0.502)


def test_the_e96_column_is_what_the_rounded_resistors_give():
    fitted = {name: figure.e96 for name, figure in design().figures.items()}
    # 1.07 kΩ is nearer to the exact R_BOTTOM, but with this R_TOP it would give only 40.04 V.
    assert (fitted["R_TOP"], fitted["R_BOTTOM"]) == (33.2e3, 1.05e3)
    assert fitted["I_LED"] == approx(127 / 255 * 0.502 / 0.715)
    assert fitted["I_LED(MAX)"] == approx(0.502 / 0.715)
    assert fitted["V_OUT(MAX)"] == approx(1.25 * (33.2 + 1.05) / 1.05)
    assert fitted["V_OUT(MIN)"] == approx(fitted["V_OUT(MAX)"] - 210e-6 * 33.2e3)


@pytest.mark.parametrize(("count", "amperes"), [(1, 280.5e-6), (2, 274.89e-6), (4, 264.004e-6)])
def test_a_chain_is_derated_as_in_7_6(count, amperes):
    flags = {"optimizers": str(count), "i_fbo": "280.5µA"}
    assert exact("I_FBO", **flags) == approx(amperes, rel=1e-5)
    assert exact("R_TOP", **flags) == approx((40.53 - 33.47) / amperes, rel=2e-3)


def test_r_d_follows_7_7_and_stops_at_zero():
    assert exact("R_D", leds="20") == approx((76.5 / 0.95 - 20 * 2.195 - 22.5) / 1.72e-6 - 1e5)
    assert exact("I_DARK", leds="20") == approx(1.72e-6)
    for flags in {}, {"leds": "20", "i_dark": "500uA"}:
        r_d = design(**flags).figures["R_D"]
        assert (r_d.exact, r_d.e96) == (0, 0)


@pytest.mark.parametrize(
    ("code", "just_inside", "just_outside"),
    [
        # 0.5 V of headroom and three steps of about 30 mV leave 4.8 V for the spread.
        ("short_from_spread", {"vf_max": "4.27V"}, {"vf_max": "4.31V"}),
        ("short_at_start_worst_case", {"leds": "7"}, {"leds": "8"}),
        ("short_at_start", {"leds": "10"}, {"leds": "11"}),
        ("short_from_idle_optimizer", {"leds": "10"}, {"leds": "10", "optimizers": "2"}),
        ("short_from_r_d", {"leds": "20", "i_dark": "100uA"}, {"leds": "20", "i_dark": "40uA"}),
        ("v_fb_too_high", {"v_fb": "2.8V"}, {"v_fb": "2.81V"}),
        ("overcurrent_at_start", {"istr": "127"}, {"istr": "126"}),
    ],
)
def test_each_warning_starts_at_its_limit(code, just_inside, just_outside):
    assert code not in design(**{"leds": "6"} | just_inside).warnings
    assert code in design(**{"leds": "6"} | just_outside).warnings


@pytest.mark.parametrize("part", ["msl2041", "msl2042"])
def test_the_datasheets_example_calibrates_with_no_fault(part):
    simulation = simulate(part=part)
    assert passed(simulation)
    assert 38.5 <= simulation.signal("supply0") < 38.7


@pytest.mark.parametrize("flags", [{"optimizers": "3"}, {"istr": "255"}])
def test_a_design_with_no_warning_calibrates_with_no_fault(flags):
    assert not design(**SOUND | flags).warnings
    assert passed(simulate(**SOUND | flags))


def test_a_short_that_is_promised_at_power_up_happens():
    assert "short_at_start" in design(leds="11").warnings
    simulation = simulate(leds="11")
    assert simulation.register("SCSTAT") == 0b0001
    assert not passed(simulation)


@pytest.mark.parametrize(("vf_max", "shorted"), [("3.8V", 0), ("4.1V", 1)])
def test_late_short_detection_cures_power_up_but_not_spread(vf_max, shorted):
    warnings = design(leds="11", vf_max=vf_max).warnings
    assert "short_at_start" in warnings
    assert ("short_from_spread" in warnings) == shorted
    late = "".join(
        f'[[event]]\nat = "{at}s"\nwrite = {{ CONFIG = {config} }}\n'
        for at, config in [(0, 0x46), (1, 0x4E)]
    )
    assert simulate(late, leds="11", vf_max=vf_max).register("SCSTAT") == shorted


@pytest.mark.parametrize(("idle", "shorted"), [("max_supply", True), ("pass_through", False)])
def test_the_hazard_of_7_6_and_the_cure_offered_are_real(idle, shorted):
    flags = {"leds": "16", "vf_min": "3.7V", "tolerance": "8%", "optimizers": "2"}
    assert "short_from_idle_optimizer" in design(**flags).warnings
    events = [(0, "CONFIG = 0x46"), (0.7, "CONFIG = 0x4E"), (0.75, "STRINGEN = 0x0C")]
    extra = "".join(f'[[event]]\nat = "{at}s"\nwrite = {{ {what} }}\n' for at, what in events)
    simulation = simulate(f'{extra}[options]\nidle_optimizer = "{idle}"\n', **flags)
    assert bool(simulation.register("SCSTAT")) == shorted


def test_a_divider_that_rounds_low_gives_the_open_that_is_warned_of():
    flags = {"leds": "6", "vf_min": "2.85V", "vf_max": "3.13V", "tolerance": "0%"}
    assert "open_from_rounding" in design(**flags | {"optimizers": "4"}).warnings
    assert simulate(**flags, optimizers="4").register("OCSTAT", device=1) == 0b1000


def test_a_design_too_large_for_the_board_has_no_scenario():
    with pytest.raises(LedcoreError, match=r"cannot hold this design.*v_max"):
        simulate(leds="300")
