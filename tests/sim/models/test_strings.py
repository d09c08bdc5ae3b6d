import pytest

from ledcore_sim.timescale import MS, US

SHORT = {"pwm": 0b1111, "drain_high": 0b0010}
OPEN = {"pwm": 0b1111, "sink_error": 0b0010}
FAULTS = [(SHORT, "SCSTAT"), (OPEN, "OCSTAT")]


def test_comparators_are_ignored_during_blanking_and_darkness(start):  # F1
    rig = start(pins={"drain_high": 0b1111, "sink_error": 0b1111})
    rig.pulses(20, 2 * US - 1, MS, pwm=0b1111)
    assert rig["FLTSTATUS"] == 0


def test_a_verified_short_turns_its_string_off(start):  # F2, F5
    rig = start(pins=SHORT)
    rig.wait(20 * MS)
    assert rig.changes["fltb_oe"] == [(8 * MS + 2 * US, 1)]
    assert (rig["gate"], rig["SCSTAT"], rig["OCSTAT"], rig["FLTSTATUS"]) == (0b1101, 0b10, 0, 0x09)


def test_suspicion_outlasts_darkness(start):  # F2
    rig = start(pins={"drain_high": 0b0001})
    rig.pulses(3, 3 * US, 5 * MS)
    assert rig.changes["fltb_oe"] == [(10 * MS + 2 * US, 1)]


@pytest.mark.parametrize("register, off, on", [("CONFIG", 0x4F, 0x4E), ("STRINGEN", 0x00, 0x0F)])
def test_suspicion_outlasts_sleep_and_stringen(start, register, off, on):  # F2
    rig = start(pins=SHORT)
    rig.write(register, off)
    rig.wait(10 * MS)
    assert rig["SCSTAT"] == 0
    rig.write(register, on)
    rig.wait(2 * US)
    assert rig["SCSTAT"] == 0b0010


def test_a_sensed_low_ends_suspicion(start):  # F2
    rig = start(pins=SHORT)
    rig.wait(7 * MS)
    rig.drive(drain_high=0)
    rig.wait(MS)
    rig.drive(drain_high=0b0010)
    rig.wait(20 * MS)
    assert rig.changes["fltb_oe"] == [(16 * MS, 1)]


def test_foldback_acts_pulse_by_pulse_until_the_short_is_verified(start):  # F3
    rig = start(pins={"drain_high": 0b0001}, short_verify=20e-3)
    rig.write("CONFIG", 0xCE)
    rig.run_to(MS)
    rig.pulses(1, 3 * MS, 5 * MS)
    rig.pulses(2, 8 * MS, 10 * MS)
    assert rig.changes["foldback"] == [(10 * MS, 1), (14 * MS, 0), (20 * MS, 1), (21_002 * US, 0)]


def test_foldback_needs_fldbken_and_ends_with_suspicion(start):  # F3
    rig = start(pins=SHORT, foldback_min_on=4e-6)
    rig.wait(MS)
    assert rig["foldback"] == 0
    rig.write("CONFIG", 0xCE)
    assert rig["foldback"] == 0b0010
    rig.drive(drain_high=0)
    assert rig["foldback"] == 0


def test_an_open_is_verified_after_open_verify_at_code_0(start):  # F4, F5
    rig = start(pins={"pwm": 0b1111}, open_verify=5e-3)
    rig.holds(2)
    rig.drive(sink_error=0b0010)
    assert rig.holds(7) == [1, 0, 0, 1, 2, 3, 4]
    assert rig.changes["fltb_oe"] == [(21 * MS, 1)]
    assert (rig["gate"], rig["OCSTAT"], rig["SCSTAT"], rig["FLTSTATUS"]) == (0b1101, 0b10, 0, 0x05)


def test_time_at_code_0_counts_whatever_kept_the_code_there(start):  # F4
    rig = start(pins={"sink_error": 0b0100})
    rig.wait(10 * MS)
    rig.pulses(1, MS, MS, pwm=0b0100)
    assert rig.changes["fltb_oe"] == [(10 * MS + 2 * US, 1)]


