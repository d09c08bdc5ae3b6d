from dataclasses import replace

import pytest

from ledcore_sim.i2c_host import BusTiming, I2CHost
from ledcore_sim.timescale import MS

DEFAULTS = {0x00: 0x0F, 0x02: 0x4E, 0x08: 0x0F, 0x0E: 0x7F, 0x10: 0x04, 0x11: 0x12, 0x18: 0x30}


def whole_map(values):
    return [values.get(address, 0) for address in range(256)]


def test_the_map_reads_its_defaults_and_zero_elsewhere(start):  # Table 8-2, B5
    assert start().transfer(read=256) == whole_map(DEFAULTS)


def test_only_writable_bits_take_a_write(start):  # B5
    rig = start()
    rig.transfer([0x00, *[0xFF] * 256])
    written = {0x02: 0xCF, 0x0E: 0xFF, 0x11: 0xF3}
    assert [rig.model.peek(address) for address in range(256)] == whole_map(DEFAULTS | written)


@pytest.mark.parametrize("grounded, status", [(0, 0x00), (1, 0x10), (2, 0x20), (3, 0x30)])
def test_fbistat_reports_the_grounded_inputs(start, grounded, status):  # Table 8-13
    assert start(pins={"fbi_grounded": grounded}).read("FBISTAT") == status


def test_a_transfer_works_with_zero_hold_time(start):  # B1
    rig = start()
    rig.host = I2CHost(replace(BusTiming.at(1e6), data_hold=0))
    rig.write("ISTR", 0xA5)
    assert rig.read("ISTR") == rig["istr"] == 0xA5


def test_sda_that_moves_as_scl_rises_is_data(start):
    rig = start()
    rig.send(0x40, 0x0E)
    for bit in (1, 0, 1, 0, 0, 1, 0, 1):
        rig.drive(scl_i=0)
        rig.drive(scl_i=1, sda_i=bit)
    rig.drive(scl_i=0)
    assert (rig["istr"], rig["sda_oe"]) == (0xA5, 1)


def test_only_the_chosen_address_is_acknowledged(start):  # 9.5
    rig = start(address=0x35)
    assert [address for address in range(1, 128) if rig.send(address << 1)[0]] == [0x35]


def test_the_pointer_wraps_and_outlives_stop(start):  # B3
    rig = start()
    rig.transfer([0xFF, 0x00, 0x05, 0x00])
    assert rig["STRINGEN"] == 0x05
    assert rig.transfer(read=1) == [0x4E]


def test_a_read_moves_the_pointer_only_when_acknowledged(start):  # B3
    rig = start()
    assert rig.transfer([0x10], 2) == [0x04, 0x12]
    assert rig.transfer(read=1) == [0x12]


def test_the_target_is_silent_after_the_hosts_nack(start):
    rig = start()
    rig.send(0x41)
    rig.play(rig.host.receive(acknowledge=False))
    assert [rig.play(rig.host.receive(acknowledge=True)) for _ in range(2)] == [0xFF, 0xFF]


@pytest.mark.parametrize("ending", ["start", "stop"])
@pytest.mark.parametrize("bits, istr", [(3, 0x7F), (7, 0x7F), (8, 0x00)])
def test_a_byte_counts_when_scl_falls_after_its_eighth_bit(start, ending, bits, istr):  # B4
    rig = start()
    rig.send(0x40, 0x0E)
    rig.play(rig.host.bits(0x00, bits))
    rig.play(getattr(rig.host, ending)())
    assert rig["istr"] == istr


def test_a_broadcast_writes_registers(start):  # 9.8
    rig = start()
    assert rig.send(0x00, 0x42, 0x0E, 0x33) == [True] * 4
    assert rig["istr"] == 0x33


def test_a_foreign_broadcast_is_refused_up_to_the_next_start(start):  # B6
    rig = start()
    assert rig.send(0x00, 0x43, 0x42, 0x40, 0x0E) == [True, False, False, False, False]
    assert rig.send(0x01) == [False]
    assert rig.send(0x40) == [True]


@pytest.mark.parametrize("scl", [0, 1])
def test_the_timeout_releases_sda(start, scl):  # 9.1
    rig = start()
    rig.send()
    rig.play(rig.host.bits(0x41, 8))
    rig.drive(scl_i=0)
    fell = rig.model.now
    rig.drive(scl_i=scl)
    rig.wait(40 * MS)
    assert rig.changes["sda_oe"] == [(fell, 1), (fell + 30 * MS, 0)]


@pytest.mark.parametrize("config, stall, istr", [(0x4E, 29, 0xFF), (0x4E, 31, 0x7F), (0, 99, 0xFF)])
def test_scl_low_ends_a_transfer_only_with_i2ctoen_set(start, config, stall, istr):  # B7
    rig = start()
    rig.write("CONFIG", config)
    rig.send(0x40, 0x0E)
    rig.play(rig.host.bit(1, stall_low=stall * MS))
    rig.play(rig.host.bits(0xFF, 8))
    assert rig["istr"] == istr


def test_the_two_lines_are_timed_separately(start):  # B7
    rig = start()
    rig.send(0x40, 0x0E)
    rig.play(rig.host.bit(0, stall_high=20 * MS))
    rig.play(rig.host.bit(1, stall_low=20 * MS))
    rig.play(rig.host.bits(0x00, 7))
    assert rig["istr"] == 0x40


def test_low_time_before_i2ctoen_is_set_does_not_count(start):  # B7
    rig = start()
    rig.write("CONFIG", 0x0E)
    rig.send(0x40, 0x02)
    rig.play(rig.host.bits(0x4E, 7))
    rig.play(rig.host.bit(0, stall_high=50 * MS))
    rig.drive(scl_i=0)
    enabled = rig.model.now
    rig.wait(40 * MS)
    assert rig.changes["sda_oe"][-1] == (enabled + 30 * MS, 0)


def test_sda_that_is_low_as_reset_ends_is_no_start(start):
    rig = start(pins={"sda_i": 0})
    assert not rig.play(rig.host.send(0x40))
