"""Boards, clocks and pins: all that `ledcore build` settles before it runs a tool."""

import re
from pathlib import Path

import pytest

from ledcore import LedcoreError
from ledcore.fpga.boards import BOARDS, find_board
from ledcore.fpga.build import Design
from ledcore.fpga.pin_file import pin_file
from ledcore.fpga.pinout import pins_needed
from ledcore.parts.catalog import PARTS

PINS = """\
# Two supplies for one
en = "high"
temp_trip = "low"
temp_warm = "low"
scl = 4
sda = 2
pwm = 47
sink_error = [45, 3, 48, 46]
drain_high = [44, 43, 38, 34]
fltb = 31
gate = [42, 36, 32, 28]
iref = [27, 25, 21, 19]
fbo1 = 26
fbo2 = "unused"
fbi1 = "fbo2"
"""


def design(part, board, pins=None, **settings):
    return Design.of(PARTS[part], find_board(board), settings, pins)


@pytest.fixture
def read(tmp_path):
    def pinout(text, part="msl2042", board="icebreaker", **how):
        (path := tmp_path / "pins.toml").write_text(text, **how)
        return design(part, board, path).pinout

    return pinout


@pytest.mark.parametrize(
    ("name", "board"),
    [
        ("iCEBreaker", "icebreaker"),
        ("upduino", "upduino-v3"),
        ("UPduino v3", "upduino-v3"),
        ("ice40_hx8k_b_evn", "hx8k-breakout"),
        ("hx8k", "hx8k-breakout"),
        ("ulx3s", "ulx3s-85f"),
        ("ULX3S_12F", "ulx3s-12f"),
    ],
)
def test_a_board_is_found_by_the_names_that_people_use(name, board):
    assert find_board(name).name == board


@pytest.mark.parametrize(
    ("board", "pins"),
    [
        ("upduino-v3", ["20", "35", "39", "40", "41"]),  # Oscillator, PLL and RGB LED
        ("hx8k-breakout", ["J3", "B10", "B12", "B5", "A1"]),  # Oscillator, UART and LEDs
        ("ulx3s-12f", ["F4", "E3", "G3", "F3", "H4", "G5"]),  # ESP32
    ],
)
def test_a_header_pin_that_the_board_uses_is_not_free(board, pins):
    assert set(pins) <= BOARDS[board].taken.keys() - BOARDS[board].pins.keys()


@pytest.mark.parametrize("part", PARTS)
def test_every_part_has_a_board_and_its_pin_file_reads_back(part, read):
    boards = [b.name for b in BOARDS.values() if len(b.pins) >= pins_needed(PARTS[part].core)]
    assert boards
    for board in boards:
        pinout = design(part, board).pinout
        assert len(set(pinout.pins.values())) == len(pinout.pins) >= pins_needed(pinout.core)
        assert read(pin_file(pinout), part, board) == pinout


def test_default_pins_stay_where_users_have_wired_them():
    pinout = design("msl2042", "icebreaker").pinout
    assert pinout.places["temp_warm"] == ["low"]
    assert pinout.places["gate"] == ["32", "28", "27", "25"]
    assert "| `gate[2]` | 27 | PMOD2 1 | output | string on |" in pinout.as_markdown()
    assert "| `sda` | 45 | PMOD1A 4 | open drain | I2C data |" in pinout.as_markdown()


def test_the_manual_says_which_part_fits_which_board():
    page = (Path(__file__).parents[2] / "docs/fpga.md").read_text(encoding="utf-8")
    for board in list(BOARDS.values())[:5]:
        fitting = [name for name, p in PARTS.items() if pins_needed(p.core) <= len(board.pins)]
        (row,) = re.findall(rf"(?m)^\| `{board.name}`.*", page)
        assert f"| {len(board.pins)} |" in row
        assert sorted(re.findall(r"\b(?:MSL|MAX)\d+", row)) == sorted(map(str.upper, fitting))