@pytest.mark.parametrize("config", [0x4E, 0x4C])
def test_ichkdis_stops_open_detection(start, config):  # 8.2.7
    rig = start(pins=OPEN, open_verify=1e-3)
    rig.write("CONFIG", config)
    rig.write("FBOCTRL", 0x13)
    rig.wait(20 * MS)
    assert rig["OCSTAT"] == 0


@pytest.mark.parametrize("pins, register", FAULTS)
def test_a_read_clears_a_fault_and_a_lasting_one_returns(start, pins, register):  # F6
    rig = start(pins=pins)
    rig.wait(9 * MS)
    assert rig.read(register) == 0b0010
    assert (rig["gate"], rig["fltb_oe"]) == (0b1111, 0)
    rig.wait(13 * MS)
    assert (rig["gate"], rig["fltb_oe"]) == (0b1101, 1)


def test_a_short_that_was_read_needs_its_whole_time_again(start):  # F5, F6
    rig = start(pins=SHORT)
    rig.wait(9 * MS)
    rig.read("SCSTAT")
    rig.wait(9 * MS)
    _, (cleared, _), (verified, _) = rig.changes["fltb_oe"]
    assert verified - cleared == 8 * MS + 2 * US


def test_a_fault_that_arrives_during_the_read_is_kept(start):  # F6
    rig = start(pins=SHORT)
    rig.wait(9 * MS)
    rig.drive(drain_high=0b0001)
    rig.transfer([0x0A])
    rig.send(0x41)
    rig.play(rig.host.bit(stall_low=9 * MS))
    assert rig.play(rig.host.bits(0xFF, 7)) == 0b0010
    assert rig["SCSTAT"] == 0b0011
    rig.drive(scl_i=0)
    assert rig["SCSTAT"] == 0b0001


def test_reading_a_neighbour_or_part_of_the_byte_clears_nothing(start):  # F6
    rig = start(pins=SHORT)
    rig.wait(9 * MS)
    rig.transfer([0x03], 7)
    rig.transfer([0x0A])
    rig.send(0x41)
    rig.play(rig.host.bits(0xFF, 6))
    rig.play(rig.host.stop())
    assert rig["SCSTAT"] == 0b0010


@pytest.mark.parametrize("pins, config", [(SHORT, 0x46), (OPEN, 0x4A)])
def test_a_detection_enable_stops_detection_but_clears_no_fault(start, pins, config):  # F7
    early, late = start(pins=pins), start(pins=pins)
    early.write("CONFIG", config)
    early.wait(20 * MS)
    late.wait(20 * MS)
    late.write("CONFIG", config)
    assert (early["fltb_oe"], late["fltb_oe"]) == (0, 1)


def test_clearing_strscfen_ends_suspicion(start):  # F7
    rig = start(pins=SHORT)
    rig.wait(7 * MS)
    rig.write("CONFIG", 0x46)
    rig.write("CONFIG", 0x4E)
    rig.wait(7 * MS)
    assert rig["SCSTAT"] == 0


@pytest.mark.parametrize("pins, register", FAULTS)
def test_fltmask_hides_a_fault_from_fltstatus_and_fltb_only(start, pins, register):  # F7
    rig = start(pins=pins)
    rig.write("FLTMASK", 0b1101)
    rig.wait(9 * MS)
    assert (rig["FLTSTATUS"], rig["fltb_oe"], rig[register], rig["gate"]) == (0, 0, 0b10, 0b1101)


@pytest.mark.parametrize("order, status", [("text", [0, 0b10]), ("table", [0b10, 0])])
def test_status_order_places_the_two_status_registers(start, order, status):
    rig = start(pins=SHORT, status_order=order)
    rig.wait(9 * MS)
    assert rig.transfer([0x09], 2) == status
