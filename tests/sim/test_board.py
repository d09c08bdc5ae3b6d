"""Expected values are worked from the datasheet's sections 7.2 to 7.6."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledcore.errors import LedcoreError
from ledcore_sim.board import Board, LedString, Supply
from ledcore_sim.timescale import MS, NS, US

STRINGS = {n: LedString(leds=10, vf=vf) for n, vf in enumerate([3.5, 3.6, 3.7, 3.55])}


def supply(strings=(0, 1, 2, 3), **changes):
    return Supply(strings=strings, **{"v_max": 40.53, "r_top": 33.6e3, "settling": 0} | changes)


def lit_board(**changes):
    board = Board([supply(**changes)], STRINGS)
    board.drive({"gate": 0b1111})
    return board


def test_each_code_lowers_the_supply_by_1_1_microamperes_times_r_top():
    board = lit_board()
    board.drive({"fbo1": 100})
    assert board.voltage() == pytest.approx(40.53 - 110e-6 * 33.6e3)


def test_a_sink_loses_regulation_under_half_a_volt_of_headroom():
    board = lit_board()
    board.drive({"fbo1": 81})  # 37.536 V on a 37 V string
    assert board.inputs()["sink_error"] == 0
    assert board.operating_point(2) == pytest.approx((0.536, 0.35), abs=1e-3)
    board.drive({"fbo1": 82})  # 37.499 V
    assert board.inputs()["sink_error"] == 0b0100
    assert board.operating_point(2)[1] < 0.35


@pytest.mark.parametrize(("v_max", "high"), [(40.89, 0), (40.91, 0b0001)])
def test_a_drain_is_high_from_5_9_volts(v_max, high):
    assert lit_board(v_max=v_max).inputs()["drain_high"] == high


def test_a_dark_string_has_a_high_drain_and_no_sink_error():
    board = lit_board(v_max=36)
    board.drive({"gate": 0b0011})
    assert board.inputs()["drain_high"] == 0b1100
    assert board.inputs()["sink_error"] == 0b0010


def test_a_string_that_is_not_fitted_trips_neither_comparator():
    board = Board([supply((0,))], {0: STRINGS[0]})
    assert board.inputs()["drain_high"] == 0b0001
    board.drive({"gate": 0b1111})
    assert (board.inputs()["drain_high"], board.inputs()["sink_error"]) == (0, 0)


def test_opens_and_shorts_show_until_they_are_repaired():
    board = lit_board()
    healthy = board.inputs()
    board.open(1)
    board.short(2, leds=3)
    assert (board.inputs()["sink_error"], board.inputs()["drain_high"]) == (0b0010, 0b0100)
    assert board.operating_point(1) == (0, 0)
    assert board.operating_point(2)[0] == pytest.approx(40.53 - 7 * 3.7)
    board.repair(1)
    board.repair(2)
    assert board.inputs() == healthy


@pytest.mark.parametrize("settling", [4 * MS, 4 * US, 40 * NS])
def test_the_crossing_is_predicted_at_any_time_scale(settling):
    board = lit_board(settling=settling)
    board.drive({"fbo1": 100})
    step = 110e-6 * 33.6e3
    expected = settling * math.log(step / (37.5 - (40.53 - step)), 100)
    assert board.next_change() == pytest.approx(expected, abs=1)
    board.advance(board.next_change() - 1)
    assert board.inputs()["sink_error"] == 0
    board.advance(board.next_change())
    assert board.inputs()["sink_error"] == 0b0100
    assert board.next_change() is None
    board.advance(settling)
    assert board.voltage() == pytest.approx(40.53 - 0.99 * step)


def test_a_starting_supply_brings_the_strings_up_in_order_of_forward_voltage():
    board = lit_board(v_max=40, startup=40 * MS)
    seen = []
    while (time := board.next_change()) is not None:
        board.advance(time)
        seen.append((round(time / MS, 3), board.inputs()["sink_error"]))
    assert seen == [(35.5, 0b1110), (36, 0b0110), (36.5, 0b0100), (37.5, 0)]
    board.advance(100 * MS)
    assert board.voltage() == 40


@settings(deadline=None, max_examples=50)
@given(st.lists(st.tuples(st.integers(1, 2 * MS), st.integers(0, 255)), max_size=12))
def test_the_comparators_always_match_the_voltage(steps):
    board = lit_board(v_max=42, settling=MS, startup=3 * MS)
    for wait, code in steps:
        board.advance(board.now + wait)
        drains = [board.voltage() - 10 * string.vf for string in STRINGS.values()]
        if all(abs(drain - level) > 1e-6 for drain in drains for level in (0.5, 5.9)):
            assert board.inputs()["sink_error"] == sum((d < 0.5) << n for n, d in enumerate(drains))
            assert board.inputs()["drain_high"] == sum((d > 5.9) << n for n, d in enumerate(drains))
        board.drive({"fbo1": code})


def test_one_supply_chains_fbo2_into_fbi1_and_loses_two_percent():
    board = lit_board()
    board.drive({"fbo2": 200})
    assert (board.inputs()["fbi1"], board.inputs()["fbi_grounded"]) == (196, 0b10)
    assert board.voltage() == 40.53


def test_a_chain_runs_on_through_the_next_device():
    board = Board([supply(tuple(range(6)))], dict.fromkeys(range(6), STRINGS[0]), devices=2)
    board.drive({"fbo1": 100}, device=1)
    assert board.inputs(0)["fbi2"] == 98
    assert [board.inputs(device)["fbi_grounded"] for device in (0, 1)] == [0b00, 0b11]


def test_two_supplies_are_steered_apart():
    board = Board([supply((0, 1)), supply((2, 3))], STRINGS)
    board.drive({"fbo2": 100})
    assert [board.voltage(0), board.voltage(1)] == pytest.approx([40.53, 36.834])
    assert board.inputs()["fbi_grounded"] == 0b11


def test_the_current_follows_istr_and_foldback_and_the_forward_voltage_follows_it():
    board = lit_board()
    board.drive({"istr": 254, "foldback": 0b0010})
    assert board.operating_point(0) == pytest.approx((40.53 - 35 * 2**0.07, 0.7))
    assert board.operating_point(1) == pytest.approx((40.53 - 36 * 0.2**0.07, 0.07))


def test_heat_and_drift_move_the_forward_voltage():
    board = lit_board()
    board.heat_leds(0, 75)
    board.drift(1, 0.1)
    assert board.operating_point(0)[0] == pytest.approx(40.53 - 34)
    assert board.operating_point(1)[0] == pytest.approx(40.53 - 37)


@pytest.mark.parametrize(
    ("celsius", "trip", "warm"), [(119, 0, 0), (120, 0, 1), (135, 0, 1), (136, 1, 1)]
)
def test_the_die_trips_above_135_and_is_warm_until_below_120(celsius, trip, warm):
    board = lit_board()
    board.heat_die(celsius)
    assert (board.inputs()["temp_trip"], board.inputs()["temp_warm"]) == (trip, warm)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([(0, 1, 2)], "string 3 has no supply"),
        ([(0, 1, 2, 3, 4)], "string 4 does not exist"),
        ([(0, 1, 2, 3), (3,)], "string 3 is listed twice"),
        ([(0, 2, 3), (1,)], "strings 0 and 1 share an optimizer"),
    ],
)
def test_impossible_wiring_is_refused(groups, message):
    with pytest.raises(LedcoreError, match=message):
        Board([supply(group) for group in groups], STRINGS)
