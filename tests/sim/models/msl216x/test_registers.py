import pytest

from ledcore_sim.timescale import MS, US

# The MSL2160's Table 5, continued from the MSL3085's Table 3.
DEFAULTS = bytes.fromhex(
    "FF FF 0D 27 FF FF 00 00 00 00 00 00 00 00 00 04"
    "49 1A 0F 00 00 00 00 00 00 00 00 00 00 00 00 00"
    "00 50 00 03 00 AE 00 00 B0 28 00 34 10 99 07 7F"
    "5F 7F 00 00 00 00 00 00 00 00 00 00 00 00 00 00"
    + "00 40" * 16
    + "00 02" * 16
    + "00 00" * 16
    + "00 02" * 16
    + "00" * 64
)
# The bits that the MSL2160's Table 4 names in registers that are not read-only.
WRITABLE = bytes.fromhex(
    "FF FF 8F 3F FF FF 00 00 00 00 00 00 00 00 00 07"
    "FF FF 0F 00 00 00 00 00 00 00 00 00 00 00 00 00"
    "8F FF FF 1F FF FF FF 87 FF FF 1F FF FF FF 0F FF"
    "FF FF 00 00 00 00 00 00 00 00 00 00 00 00 00 00" + "FF CF" * 16 + "FF 0F" * 48 + "7F"
)
FBOSTATUS, FBO1ACT_AND_INITCAL = 0x16, 0x05


def on_msl3085(image, fboctrl2):
    image = bytearray(image)
    image[0:2] = image[4:6] = 0x55, 0x5A
    image[0x12] = fboctrl2
    for address in range(0x40, 0xC0):
        if address // 2 % 16 not in (0, 2, 4, 6, 9, 11, 12, 14):
            image[address] = 0
    return image


@pytest.mark.parametrize("part", ["msl2160", "msl2161", "msl3085"])
def test_the_map_reads_its_printed_defaults(start, part):  # M1, R9
    expected = on_msl3085(DEFAULTS, 0x03) if part == "msl3085" else bytearray(DEFAULTS)
    expected[FBOSTATUS] = FBO1ACT_AND_INITCAL
    assert start(part=part).read_bytes(0, 256) == list(expected)


@pytest.mark.parametrize("part", ["msl2160", "msl3085"])
def test_only_named_bits_take_a_write(start, part):  # B5, R9
    rig = start(part=part)
    rig.write_bytes(0, *[0xFF] * 0xC1)
    rig.read("FLTSTATUS")  # GSC was lost for a moment
    expected = on_msl3085(WRITABLE, 0x07) if part == "msl3085" else bytearray(WRITABLE)
    expected[0x32] = 0x01  # GINTMULERR, as these values overflow
    assert [rig.model.peek(address) for address in range(0xC1)] == list(expected)


def test_registers_are_named_with_a_pair_as_one_value(start):
    registers = start(part="msl3085").model.registers()
    assert (registers["PHICNTR"], registers["ALTPWM14"], registers["GSCMAX"]) == (10416, 512, 174)
    assert not {"PWM1", "FBODAC3"} & registers.keys()


def test_the_address_is_the_option_plus_the_strap(start):  # R1
    rig = start(address=0x28, pins={"addr": 5})
    assert [address for address in range(1, 128) if rig.send(address << 1)[0]] == [0x2D]


def test_an_i2c_broadcast_reaches_any_address(start):  # R1
    rig = start(pins={"addr": 7})
    assert (rig.send(0x00, 0x42, 0x31, 0x12), rig["istr"]) == ([True] * 4, 0x12)


@pytest.mark.parametrize(
    "settings, timeout", [({}, 30 * MS), ({"OSCFREQ": 0}, 37_500 * US), ({"FLTEN": 0x07}, None)]
)
def test_the_bus_times_out_after_600000_cycles_with_i2ctoen(start, settings, timeout):  # B7
    rig = start(**settings)
    rig.play(rig.host.start())
    rig.play(rig.host.bits(0xA0, 8))
    rig.drive(scl_i=0, sda_i=1)
    rig.wait(50 * MS)
    expected = [] if timeout is None else [pytest.approx(timeout / US, abs=10)]
    assert rig.edges("sda_oe")[1:] == expected


