import copy

import pytest

from ledcore.parts.msl216x.options import Options
from ledcore_sim.models.msl216x import MSL216xModel
from ledcore_sim.timescale import MS, US

INPUTS = "rst en temp_trip temp_warm addr pwm phi_i gsc_i sink_error drain_high fbi1 fbi_grounded"
OUTPUTS = "fltb_oe istr phi_o phi_oe gsc_o gsc_oe gate foldback fbo1 fbo2"


@pytest.mark.parametrize(
    "part, inputs, outputs",
    [
        ("msl2160", "sck mosi csb fbi2 fbi3", "miso miso_oe fbo3"),
        ("msl2161", "scl_i sda_i fbi2 fbi3", "sda_oe fbo3"),
        ("msl3085", "scl_i sda_i", "sda_oe"),
    ],
)
def test_a_new_model_has_its_parts_ports_in_reset(part, inputs, outputs):
    model = MSL216xModel(part, Options())
    assert model.inputs.keys() == set(f"{INPUTS} {inputs}".split())
    assert model.outputs == dict.fromkeys(f"{OUTPUTS} {outputs}".split(), 0) | {"istr": 0x7F}
    assert (model.next_event(), model.peek(0xC1)) == (None, 0)


def test_reset_releases_every_pin_and_forgets_the_faults(spi):  # P1, R7
    rig = spi("internal", ISTR=1, pins={"drain_high": 1}, gsc_edges=True)
    rig.run_to(360 * US)
    rig.shift(0xA1, 0x00, 0, 0, end=False)
    assert (rig["miso_oe"], rig["fltb_oe"]) == (1, 1)
    rig.drive(en=0)
    assert {name for name, value in rig.model.outputs.items() if value} == {"istr"}
    assert (rig["istr"], rig["SCSTAT0"]) == (0x7F, 0)


def test_internal_gsc_costs_no_events_even_when_watched(start):
    rig = start(GSCCTRL=0x09, PHICTRL=0x05, PHIMAX=5000)
    rig.run_to(600 * US)
    assert rig.model.next_event() - rig.model.timers.boot_load == 2_083_400_000  # phi_o rises
    assert rig.changes["gsc_o"] == []


@pytest.mark.parametrize("oscfreq", [0, 7])
def test_stopping_between_events_changes_nothing(start, oscfreq):
    settings = {"OSCFREQ": oscfreq, "GSCCNTR": 80, "GSCMUL": 6, "GSCDIV": 2, "PHIMUL": 2, "PWM0": 9}
    poked, left = start("internal", **settings), start("internal", **settings)
    while poked.now < MS:
        poked.wait(777_777)
        poked.model.drive({"pwm": 0})
    left.run_to(poked.now)
    assert poked.changes == left.changes
    assert len(left.edges()) > 40


def test_a_deep_copy_runs_on_alone(spi):
    rig = spi("internal", PWM0=10)
    twin = copy.deepcopy(rig)
    twin.write(PWM0=20)
    assert twin.edges(until=150) == [0, 10, 100, 120]
    assert rig.edges(until=150) == [0, 10, 100, 110]


def test_the_timers_can_be_moved_to_a_corner(start):
    corner = {"boot_load": 0, "first_hold": 3 * MS, "blanking": 3 * US}
    rig = start("direct", timers=corner, pins={"pwm": 1, "drain_high": 1})
    assert (rig.edges("fbo1", until=8000), rig.edges("foldback")) == ([3000, 7000], [3, 259])


def test_mistakes_are_refused_by_name(start):
    with pytest.raises(
        ValueError, match="msl2162 has no such model: use msl2160, msl2161 or msl30"
    ):
        MSL216xModel("msl2162", Options())
    with pytest.raises(ValueError, match="store_time -1 ps is too short"):
        start(timers={"store_time": -1})
    with pytest.raises(ValueError, match="sink_error cannot be 256: use 0 to 255"):
        start(part="msl3085").model.drive({"sink_error": 256})
