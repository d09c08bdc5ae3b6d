"""The MSL2160, MSL2161 and MSL3085 as Python objects. Figures are typed from the briefs."""

import pytest

from ledcore import MSL2160, MSL2161, MSL3085, LedcoreError
from ledcore.regmap import HIGH, LOW

# Address: default, writable bits, and the field of each bit from D7 down. X*3 is X three times.
SHARED = {
    0x02: (0x0D, 0x8F, "SLEEP -*3 FLDBKEN STRSCDLY*3"),
    0x03: (0x27, 0x3F, "- - I2CTOEN PHIMAXFEN GSCMAXFEN STRSCFEN STROCFEN FBOOCFEN"),
    0x06: (0x00, 0x00, "FLTBDRV - - PHIMAXFLT GSCMAXFLT STRSCFLT STROCFLT FBOOCFLT"),
    0x0F: (0x04, 0x07, "-*5 OSCFREQ*3"),
    0x10: (0x49, 0xFF, "HDRMSTEP*2 RECALDLY*2 SETTLE*2 IERRCONF*2"),
    0x11: (0x1A, 0xFF, "INCRSTEP*2 DECRSTEP*2 INITPWM ACAL100 ACALEN ICHKDIS"),
    0x13: (0x00, 0x00, "FBODAC1*8"),
    0x14: (0x00, 0x00, "FBODAC2*8"),
    0x20: (0x00, 0x8F, "GSCCHKSEL -*3 GSCMAXEN GSCPOL GSCPHISYNCEN GSCINTEN"),
    0x21: (0x50, 0xFF, "GSCCNTR*8"),
    0x22: (0x00, 0xFF, "GSCCNTR*8"),
    0x23: (0x03, 0x1F, "-*3 GSCMUL*5"),
    0x24: (0x00, 0xFF, "GSCDIV*8"),
    0x25: (0xAE, 0xFF, "GSCMAX*8"),
    0x26: (0x00, 0xFF, "GSCMAX*8"),
    0x27: (0x00, 0x87, "PHICHKSEL -*4 PHIMAXEN PHIPOL PHIINTEN"),
    0x28: (0xB0, 0xFF, "PHICNTR*8"),
    0x29: (0x28, 0xFF, "PHICNTR*8"),
    0x2A: (0x00, 0x1F, "-*3 PHIMUL*5"),
    0x2B: (0x34, 0xFF, "PHIMAX*8"),
    0x2C: (0x10, 0xFF, "PHIMAX*8"),
    0x2D: (0x99, 0xFF, "GINTPLUS1EN GINTEN ALTEN OVRFLOZEN OVRFLOEN PWMGLBLEN PWMDIRECT PWMEN"),
    0x2E: (0x07, 0x0F, "-*4 EXTALTEN PHOVRFLOZEN PHOVRFLOEN PHADLYEN"),
    0x2F: (0x7F, 0xFF, "GINT*8"),
    0x30: (0x5F, 0xFF, "ALTGINT*8"),
    0x31: (0x7F, 0xFF, "ISTR*8"),
    0x32: (0x00, 0x00, "PHIMAXERRCNT*3 PHIMAX1FLT PHISIGFLT GSCSIGFLT PHICNTRFLT GINTMULERR"),
    0x33: (0x00, 0x00, "PHICNTRMAX - - PHIPCNT*5"),
    0x34: (0x00, 0x00, "GSCPCNT*8"),
    0x35: (0x00, 0x00, "-*3 GSCPCNT*5"),
    0xC0: (0x00, 0x7F, "- E2ADDR*7"),
    0xC1: (0x00, 0x07, "E2BUSY BLDACT E2ERR - - RWCTRL*3"),
}
THREE_OPTIMIZERS = {
    0x12: (0x0F, 0x0F, "-*4 FBO3OCEN FBO2OCEN FBO1OCEN FBOEN"),
    0x15: (0x00, 0x00, "FBODAC3*8"),
    0x16: (0x00, 0x00, "FBO3OC FBO2OC FBO1OC FBO3ACT FBO2ACT FBO1ACT FBOCAL FBOINITCAL"),
}
TWO_OPTIMIZERS = {
    0x12: (0x03, 0x07, "-*5 FBO2OCEN FBO1OCEN FBOEN"),
    0x16: (0x00, 0x00, "- FBO2OC FBO1OC - FBO2ACT FBO1ACT FBOCAL FBOINITCAL"),
}
each_part = pytest.mark.parametrize("part", [MSL2160, MSL2161, MSL3085])


