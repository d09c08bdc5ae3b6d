"""The MAX16838's options, and its duty limit at frequencies that no bench is built for."""

import math

import pytest

from ledcore import MAX16838, LedcoreError
from ledcore.parts.max16838.options import Options
from ledcore.parts.max16838.timers import Timers


def table(frequency):
    """The least and the most duty of the electrical table."""
    along = (frequency - 200e3) / 1.8e6
    return round(0.87 - 0.04 * along, 9), round(0.95 - 0.04 * along, 9)


@pytest.mark.parametrize("text", ["12.2k", "12.2 kOhm", "12.2k\u03a9", "12.2k\u2126", 12200])
def test_r_rt_sets_the_frequency_by_the_datasheets_formula(text):
    assert MAX16838(r_rt=text).options.frequency == pytest.approx(601_803, abs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r_rt": "12.2k", "frequency": "600kHz"}, "use one of them"),
        ({"r_rt": "3.65k"}, "r_rt 3.65 kOhm is out of range: use 3.671 kOhm to 36.71 kOhm"),
        ({"clock": "20MHz"}, "clock 20 MHz is too slow for 50 ns sync pulses"),
        ({"soft_start": "64.8us"}, "soft_start 64.8 us cannot be met"),
    ],
)
def test_options_that_cannot_work_are_refused_by_name(options, message):
    with pytest.raises(LedcoreError, match=message):
        MAX16838(**options)


@pytest.mark.parametrize("clock", [40e6, 42.3e6, 48e6, 64e6, 100e6])
def test_every_frequency_has_a_duty_limit_inside_the_table(clock):
    for frequency in range(200_000, 2_000_001, 20_000):
        timers, (least, most) = Timers(Options(clock=clock, frequency=frequency)), table(frequency)
        pulse = timers.duty.of(timers.period)
        assert least <= pulse / timers.period
        assert pulse <= (timers.period - pulse) * timers.rest_ratio  # No pulse is left out.
        assert timers.rest_ratio / (timers.rest_ratio + 1) <= most
        exact = timers.period >= 60 or (clock, frequency) == (100e6, 2e6)  # S2
        for percent in range(110, 151):
            cycle = clock / frequency / percent * 100
            shorter, longer = math.floor(cycle), math.ceil(cycle)
            assert shorter >= timers.shortest_cycle
            widest = timers.duty.of(longer)
            assert widest <= (shorter - widest) * timers.rest_ratio
            assert timers.duty.of(shorter) >= least * cycle - (0 if exact else 2)
