"""Option `eeprom`: Intel HEX and TOML images."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledcore import MSL2161, MSL3085, LedcoreError

END = ":00000001FF\n"
HEX = ":0100310040" "8E\n" ":02006200BC0A" "D6\n" + END  # fmt: skip
TOML = "# 25 % of full scale, 4 µs\nISTR\xa0= 0x40\nPWM1 = 2748\n"
CHANGES = {0x31: 0x40, 0x62: 0xBC, 0x63: 0x0A}
DEFAULTS = MSL2161().registers.reset_values(128)


def record(address, *data, kind=0):
    body = bytes([len(data), address >> 8, address & 0xFF, kind, *data])
    return f":{body.hex().upper()}{-sum(body) & 0xFF:02X}\n"


def changes(image):
    return {at: byte for at, byte in enumerate(image) if byte != DEFAULTS[at]}


@pytest.fixture
def load(tmp_path):
    def read(content, name="image", part=MSL2161):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return part.option_set(eeprom=path).eeprom

    return read


@pytest.mark.parametrize(
    "text", [HEX, HEX.lower(), f"\n {HEX}\n\x1a", TOML, f"version = 1\n{TOML}"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_changes_what_it_names_however_it_was_saved(load, text, encoding, newline):
    assert changes(load(text.replace("\n", newline).encode(encoding))) == CHANGES


def test_a_whole_image_is_taken_as_it_is(load):
    text = record(0, 0, 0, kind=4) + record(0, *range(64)) + record(64, *range(64, 128)) + END
    assert load(text) == bytes(range(128))


def test_the_header_of_a_generated_file_gives_the_image_back(load):
    options = MSL2161(eeprom=load(TOML)).options
    assert MSL2161(**{row.name: row.value for row in options.rows()}).options == options


def test_the_msl3085_has_its_own_defaults_and_strings(load):
    assert load("PWM9 = 1", part=MSL3085)[:2] == b"\x55\x5a"
    with pytest.raises(LedcoreError, match="line 1: this part has no register 'PWM1'"):
        load("PWM1 = 1", part=MSL3085)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEX.replace("D6", "D7"), "line 2: the checksum is wrong"),
        (HEX.replace("BC0A", "BC"), "line 2: the record's length does not match"),
        (HEX.replace("BC", "BG"), "line 2: this is not an Intel HEX record"),
        (HEX.replace("BC", "Bé"), "line 2: this is not an Intel HEX record"),
        (HEX.replace("\n:02", "\n\n02"), "line 3: this is not an Intel HEX record"),
        (record(0, 1, kind=9) + END, "line 1: the record's type is unknown"),
        (record(5, 1) + record(4, 1, 2) + END, "line 2: an address is given a second time"),
        (record(0, 1) + record(0x7F, 1, 2) + END, "line 2: address 0x80 is beyond the EEPROM"),
        (record(0, 0, 1, kind=4) + record(0, 1) + END, "line 2: address 0x10000 is beyond"),
        (HEX.removesuffix(END), "line 2: the file stops before the record :00000001FF"),
        (HEX + HEX, "line 4: text follows the end-of-file record"),
        (END, "line 1: the file holds no data"),
        ("ISTR = 1\nGINT 2", "not valid TOML: .*line 2"),
        ("ISTR = 1\nISTR = 2", "not valid TOML: .*line 2"),
        ("\nistr = 1", "line 2: this part has no register 'istr': did you mean ISTR"),
        ("GINT = 1\nISTR = 256", "line 2: ISTR cannot be 0x100: use only the bits in 0xff"),
        ("PWM0 = 4096", "line 1: PWM0 cannot be 0x1000: use only the bits in 0xfff"),
        ("ISTR = -1", "line 1: ISTR cannot be -0x1"),
        ("ISTR = true", "line 1: ISTR is not a whole number"),
        ("[ISTR]\na = 1", "line 1: ISTR is not a whole number"),
        ("SLEEP = 1", "line 1: SLEEP is only part of a register: give the whole of CONFIG"),
        ("OCSTAT0 = 1", "line 1: OCSTAT0 is not kept in the EEPROM"),
        ("ALTPWM0 = 1", "line 1: ALTPWM0 is not kept in the EEPROM"),
        ("NEW = 1\nversion = 2", "line 2: version 2 is newer than 1: upgrade ledcore"),
        (" \n", "the file is empty"),
        pytest.param("#" * 100_001, "the file is over 100 kB", id="huge"),
        pytest.param(b"\xff" * 128, "the file is not text", id="binary"),
        (HEX.encode("utf-16")[:-1], "the file is not whole UTF-16"),
    ],
)
def test_a_damaged_or_oversized_image_is_refused_by_line_and_cause(load, text, message):
    with pytest.raises(LedcoreError, match=f"^eeprom '.*image': {message}"):
        load(text)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("no/such.hex", "cannot read it .No such file"),
        (".", "cannot read it .Is a directory"),
        (bytes(129), "has 129 bytes: give exactly 128"),
        (7, "7 is not an image"),
    ],
)
def test_what_is_no_image_is_refused(value, message):
    with pytest.raises(LedcoreError, match=message):
        MSL2161(eeprom=value)


@settings(max_examples=300, deadline=None)
@given(at=st.integers(0, len(HEX) - 1), put=st.binary(max_size=1), keep=st.booleans())
def test_no_damage_to_one_character_of_a_hex_file_goes_unnoticed(tmp_path_factory, at, put, keep):
    path = tmp_path_factory.getbasetemp() / "damaged.hex"
    path.write_bytes(HEX[:at].encode() + put + HEX[at + (not keep) :].encode())
    try:
        image = MSL2161.option_set(eeprom=path).eeprom
    except LedcoreError as error:
        assert "\n" not in str(error)
    else:
        assert changes(image) == CHANGES
