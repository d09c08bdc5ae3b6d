"""The prediction keeps races out of the random tests."""

from itertools import combinations

import pytest

from ledcore_tb.device import Change
from ledcore_tb.prediction import Answer, Corner, Expected, Prediction, corners


class Sampler:
    """Copies `d` to `q` every 100 ps, from time `phase` on."""

    def __init__(self, phase):
        self.outputs, self._d, self._next = {"q": 0}, 0, phase

    def drive(self, pins):
        self._d = pins.get("d", self._d)

    def advance(self, until):
        if self._next >= until:
            return until
        now, self._next = self._next, self._next + 100
        self.outputs["q"] = self._d
        return now


@pytest.fixture
def prediction():
    """Samples come 0 or 10 ps after each hundred, and `d` is seen 0 or 4 ps late."""
    models = [
        Corner(Sampler(10 * ends["phase"]), {"d": 4 * ends["d"]}, ["q"])
        for ends in corners(["phase", "d"])
    ]
    return Prediction(models, early=1, late=2)


def test_a_window_spans_the_corners_and_the_margins(prediction):
    assert prediction.extend([Change(150, "d", 1)], 450)
    assert prediction.expected == [Expected(199, 212, "q", 1)]


def test_a_pulse_that_only_some_corners_see_is_refused(prediction):
    assert not prediction.extend([Change(195, "d", 1), Change(205, "d", 0)], 450)


@pytest.mark.parametrize("time", [198, 203], ids=["later", "earlier"])
def test_a_change_that_a_mixed_corner_moves_by_a_whole_sample_is_refused(prediction, time):
    assert not prediction.extend([Change(time, "d", 1)], 450)


def test_refused_inputs_leave_nothing_behind(prediction):
    assert not prediction.extend([Change(50, "d", 1), Change(203, "d", 0)], 450)
    assert prediction.extend([Change(350, "d", 1)], 450)
    assert prediction.inputs == [Change(350, "d", 1)]
    assert prediction.expected == [Expected(399, 412, "q", 1)]


def test_any_three_factors_meet_in_all_their_combinations():
    rows = list(corners("abcdefghijk"))
    assert (set(rows[0].values()), set(rows[-1].values())) == ({0}, {1})
    for three in combinations("abcdefghijk", 3):
        assert len({tuple(row[factor] for factor in three) for row in rows}) == 8


class Responder:
    """Puts `d` on `q` whenever `ask` changes."""

    def __init__(self):
        self.outputs, self._d = {"q": 0}, 0

    def drive(self, pins):
        self._d = pins.get("d", self._d)
        if "ask" in pins:
            self.outputs["q"] = self._d

    def advance(self, until):
        return until


@pytest.mark.parametrize(("d", "expected"), [(50, [Expected(101, 103, "q", 1)]), (95, [])])
def test_an_answer_keeps_its_own_window_and_must_be_the_same_bit_in_all_corners(d, expected):
    models = [Corner(Responder(), {"ask": 20 * late, "d": 30 * late}, ["q"]) for late in (0, 1)]
    prediction = Prediction(models, early=5, late=5, answers={"q": Answer("ask", 1, 3)})
    inputs = [Change(d, "d", 1), Change(100, "ask", 1), Change(110, "ask", 0)]
    assert prediction.extend(inputs, 200) == bool(expected)
    assert prediction.expected == expected
