"""The modulators, the filters behind them, and the page that lists their values."""

from itertools import islice, pairwise
from math import inf
from pathlib import Path

import pytest

from ledcore_sim.front_end import tables, values
from ledcore_sim.front_end.streams import patterns

STEP = 62.5e-9
REFERENCE = values.CIRCUITS[0].reference


def gaps(stream):
    ones = [n for n, level in enumerate(stream * 2) if level]
    return {later - earlier for earlier, later in pairwise(ones)}


@pytest.mark.parametrize(("folded", "period"), [(False, 256), (True, 2560)])
def test_a_stream_has_its_code_in_evenly_spread_pulses(folded, period):
    for code, stream in patterns([0, 1, 3, 127, 200, 255], folded=folded).items():
        assert (len(stream), sum(stream)) == (period, code)
        assert not code or gaps(stream) <= {period // code, period // code + 1}


@pytest.mark.parametrize("ladder", [values.FILTER, REFERENCE], ids=["unloaded", "loaded"])
def test_the_ladder_agrees_with_the_currents_at_its_nodes(ladder):
    stream, parts = [1, 1, 0, 1, 0], 20
    first = second = 0.0
    for n, exact in enumerate(islice(ladder.follow([0], stream, STEP), 600)):
        for _ in range(parts):
            inward = (stream[n % 5] * ladder.volts - first) / (ladder.source + ladder.r1)
            onward = (first - second) / ladder.r2
            first += (inward - onward) / ladder.c1 * STEP / parts
            second += (onward - second / ladder.load) / ladder.c2 * STEP / parts
        assert exact == pytest.approx(second, abs=1e-4)
    assert second > 0.2


def test_a_ripple_that_is_too_large_never_settles():
    slow = [1] * 128 + [0] * 128  # Plain PWM of the same density as code 128.
    code = REFERENCE.full_scale / 256
    assert REFERENCE.ripple(slow, STEP) > 10 * code
    assert REFERENCE.settling([0], slow, STEP, code) == inf


def test_the_filters_settle_within_a_hold_with_ripple_under_one_code():
    # The MSL216x's shortest SETTLE, its default STRSCDLY, and 1/64 of the MAX16838's soft start.
    limits = {
        "`fbo`": 1e-3,
        "`iref`": 256e-6,
        "`iref` in foldback": 256e-6,
        "`soft_start`": 1.56e-3,
    }
    results = tables.simulate()
    assert [each.output for each in results] == list(limits)
    for each in results:
        assert 0 < each.ripple < 1
        assert 0 < each.settling < limits[each.output] / 2

    page = (Path(__file__).parents[2] / "docs/analog-front-end.md").read_text(encoding="utf-8")
    assert tables.filter_table() in page, "see python -m ledcore_sim.front_end"
    assert tables.value_table() in page, "see python -m ledcore_sim.front_end"


@pytest.mark.parametrize(("circuit", "sense", "step"), [(0, 0.502, 1.1e-6), (1, 0.5, 1.2e-6)])
def test_the_values_give_the_datasheets_figures_to_2_percent(circuit, sense, step):
    circuit = values.CIRCUITS[circuit]
    assert circuit.reference.full_scale * 255 / 256 == pytest.approx(sense, rel=0.02)
    assert values.FILTER.full_scale / 256 / circuit.fbo_resistor == pytest.approx(step, rel=0.02)
