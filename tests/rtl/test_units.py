import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledcore import LedcoreError
from ledcore.units import cycles_covering, cycles_within, format_quantity, parse_quantity


@pytest.mark.parametrize(
    "text", ["4ms", "4 ms", " 4ms ", "4000us", "4000µs", "4000μs", "0.004", "4e-3s", "4m", 0.004]
)
def test_a_duration_may_be_written_in_any_usual_way(text):
    assert parse_quantity("hold", text, "s") == pytest.approx(0.004)


@pytest.mark.parametrize(
    "text", ["", "ms", "4,5ms", "4 MHz", "4ms later", "h", "nan", "1e999", True, None, 10**400]
)
def test_anything_else_is_refused_by_name(text):
    with pytest.raises(LedcoreError, match=r"hold .* is not a number of s: write it like 4 ms"):
        parse_quantity("hold", text, "s")


@given(st.floats(1e-9, 1e9))
def test_a_formatted_quantity_reads_back(value):
    assert parse_quantity("", format_quantity(value, "s"), "s") == pytest.approx(value, rel=1e-11)


def test_rounding_error_does_not_cost_a_cycle():
    assert cycles_covering(50e-9, 100e6) == cycles_within(50e-9, 100e6) == 5
    assert cycles_covering(30e-3, 20e6) == cycles_within(30e-3, 20e6) == 600_000
    assert (cycles_within(120e-9, 20e6), cycles_covering(120e-9, 20e6)) == (2, 3)
