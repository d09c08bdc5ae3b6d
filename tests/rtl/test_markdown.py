"""The manual's table of a map that has registers for each string."""

from ledcore import MSL2042, MSL2161, MSL3085
from ledcore.export.markdown import registers


def test_the_strings_share_a_row_and_the_optimizers_do_not():
    table = registers(MSL2161())
    assert "| 0x61 + 2n | PWMn_H | 0x02 | 3:0 | PWMn_H |" in table
    assert "| 0x01 | STRINGEN1 | 0xFF | 7:0 | STR15EN to STR8EN | read, write | 1 lets" in table
    assert "| 0x15 | FBODAC3 |" in table
    assert "PWM5" not in table


def test_missing_strings_leave_gaps_in_the_bits():
    table = registers(MSL3085())
    assert "| 0x5A | 6, 4, 3, 1 | STR14EN to STR9EN |" in table
    assert "| 0x60 + 2n | PWMn_L |" in table


def test_what_is_assumed_has_a_column_where_there_is_any():
    assert "16 + code MHz | every code but the default |" in registers(MSL2161())
    assert "Assumed" not in registers(MSL2042())