@pytest.mark.parametrize("name", ["GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "PWM3", "ALTSTR9SET"])
def test_a_low_byte_waits_for_its_high_byte(start, name):  # R3
    rig = start()
    before = rig[name]
    rig.send(0xA0, rig.addresses[name], 0x23)
    assert rig[name] == before
    rig.play(rig.host.send(0x01))
    assert rig[name] == 0x123


@pytest.mark.parametrize("ending", ["stop", "start", "timeout"])
def test_a_low_byte_acts_alone_when_the_message_ends(start, ending):  # R3
    rig = start()
    rig.send(0xA0, 0x60, 0x23)
    if ending == "timeout":
        rig.drive(scl_i=0)
        rig.wait(31 * MS)
    else:
        rig.play(getattr(rig.host, ending)())
    assert rig["PWM0"] == 0x223


def test_either_byte_of_a_pair_can_be_written_alone_over_spi(spi):  # R3
    rig = spi()
    rig.write_bytes(0x60, 0x23)
    assert rig["PWM0"] == 0x223
    rig.write_bytes(0x61, 0x05)
    assert rig["PWM0"] == 0x523


def test_a_burst_reads_one_value_of_gscpcnt(spi):  # R4
    rig = spi("internal", PHICTRL=0)
    rig.pulse("phi_i", 0.5, 255.5)
    rig.wait(US)
    assert rig.shift(0xA1, 0x34, 0, 0, end=False)[3:] == [0xFF]
    rig.pulse("phi_i", 511.5)
    rig.wait(US)
    assert (rig.shift(0), rig.read_bytes(0x35, 1)) == ([0x00], [0x01])


@pytest.mark.parametrize("mode", [0, 3])
def test_spi_drives_miso_only_for_the_data_of_a_read(spi, mode):  # R5, R7
    rig = spi()
    assert rig.shift(0xA0, 0x2F, 0x12, 0xC5, mode=mode) == [None] * 4
    assert rig.shift(0xA1, 0x2F, 0, 0, 0, mode=mode) == [None, None, None, 0x12, 0xC5]
    assert rig["miso_oe"] == 0


def test_an_spi_burst_wraps(spi):  # R5
    rig = spi()
    rig.write_bytes(0xFF, 0x11, 0x22)
    assert rig.read_bytes(0xFF, 2) == [0x00, 0x22]


def test_an_spi_byte_that_is_cut_short_changes_nothing(spi):  # R5
    rig = spi()
    rig.shift(0xA0, 0x30, 0x12, 0x34, bits=31)
    assert (rig["ALTGINT"], rig["ISTR"]) == (0x12, 0x7F)


@pytest.mark.parametrize(
    "head, istr",
    [
        ([0xA6], 1),
        ([0, 0x42], 1),
        ([0xA0], 0x7F),
        ([0xA1], 0x7F),
        ([0, 0x43], 0x7F),
        ([1, 0x42], 0x7F),
    ],
)
def test_spi_heeds_only_its_address_and_the_broadcast(spi, head, istr):  # R5, R6
    rig = spi(pins={"addr": 3})
    assert (set(rig.shift(*head, 0x31, 1, 1)), rig["istr"]) == ({None}, istr)


def test_an_spi_frame_under_way_as_reset_ends_is_ignored(spi):  # R6
    rig = spi(pins={"csb": 0})
    rig.write(ISTR=1)
    assert rig["istr"] == 0x7F
    rig.write(ISTR=1)
    assert rig["istr"] == 1


@pytest.mark.parametrize("bits, left", [(32, 1), (39, 1), (40, 0)])
def test_an_spi_read_clears_only_what_it_clocks_out(spi, bits, left):  # R8
    rig = spi("direct", pins={"pwm": 1, "drain_high": 1})
    rig.wait(MS)
    rig.shift(0xA1, 0x08, 0, 0, 0, bits=bits)
    assert rig["SCSTAT0"] == left


def test_the_msl3085_packs_its_strings_into_eight_bits(start):  # R9
    rig = start("direct", part="msl3085", STRINGEN0=0x04, pins={"pwm": 1, "drain_high": 0x20})
    assert rig["gate"] == 0b1111_0010
    rig.wait(MS)
    assert (rig["gate"], rig["SCSTAT1"]) == (0b1101_0010, 1 << 11 - 8)
