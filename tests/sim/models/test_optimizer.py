import pytest

from ledcore_sim.timescale import MS, US

LIT = {"pwm": 0b1111}


def test_holds_are_counted_from_the_end_of_reset(start):  # E1
    rig = start(pins=LIT | {"rst": 1}, timers={"first_hold": 3 * MS})
    rig.wait(10 * MS)
    rig.drive(rst=0)
    rig.wait(8 * MS)
    assert rig.changes["fbo1"] == rig.changes["fbo2"] == [(13 * MS, 1), (17 * MS, 2)]


@pytest.mark.parametrize("control, step", [(0x12, 1), (0x52, 2), (0x92, 3), (0xD2, 4)])
def test_the_first_calibration_rises_by_downstep_and_saturates(start, control, step):  # E1, E2
    rig = start(pins=LIT)
    rig.write("FBOCTRL", control)
    assert rig.holds(260) == [min(step * hold, 255) for hold in range(1, 261)]


def test_only_a_sensed_string_of_its_own_lets_the_code_rise(start):  # E2, Table 7-1
    rig = start()
    rig.pulses(2, 2 * US - 1, 4 * MS, pwm=0b1111)
    rig.pulses(3, 3 * US, 4 * MS, pwm=0b0010)
    rig.pulses(1, 3 * US, 12 * MS, pwm=0b0100)
    assert (rig["fbo1"], rig["fbo2"]) == (3, 1)


def test_a_knee_at_12_gives_the_printed_sequence(start):  # E3
    assert start(pins=LIT, knee=12).holds(18) == [*range(1, 13), 11, 10, 9, 9, 9, 9]


@pytest.mark.parametrize(
    "control, codes", [(0x02, [9, 9, 9]), (0x22, [10, 8, 8]), (0x32, [8, 8, 8])]
)
def test_a_back_off_goes_by_upstep_to_at_most_three_below(start, control, codes):  # E3
    rig = start(pins=LIT, knee=12)
    rig.write("FBOCTRL", control)
    assert rig.holds(15)[12:] == codes


def test_a_lasting_error_backs_off_again_after_a_settling_hold(start):  # E3
    rig = start(pins=LIT)
    rig.holds(12)
    rig.knee = 5
    rig.drive()
    assert rig.holds(13) == [11, 10, 9, 9, 8, 7, 6, 6, 5, 4, 3, 3, 3]


def test_an_error_in_any_part_of_a_hold_counts(start):  # E3
    rig = start(pins=LIT)
    rig.holds(5)
    rig.wait(MS)
    rig.drive(sink_error=0b0001)
    rig.wait(US)
    rig.drive(sink_error=0)
    assert rig.holds(5) == [4, 3, 2, 2, 2]


def test_an_error_at_code_0_ends_no_calibration(start):  # E4
    rig = start(pins=LIT | {"sink_error": 0b0011}, open_verify=1.0)
    assert rig.holds(3) == [0, 0, 0]
    rig.drive(sink_error=0)
    assert rig.holds(3) == [1, 2, 3]


def test_recalibration_steps_by_1_a_period_after_the_first_back_off(start):  # E5
    rig = start(pins=LIT, knee=12)
    rig.write("FBOCTRL", 0xD2)
    rig.run_to(2100 * MS)
    again = [10, 11, 12, 11, 10, 9]
    assert rig.changes["fbo1"][5:] == [(24 * MS, 9)] + [
        ((begin + 4 * hold) * MS, code) for begin in (1024, 2024) for hold, code in enumerate(again)
    ]


def test_steps_lost_to_saturation_still_take_their_holds(start):  # E3, E5
    rig = start(pins=LIT, knee=1, recalibration=20e-3)
    assert rig.holds(9) == [1, 0, 0, 0, 0, 0, 0, 0, 1]


def test_a_recalibration_that_is_due_without_acalen_is_skipped(start):  # E5
    rig = start(pins=LIT, knee=12, recalibration=40e-3)
    rig.write("FBOCTRL", 0x10)
    rig.holds(26)
    rig.write("FBOCTRL", 0x12)
    assert rig.holds(9) == [9] * 8 + [10]


