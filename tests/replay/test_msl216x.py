"""The MSL2160's SPI, and what the MSL2161 and MSL3085 add on I2C."""

from pathlib import Path

import pytest

from ledcore_sim.timescale import MS, NS, US

WRITE, READ, ISTR, PWM0, PWMCTRL0 = 0xA0, 0xA1, 0x31, 0x60, 0x2D


@pytest.fixture
def spi(wires):
    bus = wires(CSB=1, SCK=0, MOSI=0, MISO=1)
    bus.half = 100 * NS
    return bus


@pytest.mark.parametrize("mode", [0, 3])
def test_spi_frames_are_named_and_answered(replayed, spi, engine, mode):
    spi.frame(WRITE, PWM0, 0x34, 0x02, mode=mode).frame(0x00, 0x42, ISTR, 0x40, mode=mode)
    spi.frame(READ, PWM0, 0, answers=[0x34, 0x02], mode=mode).frame(0xA2, ISTR, 0x11, mode=mode)
    result = replayed(spi.frame(READ, ISTR, 0, answers=[0x41]), part="msl2160", engine=engine)
    named = [[byte.get("register") for byte in each["data"]] for each in result["transactions"]]
    assert named[2:] == [[None, None, "PWM0_L", "PWM0_H"], [None, None], [None, None, "ISTR"]]
    assert [each["text"] for each in result["differences"]] == [
        "For ISTR the chip gave 0x41, and the core would give 0x40."
    ]
    assert (result["registers"]["PWM0"], result["registers"]["ISTR"]) == (0x234, 0x40)
    assert (result["warnings"], result["bus_drives"]) == ([], 2)


def test_csb_may_change_in_the_sample_of_the_first_and_the_last_clock(replayed, spi, engine):
    spi.wait(US)
    bits = [int(bit) for bit in f"{WRITE:08b}{ISTR:08b}{0x55:08b}"]
    for index, bit in enumerate(bits):
        spi.set(US, SCK=0).set(US, SCK=1, MOSI=bit, CSB=int(index == len(bits) - 1))
    result = replayed(spi, part="msl2160", engine=engine)
    assert result["transactions"][0]["data"][1]["fields"] == {"ISTR": 0x55}
    assert result["registers"]["ISTR"] == 0x55


def test_frames_that_the_recording_cuts_are_noted(replayed, spi, engine):
    spi.frame(0x55, WRITE, ISTR, 0x11).frame(WRITE, 0x2F, 0x22).frame(WRITE, 0x30, 0x33, 0x44)
    header, *rows = spi.csv().splitlines()
    result = replayed("\n".join([header, *rows[18:-8]]), part="msl2160", engine=engine)
    assert [each["end"] for each in result["transactions"]] == ["stop", "cut"]
    registers = [result["registers"][name] for name in ("GINT", "ALTGINT", "ISTR")]
    assert registers == [0x22, 0x33, 0x7F]
    assert sum("inside a transaction" in note for note in result["notes"]) == 2


def test_without_miso_reads_are_named_but_not_compared(ledcore, saved, spi):
    table = spi.frame(READ, ISTR, 0, answers=[0x00]).csv().replace("MISO", "other")
    status, output, _ = ledcore("replay", saved(table), "--part", "msl2160", "--engine", "model")
    assert (status, "ISTR = ??" in output, "called miso" in output) == (0, True, True)


def test_frames_for_another_address_alone_name_the_option(replayed, spi):
    result = replayed(spi.frame(0x80, ISTR, 0x11), part="msl2160")
    assert [each["option"] for each in result["differences"]] == ["address=0x40"]
    assert result["bus_drives"] == 0


def test_every_figure_of_the_spi_timing_is_checked(replayed, spi, found):
    spi.half = 5 * NS
    spi.frame(WRITE, ISTR, 0x55).frame(WRITE, ISTR, 0x55)
    assert set(found(replayed(spi.sr(10**9), part="msl2160"), "warnings")) == {
        *("SCK period", "SCK low time", "SCK high time", "MOSI set-up time", "MOSI hold time"),
        *("CSB set-up time", "CSB hold time", "CSB high time"),
    }


def test_a_default_that_differs_names_the_eeprom(replayed, bus):
    bus.read(ISTR, 0x40, address=0x50)
    assert [each["option"] for each in replayed(bus, part="msl2161")["differences"]] == ["eeprom"]
    Path("image.toml").write_text("ISTR = 0x40")
    assert replayed(bus, "--set", "eeprom=image.toml", part="msl2161")["agrees"]


def test_the_strap_adds_to_the_address(replayed, bus):
    bus.write(ISTR, 0x40, address=0x52)
    result = replayed(bus, "--map", "addr1=high", part="msl3085")
    assert (result["agrees"], result["registers"]["ISTR"]) == (True, 0x40)


def test_only_zeros_may_be_written_across_a_gap(replayed, bus, found):
    bus.write(PWM0, 0x10, 0x00, 0x00, 0x01, address=0x50)
    assert found(replayed(bus, part="msl3085"), "warnings") == ["0x63"]


def test_status_says_what_it_depends_on(replayed, bus):
    bus.read(0x07, 0x01, address=0x50).read(0x34, 0x65, address=0x50)
    opened, counted = replayed(bus, part="msl2161")["unrecorded"]
    assert "on sink_error, drain_high, phi and gsc" in opened["text"]
    assert "on phi and gsc" in counted["text"]


def test_the_msl3085s_gates_have_the_datasheets_numbers(replayed, wires, found):
    def run(lag):
        board = wires(SCL=1, SDA=1, PWM=0, G9=0, FLTB=1)
        board.write(PWMCTRL0, 0x03, address=0x50).pulses(6, MS, 200 * US, PWM=0, G9=lag)
        return replayed(board, part="msl3085")

    assert run(9 * MS // 16)["agrees"]
    assert set(found(run(4 * MS // 16), "differences")) == {"gate9"}
