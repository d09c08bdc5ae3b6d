import random

import pytest

from ledcore_sim.timescale import MS, NS, US


def test_each_gate_follows_its_own_input(start):  # D1
    rig = start()
    rig.pulses(1, 50 * NS, US, pwm=0b0101)
    rig.pulses(1, 50 * NS, US, pwm=0b1000)
    assert rig.changes["gate"] == [(0, 0b0101), (50 * NS, 0), (US, 0b1000), (1050 * NS, 0)]


def test_stringen_and_sleep_turn_gates_off(start):  # D1
    rig = start(pins={"pwm": 0b1111})
    rig.write("STRINGEN", 0b0110)
    rig.write("CONFIG", 0x4F)
    rig.write("CONFIG", 0x4E)
    assert [gate for _, gate in rig.changes["gate"]] == [0b1111, 0b0110, 0, 0b0110]


@pytest.mark.parametrize("period", [20 * US, 5 * MS, 50 * MS])
def test_strings_lag_by_quarters_and_keep_every_width(start, period):  # D2, D3
    rig = start("msl2042")
    widths = [period * percent // 100 for percent in (50, 1, 99, 1, 25, 75, 99, 50)]
    for width in widths:
        rig.pulses(1, width, period)
    rig.wait(period)
    for string in range(4):
        rises = [0] + [n * period + string * period // 4 for n in range(1, len(widths))]
        assert rig.edges(string) == [
            edge
            for rise, width in zip(rises, widths, strict=True)
            for edge in ((rise, 1), (rise + width, 0))
        ]


def test_below_20_hz_all_strings_follow_the_input(start):  # D3
    rig = start("msl2042")
    rig.pulses(4, 10 * MS, 51 * MS)
    assert [gate for _, gate in rig.changes["gate"]] == [0b1111, 0] * 4


def test_a_long_steady_level_forgets_the_period(start):  # D3
    rig = start("msl2042")
    rig.pulses(3, MS, 4 * MS)
    rig.pulses(1, 60 * MS, 61 * MS)
    assert rig.changes["gate"][-2:] == [(15 * MS, 0b1111), (72 * MS, 0)]


def test_an_input_that_is_high_as_reset_ends_has_not_risen(start):
    rig = start("msl2042", pins={"pwm": 1})
    rig.pulses(3, MS, 4 * MS)
    assert [time for time, level in rig.edges(1) if level] == [0, 4 * MS, 9 * MS]


def test_the_period_is_measured_in_sleep(start):
    rig = start("msl2042")
    rig.write("CONFIG", 0x4F)
    rig.pulses(2, 100 * US, MS)
    rig.write("CONFIG", 0x4E)
    rig.drive(pwm=1)
    assert rig["gate"] == 0b0001


def test_reset_forgets_the_period(start):
    rig = start("msl2042")
    rig.pulses(2, 100 * US, MS)
    rig.drive(en=0)
    rig.pulses(2, 100 * US, MS)
    rig.drive(en=1)
    rig.drive(pwm=1)
    assert rig["gate"] == 0b1111


@pytest.mark.parametrize("old, new", [(40 * MS, 20 * US), (20 * US, 40 * MS), (4 * MS, 3 * MS)])
def test_a_new_frequency_is_right_within_three_periods(start, old, new):  # D4
    rig = start("msl2042")
    rig.pulses(3, old // 2, old)
    rig.pulses(4, new // 8, new)
    rise = 3 * old + 3 * new + 3 * new // 4
    assert rig.edges(3)[-2:] == [(rise, 1), (rise + new // 8, 0)]


@pytest.mark.parametrize("level", [0, 1])
def test_all_strings_equal_a_steady_input_within_a_period(start, level):  # D5
    chance = random.Random(level)
    for _ in range(20):
        rig = start("msl2042")
        for _ in range(6):
            period = round(20 * US * 2500 ** chance.random())
            rig.pulses(1, chance.randrange(1, period), period)
        rig.drive(pwm=1)
        rig.wait(US)
        rig.drive(pwm=level)
        rig.wait(period)
        assert rig["gate"] == 0b1111 * level