def per_string(present):
    """The rows for the strings whose bits are set in `present`."""
    rows = {}
    for start, name in {0x00: "STR{}EN", 0x04: "FEN{}", 0x07: "OC{}", 0x09: "SC{}"}.items():
        for half, mask in enumerate(present.to_bytes(2, "little")):
            bits = [name.format(8 * half + n) if mask >> n & 1 else "-" for n in range(7, -1, -1)]
            writable = mask if start < 0x07 else 0
            rows[start + half] = (writable, writable, " ".join(bits))
    tables = {0x40: ("PHDLY", 0), 0x60: ("PWM", 2), 0x80: ("ALTPHDLY", 0), 0xA0: ("ALTPWM", 2)}
    for n in (n for n in range(16) if present >> n & 1):
        for start, (name, high) in tables.items():
            rows[start + 2 * n] = (0x00, 0xFF, f"{name}{n}*8")
            rows[start + 2 * n + 1] = (high, 0x0F, f"-*4 {name}{n}*4")
        rows[0x41 + 2 * n] = (0x40, 0xCF, f"FBOSET{n}*2 - - PHDLY{n}*4")
    return rows


def spelt_out(bits):
    runs = (word.partition("*") for word in bits.split())
    return [name for name, _, times in runs for _ in range(int(times or 1))]


def fields_by_bit(register):
    names = ["-"] * 8
    for field in register.fields:
        names[field.bits] = [field.name.removesuffix(LOW).removesuffix(HIGH)] * field.width
    return names[::-1]


@pytest.mark.parametrize(
    ("part", "strings", "optimizers"),
    [
        (MSL2160, 0xFFFF, THREE_OPTIMIZERS),
        (MSL2161, 0xFFFF, THREE_OPTIMIZERS),
        (MSL3085, 0x5A55, TWO_OPTIMIZERS),
    ],
)
def test_the_register_map_is_the_briefs(part, strings, optimizers):
    printed = SHARED | optimizers | per_string(strings)
    assert {
        each.address: (each.reset, each.writable, fields_by_bit(each)) for each in part().registers
    } == {address: (*row[:2], spelt_out(row[2])) for address, row in printed.items()}


@pytest.mark.parametrize(
    ("part", "bus_in", "bus_out", "strings", "fbi", "fbo"),
    [
        (MSL2160, "sck mosi csb", "miso miso_oe", "[15:0]", 3, 3),
        (MSL2161, "scl_i sda_i", "sda_oe", "[15:0]", 3, 3),
        (MSL3085, "scl_i sda_i", "sda_oe", "[7:0]", 1, 2),
    ],
)
def test_the_ports_keep_their_order(part, bus_in, bus_out, strings, fbi, fbo):
    inputs = ["fbi1[7:0] fbi_grounded", "fbi1[7:0] fbi2[7:0] fbi3[7:0] fbi_grounded[2:0]"][fbi > 1]
    outputs = " ".join(["fbo1[7:0]", "fbo2[7:0]", "fbo3[7:0]"][:fbo])
    assert " ".join(port.label for port in part.ports()) == (
        f"clk rst en temp_trip temp_warm addr[2:0] {bus_in} pwm phi_i gsc_i sink_error{strings} "
        f"drain_high{strings} {inputs} {bus_out} fltb_oe phi_o phi_oe gsc_o gsc_oe gate{strings} "
        f"foldback{strings} istr[7:0] {outputs}"
    )


@each_part
def test_the_options_keep_their_defaults(part):
    assert {row.name: row.value for row in part().options.rows()} == {
        "clock": "24 MHz",
        "address": "0x50",
        "eeprom": "printed defaults",
        "bus_timeout": "30 ms",
        "step_hold": "4 ms",
        "recalibration": "1 s",
        "open_verify": "4 ms",
        "store_time": "5 ms",
        "longest_period": "50 ms",
        "idle_optimizer": "max_supply",
    }


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"clock": "20MHz"}, "too slow for the 23 MHz oscillator: use 24 MHz to 100 MHz"),
        ({"address": 0x71}, "address 0x71 is out of range: use 0x08 to 0x70"),
        ({"step_hold": "4.1us"}, "step_hold 4.1 us cannot be met .* use 4 us or 4.2 us"),
        ({"blanking": "2us"}, "unknown option 'blanking': use clock, address, eeprom, "),
    ],
)
def test_a_bad_option_is_refused_with_the_way_out(settings, message):
    with pytest.raises(LedcoreError, match=message):
        MSL2161(**settings)
