import pytest

from ledcore_sim.timescale import MS, US

GINTMULERR, PHICNTRFLT, GSCSIGFLT, PHISIGFLT, PHIMAX1FLT, ONE_ERROR = (1 << n for n in range(6))
WATCH_PHI = {"PHICTRL": 0x04, "PHIMAX": 20}


def flags(rig, flag, *times):
    seen = []
    for time in times:
        rig.run_to(round(time * US))
        seen.append(int(rig["PWMSTATUS"] & flag > 0))
    return seen


def test_gsc_is_lost_after_gscmax_cycles_until_it_returns(start):  # S1
    rig = start(GSCCTRL=0x08)
    rig.pulse("gsc_i", 5)
    assert flags(rig, GSCSIGFLT, 13.7, 13.701) == [0, 1]  # 174 cycles are 8.7 µs
    rig.pulse("gsc_i", 20)
    assert (rig["PWMSTATUS"], rig["FLTSTATUS"]) == (0, 0)


@pytest.mark.parametrize("control, lost", [(0x09, [0, 0, 0]), (0x89, [0, 1, 0])])
def test_gscchksel_watches_the_source_and_not_the_ticks(start, control, lost):  # S1
    rig = start(GSCCTRL=control, GSCCNTR=399)
    assert flags(rig, GSCSIGFLT, 108, 109, 120) == lost


def test_divided_ticks_that_are_too_far_apart_are_lost_each_time(start):  # S1
    rig = start("internal", GSCCTRL=0x09, GSCDIV=9, FLTEN=0x2F)
    assert rig.edges(until=21) == pytest.approx([0, 8.7, 10, 18.7, 20])


def test_phi_is_lost_at_one_tick_more_than_phimax_until_it_returns(start):  # S2
    rig = start("internal", **WATCH_PHI)
    rig.pulse("phi_i", 9.5)
    assert flags(rig, PHISIGFLT, 29.9, 30) == [0, 1]
    rig.pulse("phi_i", 50.5)
    assert (rig["PWMSTATUS"], rig["FLTSTATUS"]) == (ONE_ERROR | PHIMAX1FLT, 0)


@pytest.mark.parametrize("limit, errors", [(100, 0), (99, 3)])
def test_frames_of_phimax_ticks_pass(start, limit, errors):  # S2
    rig = start("internal", PHICTRL=0x05, PHIMAX=limit)
    rig.run_to(350 * US)
    assert rig["PWMSTATUS"] >> 5 == errors


@pytest.mark.parametrize("control, lost", [(0x05, [0]), (0x85, [1])])
def test_phichksel_watches_the_source_and_not_the_ticks(start, control, lost):  # S2
    assert flags(start("internal", PHICTRL=control, PHIMUL=1, PHIMAX=60), PHISIGFLT, 190) == lost


def test_a_gsc_fault_darkens_the_strings_and_stays_until_read_after_the_loss(spi):  # S3, S9
    rig = spi(GSCCTRL=0x08, GSCMUL=0, PHICTRL=1, FLTEN=0x2F)
    rig.pulse("gsc_i", 1)
    rig.run_to(20 * US)
    assert (rig["gate"], rig.read("FLTSTATUS"), rig["fltb_oe"]) == (0, 0x88, 1)
    rig.pulse("gsc_i", 30)
    assert (rig["gate"], rig["fltb_oe"]) == (0xFFFF, 1)
    assert (rig.read("FLTSTATUS"), rig["fltb_oe"], rig["FLTSTATUS"]) == (0x88, 0, 0)


def test_a_phi_fault_darkens_the_strings_while_it_lasts(start):  # S3
    rig = start("internal", FLTEN=0x37, **WATCH_PHI)
    rig.pulse("phi_i", 9.5, 49.5)
    assert (rig.edges(), rig["FLTSTATUS"]) == ([10, 30, 49.5], 0x90)


@pytest.mark.parametrize("change", [{"GSCCTRL": 0x00}, {"PWMCTRL0": 0x03}])
def test_a_detector_is_off_without_maxen_and_in_direct_mode(spi, change):  # S4
    rig = spi(GSCCTRL=0x08)
    assert flags(rig, GSCSIGFLT, 10) == [1]
    rig.write(**change)
    assert flags(rig, GSCSIGFLT, 15, 100) == [0, 0]


def test_a_detector_counts_from_when_it_comes_on(spi):  # S4
    rig = spi("internal", PHICTRL=0, PHIMAX=20)
    rig.run_to(100 * US)
    rig.write(PHICTRL=0x04)
    assert flags(rig, PHISIGFLT, 121.9, 122) == [0, 1]


def test_the_error_count_stops_at_seven_and_a_read_clears_it(spi):  # S4, S7
    rig = spi("internal", PHICTRL=0x05, PHIMAX=90)
    rig.run_to(MS)
    assert (rig.read("PWMSTATUS"), rig["PWMSTATUS"], rig["fltb_oe"]) == (0xF0, 0, 0)


def test_an_error_during_the_read_is_kept(spi):  # S7
    rig = spi("internal", PHICTRL=0x05, PHIMAX=90)
    rig.run_to(100 * US)
    rig.shift(0xA1, 0x32, 0, 0, bits=28, end=False)
    rig.run_to(200 * US)
    rig.shift(0, bits=4)
    assert rig["PWMSTATUS"] == ONE_ERROR | PHIMAX1FLT


def test_a_saturated_phi_period_shows_while_it_lasts_and_until_read(spi):  # S5, S7
    rig = spi()
    rig.pulse("phi_i", 1000)
    assert flags(rig, PHICNTRFLT, 50_999, 51_000) == [0, 1]
    assert (rig.read("PWMSTATUS"), rig["PWMSTATUS"], rig["PHIPCNT"]) == (0x02, 0x02, 0x80)
    rig.pulse("phi_i", 60_000)
    assert (rig["PHIPCNT"], rig.read("PWMSTATUS"), rig["PWMSTATUS"]) == (0, 0x02, 0)


def test_a_width_above_4095_sets_gintmulerr_until_read(spi):  # S6, S7
    rig = spi(PWMCTRL0=0xC1, GINT=0xFF, PWM5=4080)  # 4096
    assert (rig.read("PWMSTATUS"), rig["PWMSTATUS"]) == (GINTMULERR, GINTMULERR)
    rig.write(PWM5=4079)
    assert (rig.read("PWMSTATUS"), rig["PWMSTATUS"]) == (GINTMULERR, 0)


def test_only_the_selected_set_can_overflow(start):  # S6
    rig = start(PWMCTRL0=0xC1, PWMCTRL1=0x08, ALTGINT=0xFF, PWM5=4095)
    assert rig["PWMSTATUS"] == 0
    rig.drive(pwm=1)
    assert rig["PWMSTATUS"] == GINTMULERR


def test_the_counters_show_the_frames_index_and_the_last_length(start):  # S8
    rig, seen = start("internal", PHIMUL=3), []
    for time in (10, 110, 135, 160, 185, 210):
        rig.run_to(time * US)
        seen.append((rig["PHIPCNT"], rig["GSCPCNT"]))
    assert seen == [(0, 0), (0, 100), (1, 25), (2, 25), (3, 25), (0, 25)]


def test_the_frame_length_saturates(start):  # S8
    rig = start("internal", PHICNTR=0xFFFF)
    rig.run_to(30 * MS)
    assert rig.read("GSCPCNT") == rig.read("GSCPCNT") == 8191
