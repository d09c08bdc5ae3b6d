import copy

import pytest

from ledcore.parts.msl204x.options import Options
from ledcore_sim.models.msl204x import MSL204xModel
from ledcore_sim.timescale import MS, US

IN_RESET = {"sda_oe": 0, "fltb_oe": 0, "gate": 0, "foldback": 0, "istr": 0x7F, "fbo1": 0, "fbo2": 0}


def test_a_new_model_is_in_reset_with_nothing_to_do():
    model = MSL204xModel("msl2042", Options())
    assert (model.outputs, model.next_event(), model.advance(MS)) == (IN_RESET, None, MS)


@pytest.mark.parametrize("cause", [{"en": 0}, {"rst": 1}, {"temp_trip": 1}])
def test_reset_restores_the_defaults_and_ignores_the_bus(start, cause):  # P1
    rig = start(pins={"pwm": 0b1111, "drain_high": 0b0001}, idle_optimizer="pass_through")
    defaults = rig.model.registers()
    rig.write("ISTR", 0x10)
    rig.write("STRINGEN", 0b0011)
    rig.wait(10 * MS)
    rig.send(0x40)
    rig.drive(**cause)
    assert (rig.model.outputs, rig.model.registers()) == (IN_RESET, defaults)
    assert rig.send(0x40) == [False]


@pytest.mark.parametrize(
    "steps, gate",
    [
        ([], 0),
        ([{"temp_warm": 0}], 1),
        ([{"temp_warm": 0}, {"temp_warm": 1}], 1),
        ([{"en": 0}, {"en": 1}], 0),
        ([{"rst": 1}, {"rst": 0}], 1),
    ],
)
def test_only_cooling_or_rst_ends_a_shutdown(start, steps, gate):  # P2
    rig = start(pins={"pwm": 1, "temp_trip": 1, "temp_warm": 1})
    for pins in [{"temp_trip": 0}, *steps]:
        rig.drive(**pins)
    assert rig["gate"] == gate


def test_advance_stops_at_the_first_change_of_an_output(start):
    model = start(pins={"pwm": 1}).model
    assert (model.advance(9 * MS), model.outputs["fbo1"]) == (4 * MS, 1)
    assert (model.advance(8 * MS), model.outputs["fbo1"]) == (8 * MS, 2)
    assert model.advance(9 * MS) == model.now == 9 * MS


def test_a_healthy_string_needs_no_event_for_blanking(start):
    assert start(pins={"pwm": 0b1111}).model.next_event() == 4 * MS


def test_a_deep_copy_runs_on_alone(start):
    rig = start("msl2042", knee=3)
    rig.pulses(3, 900 * US, MS)
    rig.send(0x40, 0x0E)
    twin = copy.deepcopy(rig)
    for each in (twin, rig):
        assert each["istr"] == 0x7F
        each.play(each.host.send(0x11))
        each.pulses(30, 900 * US, MS)
    assert twin["istr"] == 0x11
    assert twin.changes == rig.changes


def test_mistakes_are_refused_by_name(start):
    with pytest.raises(ValueError, match="msl2043 has no such model: use msl2041 or msl2042"):
        start("msl2043")
    with pytest.raises(ValueError, match="step_hold 0 ps is too short"):
        start(timers={"step_hold": 0})
    model = start("msl2042").model
    with pytest.raises(ValueError, match="msl2042 has no input clk"):
        model.drive({"clk": 1})
    with pytest.raises(ValueError, match="pwm cannot be 2: use 0 to 1"):
        model.drive({"pwm": 2})
    with pytest.raises(ValueError, match="time -1 ps has passed"):
        model.advance(-1)
