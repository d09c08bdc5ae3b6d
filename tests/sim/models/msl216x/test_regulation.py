import pytest

from ledcore_sim.timescale import MS, SECOND, US

FBOINITCAL, FBOCAL = 0x01, 0x02
FBO2, FBO3 = 0x8000, 0xC000


@pytest.fixture
def lit(spi):
    """An MSL2160 with every string on."""
    return lambda pins=(), **settings: spi("direct", pins={"pwm": 1, **dict(pins)}, **settings)


@pytest.mark.parametrize("code, blanking", [(0, 1), (1, 2), (2, 4), (3, 8)])
def test_ierrconf_sets_the_blanking(lit, code, blanking):
    rig = lit({"drain_high": 1}, FBOCTRL0=0x48 | code)
    assert rig.edges("foldback", until=20) == [blanking]


@pytest.mark.parametrize("code, delay", [(0, 8), (5, 256), (7, 1024)])
def test_strscdly_sets_the_time_that_verifies_a_short(lit, code, delay):  # S9
    rig = lit({"drain_high": 1 << 9}, CONFIG=code)
    assert rig.edges(bit=9, until=2000) == [0, 2 + delay]
    assert (rig["SCSTAT1"], rig["FLTSTATUS"], rig["fltb_oe"]) == (0x02, 0x84, 1)
    assert rig.changes["foldback"] == []


@pytest.mark.parametrize("code, hold", [(0, 1), (1, 2), (2, 4), (3, 8)])
def test_settle_sets_the_hold(lit, code, hold):
    rig = lit(FBOCTRL0=0x41 | code << 2)
    rig.run_to(2 * hold * MS)
    assert rig.changes["fbo1"] == [(hold * MS, 1), (2 * hold * MS, 2)]


def test_holds_scale_with_the_oscillator(lit):
    rig = lit(OSCFREQ=0)
    assert rig.edges("fbo1", until=11_000) == [5000, 10_000]


def test_a_new_hold_ends_at_a_multiple_of_itself(lit):  # O1
    rig = lit()
    rig.run_to(5 * MS)
    rig.write(FBOCTRL0=0x4D)
    assert rig.edges("fbo1", until=17_000) == [4000, 8000, 16_000]


@pytest.mark.parametrize("code, delay", [(0, 1), (1, 2), (3, 8)])
def test_recaldly_sets_the_time_between_calibrations(lit, code, delay):
    rig = lit(knee=4, FBOCTRL0=0x49 | code << 4)
    rig.run_to(delay * SECOND + 28 * MS)
    assert rig.changes["fbo1"][-2:] == [(28 * MS, 1), (28 * MS + delay * SECOND, 2)]


def test_acalen_turns_recalibration_off(lit):
    rig = lit(knee=4, FBOCTRL1=0x18, recalibration="20ms")
    assert rig.holds(20)[6:] == [1] * 14


@pytest.mark.parametrize("code, step", [(0, 1), (1, 2), (2, 3), (3, 4)])
def test_incrstep_sets_the_step_of_a_first_calibration(lit, code, step):  # O1
    assert lit(FBOCTRL1=0x1A | code << 6).holds(2) == [step, 2 * step]


@pytest.mark.parametrize("code, step", [(0, 3), (1, 1), (2, 2), (3, 4)])
def test_decrstep_sets_the_step_of_a_back_off(lit, code, step):  # O1
    assert lit(knee=8, FBOCTRL1=0x0A | code << 4).holds(9)[-2:] == [8, 8 - step]


@pytest.mark.parametrize("code, headroom", [(0, 1), (1, 3), (2, 5), (3, 7)])
def test_hdrmstep_sets_the_headroom(lit, code, headroom):  # O1
    assert lit(knee=8, FBOCTRL0=0x09 | code << 6).holds(20)[-1] == 8 - headroom


@pytest.mark.parametrize("part, codes", [("msl2161", [1, 0, 2]), ("msl3085", [1, 3])])
def test_each_cascade_input_limits_its_own_output(start, part, codes):  # O1, E8
    pins = {"pwm": 1, "fbi_grounded": 0, "fbi1": 1} | ({"fbi3": 2} if part == "msl2161" else {})
    rig = start("direct", part=part, pins=pins, STR2SET=FBO2, STR4SET=FBO3)
    rig.holds(3)
    assert [value for name, value in rig.model.outputs.items() if "fbo" in name] == codes


def test_an_optimizer_heeds_only_the_strings_that_fboset_gives_it(lit):  # O2
    rig = lit({"sink_error": 0b1010}, STR1SET=FBO2, STR2SET=FBO3, STR3SET=0, FLTEN=0x25)
    rig.holds(3)
    assert (
        [rig[f"FBODAC{n}"] for n in (1, 2, 3)] == [rig[f"fbo{n}"] for n in (1, 2, 3)] == [3, 0, 3]
    )


def test_an_optimizer_that_loses_a_string_carries_on(lit):  # O2
    rig = lit()
    rig.holds(2)
    rig.write(STR5SET=FBO2)
    assert (rig.holds(1), rig["FBODAC2"]) == ([3], 1)


@pytest.mark.parametrize("part, fboset", [("msl2161", 0), ("msl3085", FBO3)])
def test_a_string_with_no_optimizer_can_be_found_open(start, part, fboset):  # O2
    rig = start("direct", part=part, pins={"pwm": 1, "sink_error": 1}, STR0SET=fboset)
    assert (rig.edges(until=9000), rig["OCSTAT0"], rig["FBODAC1"]) == ([0, 4000], 1, 2)