@pytest.mark.parametrize("hold", [22, 23, 24, 25])
def test_a_recalibration_that_is_due_during_a_back_off_is_skipped(start, hold):  # E5
    rig = start(pins=LIT, knee=12, recalibration=40e-3)
    rig.holds(hold - 1)
    rig.knee = 9
    rig.drive()
    assert rig.holds(36 - hold) == [8, 7] + [6] * (33 - hold) + [7]


def test_a_recalibration_that_is_due_in_darkness_waits_for_light(start):  # E2, E5
    rig = start(pins=LIT, knee=12, recalibration=40e-3)
    rig.holds(20)
    rig.drive(pwm=0)
    assert rig.holds(7) == [9] * 7
    rig.drive(pwm=1)
    assert rig.holds(2) == [10, 11]


@pytest.mark.parametrize("write", [("CONFIG", 0x4F), ("CONFIG", 0x4C), ("STRINGEN", 0b1100)])
def test_an_idle_optimizer_falls_to_0_by_upstep(start, write):  # E6
    rig = start(pins=LIT)
    rig.write("FBOCTRL", 0x32)
    rig.holds(9)
    rig.write(*write)
    assert rig.holds(4) == [5, 1, 0, 0]


def test_a_brief_pause_starts_a_first_calibration_with_no_evidence(start):  # E6, E7
    rig = start(pins=LIT, knee=12)
    rig.holds(20)
    rig.knee = None
    rig.drive(sink_error=0b0001)
    rig.write("FBOCTRL", 0x52)
    rig.write("CONFIG", 0x4C)
    rig.drive(sink_error=0)
    rig.write("CONFIG", 0x4E)
    assert rig.holds(2) == [11, 13]


def test_ichkdis_raises_the_code_to_255_whatever_else(start):  # E7
    rig = start(pins={"fbi_grounded": 0})
    rig.write("STRINGEN", 0)
    rig.write("FBOCTRL", 0xD3)
    assert rig.holds(65) == [*range(4, 256, 4), 255, 255]
    rig.write("CONFIG", 0x4F)
    assert rig.holds(1) == [254]


def test_a_first_calibration_follows_ichkdis(start):  # E7
    rig = start(pins=LIT, knee=12)
    rig.holds(20)
    rig.write("FBOCTRL", 0x13)
    rig.write("FBOCTRL", 0x12)
    assert rig.holds(4) == [10, 11, 12, 11]


def test_fbo_is_the_smaller_of_the_code_and_a_live_fbi(start):  # E8
    rig = start(pins=LIT)
    rig.holds(10)
    rig.drive(fbi1=4, fbi2=6, fbi_grounded=0b10)
    assert (rig["fbo1"], rig["fbo2"], rig["FBODAC1"]) == (4, 10, 10)
    rig.drive(fbi1=40, fbi_grounded=0b00)
    assert (rig["fbo1"], rig["fbo2"], rig["FBODAC2"]) == (10, 6, 10)


def test_the_code_stops_rising_above_a_live_fbi(start):  # E9
    rig = start(pins=LIT | {"fbi1": 2, "fbi_grounded": 0b10})
    assert rig.holds(5) == [1, 2, 3, 3, 3]
    rig.drive(fbi1=4)
    assert rig.holds(3) == [4, 5, 5]


def test_an_optimizer_whose_strings_have_failed_asks_for_full_voltage(start):  # E10, F5
    rig = start(pins=LIT | {"drain_high": 0b0011})
    assert rig.holds(5) == [1, 2, 1, 0, 0]
    assert (rig["fbo1"], rig["fbo2"]) == (0, 5)


@pytest.mark.parametrize("config", [0x4E, 0x4F, 0x4C])
def test_pass_through_hands_on_fbi_when_no_string_is_left(start, config):  # E10
    rig = start(pins={"fbi1": 77}, idle_optimizer="pass_through")
    rig.write("CONFIG", config)
    rig.write("STRINGEN", 0b1100)
    assert (rig["fbo1"], rig["fbo2"], rig["FBODAC1"]) == (0xFF, 0, 0)
    rig.drive(fbi_grounded=0)
    assert rig["fbo1"] == 77