@pytest.mark.parametrize(
    ("board", "asked", "made"),
    [
        ("icestick", 20e6, 19.875e6),
        ("icestick", 48e6, 48e6),
        ("icestick", 16e6, 16.125e6),  # 15.9375 MHz is nearer, and too slow for the core.
        ("icestick", 100e6, 99e6),
        ("ulx3s", 20e6, 20e6),
        ("ulx3s", 24e6, 24e6),
    ],
)
def test_the_core_is_generated_for_the_clock_that_the_pll_makes(board, asked, made):
    result = design("msl2042", board, clock=asked)
    assert result.pll.frequency == result.core.options.clock == made


@pytest.mark.parametrize(("board", "low", "high"), [("hx8k", 533, 1066), ("ulx3s", 400, 800)])
def test_every_allowed_clock_can_be_made(board, low, high):
    for megahertz in (n / 2 for n in range(32, 201, 3)):
        pll = design("msl2041", board, clock=megahertz * 1e6).pll
        assert pll.frequency == pytest.approx(megahertz * 1e6, rel=0.025)
        assert low <= pll.multiplier * pll.board.oscillator / 1e6 <= high


def test_a_pin_file_places_ties_and_chains(read):
    pinout = read(PINS)
    assert (pinout.pins["scl"], pinout.pins["gate_3"], len(pinout.pins)) == ("4", "28", 21)
    assert (pinout.places["en"], pinout.links) == (["high"], {"fbi1": "fbo2"})
    assert "| `en` | tied high |" in pinout.as_markdown()
    assert "`fbi1` is fed by `fbo2`. `fbi2` is grounded." in pinout.as_markdown()
    assert read(PINS.replace("[44, 43, 38, 34]", '"low"')).places["drain_high"] == ["low"] * 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_pin_file_loads_however_it_was_saved_or_typed(read, encoding):
    typed = "# 2 µs\n" + PINS.replace("scl = 4", 'SCL = " 04"').replace('"high"', '"High"')
    assert read(typed, encoding=encoding, newline="\r\n") == read(PINS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("scl = 4", "scl = 2", "pin 2 has both scl and sda"),
        ("[42, 36,", "[42, 42,", r"pin 42 has both gate\[0\] and gate\[1\]"),
        ("scl = 4", "scl = 35", "scl = 35 is the oscillator's: use 4, 2, 47"),
        ("[42,", "[14,", r"gate\[0\] = 14 is wired to the board's spi_flash"),
        ("scl = 4", "scl = 99", "scl = 99 is not a header pin of icebreaker"),
        ("scl = 4", "scl = true", "scl = True is not a header pin"),
        ("scl = 4", "scl = 4.0", "scl = 4.0 is not a header pin"),
        ("[42,", '["high",', 'is not a header pin of icebreaker: use .* or "unused"'),
        ("scl = 4", 'scl = "unused"', '"low" or "high"'),
        ("[42, 36, 32, 28]", "[42, 36]", "gate takes 4 pins, not 2"),
        ("scl = 4", "", "nothing is given for scl"),
        ("scl = 4", "sck = 4", "msl2042 has no pad 'sck': use en, "),
        ("scl = 4", "scl = 4\nSCL = 23", "'scl' is given twice"),
        ("scl = 4", "scl = A1", r"line 5, column 7\): write TOML lines like"),
        ("scl = 4", 'scl = 4\nboard = "upduino"', "the pins are for upduino-v3"),
        ('fbi1 = "fbo2"', "fbi1 = 23", "fbi1 = 23 will not do: use ground or fbo2"),
        ('fbi1 = "fbo2"', 'fbi1 = "fbo1"', "fbi1 is fed by its own output"),
        ('fbi1 = "fbo2"', 'fbi1 = "fbo2"\nfbi2 = "fbo1"', "fbi1 is fed by its own output"),
    ],
)
def test_a_wrong_pin_file_is_refused_by_name(read, old, new, message):
    with pytest.raises(LedcoreError, match=f"^'.*pins.toml': .*{message}"):
        read(PINS.replace(old, new))


def test_the_manuals_pin_file_loads(read):
    page = (Path(__file__).parents[2] / "docs/fpga.md").read_text(encoding="utf-8")
    assert read(re.search(r"(?s)```toml\n(.*?)```", page)[1], "msl2041").links == {"fbi1": "fbo2"}
