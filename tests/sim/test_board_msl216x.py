"""Expected values are from the briefs' electrical tables and their text on chains."""

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.board import MSL204X, MSL216X, MSL3085, Board, LedString, Supply


def make(front_end, *wiring, devices=1):
    """Each of `wiring` is a supply's strings, and its `fbo`."""
    supplies = [Supply(strings=s, v_max=40, r_top=10e3, settling=0, fbo=fbo) for s, fbo in wiring]
    strings = {n: LedString(leds=10, vf=3.5) for each, _ in wiring for n in each}
    return Board(supplies, strings, devices=devices, front_end=front_end)


def test_supplies_take_the_free_optimizers_in_order_and_fall_by_1_2_microamperes_a_code():
    board = make(MSL216X, ((0, 15), None), ((1, 7), 1), ((2,), None))
    board.drive({"fbo1": 10, "fbo2": 20, "fbo3": 30})
    assert [board.voltage(n) for n in range(3)] == pytest.approx([39.76, 39.88, 39.64])
    assert board.inputs()["fbi_grounded"] == 0b111


@pytest.mark.parametrize(("shorted", "high"), [(0, 0), (1, 0x8000)])
def test_a_drain_is_high_from_8_volts(shorted, high):
    board = make(MSL216X, ((15,), None))
    board.drive({"gate": 0x8000, "fbo1": 41 if shorted else 0})  # 8.008 V, or 5 V
    board.short(15, shorted)
    assert board.inputs()["drain_high"] == high
    board.drive({"fbo1": 42})  # 7.996 V
    assert board.inputs()["drain_high"] == 0


def test_devices_are_strapped_in_order_and_chained_through_the_same_optimizer():
    board = make(MSL216X, ((32, 0, 16), 3), devices=3)
    board.drive({"fbo3": 100}, device=1)
    assert [board.inputs(n)["addr"] for n in range(3)] == [0, 1, 2]
    assert [board.inputs(n)["fbi_grounded"] for n in range(3)] == [0b011, 0b111, 0b011]
    assert [board.inputs(n)["fbi3"] for n in range(3)] == [98, 0, 0]


def test_the_msl3085s_strings_keep_their_names_and_lie_side_by_side_in_a_port():
    board = make(MSL3085, ((0, 9, 14, 25), None), devices=2)
    board.open(9)
    board.open(25)
    for device in 0, 1:
        board.drive({"gate": 0xFF}, device)
        assert board.inputs(device)["sink_error"] == 0x10
    assert board.operating_point(14) == pytest.approx((5, 0.35))
    assert [name for name in board.inputs() if "fbi" in name] == ["fbi1", "fbi_grounded"]


@pytest.mark.parametrize(
    ("front_end", "wiring", "message"),
    [
        (MSL3085, [((1,), None)], "string 1 does not exist: use 0, 2, 4, 6, 9, 11, 12 or 14"),
        (MSL3085, [((0,), 3)], "fbo 3 does not exist: use 1 to 2"),
        (MSL3085, [((0, 16), 2)], "FBO2 of device 0, which has no FBI"),
        (MSL216X, [((n,), None) for n in range(4)], "no free optimizer for supply 3"),
        (MSL216X, [((0,), 2), ((1,), 2)], "no free optimizer for supply 1"),
        (MSL204X, [((0,), 1)], "fbo is no choice on this part"),
    ],
)
def test_wiring_that_the_part_does_not_allow_is_refused(front_end, wiring, message):
    with pytest.raises(LedcoreError, match=message):
        make(front_end, *wiring, devices=2)
