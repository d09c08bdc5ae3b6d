import pytest

from ledcore_sim.timescale import MS, US

E2BUSY, BLDACT, E2ERR = 0x80, 0x40, 0x20


def restart(rig, pin="en", level=0):
    rig.drive(**{pin: level})
    rig.drive(**{pin: 1 - level})
    rig.wait(50 * US)


def test_the_option_fills_the_registers_and_their_alternates(start):  # M1, M2
    registers = start(eeprom=bytes(range(0x80, 0x100))).model.registers()
    assert (registers["ISTR"], registers["OSCFREQ"], registers["OCSTAT0"]) == (0xB1, 0x07, 0)
    assert (registers["STR1SET"], registers["ALTSTR1SET"]) == (0xC3C2, 0x03C2)
    assert registers["PWM15"] == registers["ALTPWM15"] == 0x0FFE


def test_the_boot_load_keeps_outputs_off_and_drops_writes(spi):  # M2
    rig = spi("internal", ISTR=0x11, boot=False)
    rig.write(GINT=0)
    assert (rig.read("E2CTRLSTA"), rig["gate"], rig["phi_oe"], rig["istr"]) == (BLDACT, 0, 0, 0x7F)
    rig.shift(0xA0, 0x60, 0x55, end=False)
    rig.wait(50 * US)
    rig.shift()
    assert (rig["E2CTRLSTA"], rig["gate"], rig["phi_oe"], rig["istr"]) == (0, 0xFFFF, 1, 0x11)
    assert (rig["GINT"], rig["PWM0"]) == (0x7F, 512)


@pytest.mark.parametrize("pin, level", [("en", 0), ("rst", 1), ("temp_trip", 1)])
def test_a_stored_byte_outlives_every_reset_even_while_busy(start, pin, level):  # M1, M3
    rig = start()
    rig.write(ISTR=0x33, GINT=0x44, E2ADDR=0x31, E2CTRLSTA=3)
    restart(rig, pin, level)
    assert (rig["istr"], rig["GINT"], rig["E2ADDR"], rig["E2CTRLSTA"]) == (0x33, 0x7F, 0, 0)


def test_a_store_is_busy_for_5_ms_and_0_ends_the_cycle(spi):  # M3, M4
    rig, seen = spi(), []
    rig.write(E2CTRLSTA=3)
    for time in (5001, 5002):
        rig.run_to(time * US)
        seen.append(rig["E2CTRLSTA"])
    rig.write(E2CTRLSTA=0)
    assert (seen, rig["E2CTRLSTA"]) == ([E2BUSY | 3, 3], 0)


def test_command_1_copies_one_byte_back(spi):  # M3
    rig = spi(ISTR=0x21)
    rig.write(ISTR=0, GINT=0)
    rig.write_bytes(0xC0, 0x31, 1)
    assert (rig["istr"], rig["GINT"], rig["E2CTRLSTA"]) == (0x21, 0, 1)


@pytest.mark.parametrize("code", [2, 4, 5, 6, 7])
def test_an_unknown_command_sets_e2err_until_a_good_one(spi, code):  # M4
    rig = spi()
    rig.write(E2CTRLSTA=code)
    assert rig["E2CTRLSTA"] == E2ERR
    rig.write(E2CTRLSTA=0)
    assert rig["E2CTRLSTA"] == 0


@pytest.mark.parametrize("code", [0, 1, 3])
def test_a_command_while_busy_changes_nothing(spi, code):  # M4
    rig = spi()
    rig.write(E2CTRLSTA=3, ISTR=0x33, E2ADDR=0x31)
    rig.write(E2CTRLSTA=code)
    assert (rig["E2CTRLSTA"], rig["istr"]) == (E2BUSY | E2ERR | 3, 0x33)
    rig.wait(5 * MS)
    restart(rig)
    assert rig["istr"] == 0x7F
