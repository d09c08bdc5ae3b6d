from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledcore import LedcoreError
from ledcore.timing import Delay, plan_ticks, whole_number_of

delays = st.builds(
    lambda shortest, slack: Delay(shortest, shortest + slack),
    st.integers(1, 10**8),
    st.integers(0, 10**6),
)


@settings(deadline=None, derandomize=True)
@given(st.integers(16, 10**8), st.lists(delays, min_size=1, max_size=5))
def test_every_timer_keeps_its_limits_at_any_phase_of_the_prescaler(hold, wanted):
    periods = plan_ticks(hold, dict.fromkeys(wanted, 1))
    assert periods[-1] == pytest.approx(hold, rel=0.001)
    assert all(slower % faster == 0 for faster, slower in pairwise(periods))
    for delay in wanted:
        period = delay.slowest(periods)
        ticks = delay.ticks(period)
        assert delay.shortest <= (ticks - 1) * period + 1
        assert ticks * period <= delay.longest


def test_a_duration_between_two_counts_is_refused_with_both():
    with pytest.raises(LedcoreError, match=r"recalibration 10 ms .* holds of 4 ms: use 8 ms or 12"):
        whole_number_of("recalibration", 10e-3, 4e-3, "holds")
    with pytest.raises(LedcoreError, match=r"verify 1.01 us .* use 1 us or 1.05 us"):
        Delay.at_least("verify", 1.01e-6, late=10e-9, clock=20e6, pipeline=0)