@pytest.mark.parametrize(
    "settings, active",
    [
        ({}, 0b001),
        ({"STR0SET": FBO2, "STR1SET": FBO3}, 0b111),
        ({"STR0SET": FBO2, "STRINGEN0": 0xFE}, 0b001),
        ({"FBOCTRL2": 0x0E}, 0),
        ({"CONFIG": 0x8D}, 0),
    ],
)
def test_an_enabled_optimizer_with_strings_is_active(lit, settings, active):  # O3
    assert lit(**settings)["FBOSTATUS"] >> 2 == active


def test_the_status_tells_a_first_calibration_from_a_later_one(lit):  # O4
    rig = lit(knee=2, FBOCTRL0=0x09, recalibration="16ms")
    status = [value & 3 for value in rig.holds(8, "FBOSTATUS")]
    assert status == [FBOINITCAL, FBOINITCAL, 0, 0, 0, 0, FBOCAL, 0]


def test_without_initpwm_an_optimizers_strings_are_on_while_it_first_searches(start):  # O5
    rig = start(knee=2, FBOCTRL1=0x12, STR1SET=0, STRINGEN1=0)
    rig.holds(9)
    assert rig.changes["gate"] == [(0, 0x00FD), (12 * MS, 0)]


@pytest.mark.parametrize("control, on_time", [(0x1E, 4000), (0x1A, 10)])
def test_acal100_keeps_the_strings_on_while_recalibrating(start, control, on_time):  # O5
    rig = start("internal", knee=2, PWM0=10, FBOCTRL0=0x09, FBOCTRL1=control, recalibration="16ms")
    edges = rig.edges(until=33_000)
    assert edges[edges.index(28_000) + 1] - 28_000 == pytest.approx(on_time, abs=10)


def test_an_optimizer_that_is_not_in_control_forces_nothing(start):  # O4, O5
    rig = start(FBOCTRL1=0x12, pins={"fbi_grounded": 0b110, "fbi1": 1})
    assert (rig.edges(until=20_000), rig["FBOSTATUS"] & FBOINITCAL) == ([0, 8000], 0)
    rig.drive(fbi1=9)
    assert rig["gate"] == 0xFFFF


def test_a_calibration_that_runs_out_of_codes_finds_fbo_open_again_and_again(lit):  # O6
    rig = lit()
    assert rig.holds(256, "FLTSTATUS")[-2:] == [0, 0x81]
    assert (rig.read("FBOSTATUS"), rig["gate"], rig["fltb_oe"]) == (0x24, 0xFFFF, 1)
    assert (rig.read("FLTSTATUS"), rig["FBOSTATUS"], rig["fltb_oe"]) == (0x81, 0x04, 0)
    assert rig.holds(1, "FLTSTATUS") == [0x81]


@pytest.mark.parametrize(
    "settings, found",
    [
        ({}, 0b111),
        ({"FBOCTRL2": 0x03}, 0b001),
        ({"FBOCTRL2": 0x05}, 0b010),
        ({"FBOCTRL2": 0x09}, 0b100),
        ({"FLTEN": 0x26}, 0),
        ({"FBOCTRL1": 0x1B}, 0),
    ],
)
def test_an_open_fbo_needs_both_enables_and_a_calibration(lit, settings, found):  # O6
    rig = lit(STR1SET=FBO2, STR2SET=FBO3, **settings)
    rig.run_to(1100 * MS)
    assert (rig["fbo3"], rig["FBOSTATUS"] >> 5) == (255, found)


def test_a_suspect_string_is_folded_back_whenever_it_is_on(start):  # O7
    rig = start("direct", pins={"drain_high": 1})
    rig.pulse("pwm", 20, 50, width=10 * US)
    assert rig.edges("foldback") == [12, 20, 40, 50]


@pytest.mark.parametrize(
    "settings, opens, shorts",
    [
        ({}, 0x03, 0x0C),
        ({"FLTMASK0": 0xFA}, 0x02, 0x08),
        ({"FLTEN": 0x25}, 0, 0x0C),
        ({"FLTEN": 0x23}, 0x03, 0),
        ({"FBOCTRL1": 0x1B, "FBOCTRL2": 0}, 0, 0x0C),
    ],
)
def test_detection_stops_by_string_and_by_kind(lit, settings, opens, shorts):  # O8
    rig = lit({"sink_error": 0x03, "drain_high": 0x0C}, **settings)
    rig.run_to(5 * MS)
    assert (rig["OCSTAT0"], rig["SCSTAT0"], rig["gate"]) == (opens, shorts, 0xFFFF ^ opens ^ shorts)


def test_fltmask_hides_no_fault_that_was_found(lit):  # O8
    rig = lit({"drain_high": 1})
    rig.run_to(MS)
    rig.write(FLTMASK0=0)
    assert (rig["FLTSTATUS"], rig["fltb_oe"]) == (0x84, 1)


def test_each_status_byte_clears_only_its_own_strings(lit):  # F6, S9
    rig = lit({"sink_error": 0x0101, "drain_high": 0x0202})
    rig.run_to(5 * MS)
    rig.drive(sink_error=0, drain_high=0)
    assert (rig.read("FLTSTATUS"), rig["gate"]) == (0x86, 0xFCFC)
    gates = [
        rig.read(name) and rig["gate"] for name in ("OCSTAT1", "SCSTAT0", "OCSTAT0", "SCSTAT1")
    ]
    assert (gates, rig["fltb_oe"]) == ([0xFDFC, 0xFDFE, 0xFDFF, 0xFFFF], 0)


@pytest.mark.parametrize("idle, code", [("max_supply", 0), ("pass_through", 0xFF)])
def test_an_optimizer_with_no_string_obeys_the_option(lit, idle, code):  # E10
    assert lit(idle_optimizer=idle)["fbo2"] == code
