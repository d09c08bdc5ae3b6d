from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledcore.parts.max16838.options import Options
from ledcore.parts.max16838.ports import PINS
from ledcore_sim.models.max16838 import MAX16838Model, Timers
from ledcore_sim.timescale import MS, NS, US

PERIOD = 2 * US


class Rig:
    """A model that restarts at time 0, at 500 kHz by default, and a record of its outputs."""

    def __init__(self, frequency=500e3, **pins):
        self.model = MAX16838Model("max16838", Options(frequency=frequency))
        self.changes = {name: [] for name in self.model.outputs}
        self._last = dict(self.model.outputs)
        self.play(0, en=1, **pins)

    def play(self, duration, **pins):
        """Set inputs, then let `duration` pass."""
        until = self.model.now + duration
        self.model.drive(pins)
        self._record()
        while self.model.now < until:
            self.model.advance(until)
            self._record()
        return self

    def shows(self, **levels):
        assert {name: self.model.outputs[name] for name in levels} == levels

    def pulses(self):
        times = [time for time, _ in self.changes["ndrv"]]
        return [(rise, fall - rise) for rise, fall in zip(times[::2], times[1::2], strict=False)]

    def sync(self, period, count):
        for _ in range(count):
            self.play(50 * NS, sync=1).play(period - 50 * NS, sync=0)
        return self

    def _record(self):
        for name, value in self.model.outputs.items():
            if value != self._last[name]:
                self._last[name] = value
                self.changes[name].append((self.model.now, value))


def test_the_model_has_the_ports_of_the_core():
    model = Rig().model
    assert set(model.inputs) == {"rst"} | {p.name for p in PINS if p.direction == "in"}
    assert set(model.outputs) == {p.name for p in PINS if p.direction == "out"}
    assert model.registers() == {}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: MAX16838Model("msl2042", Options()), "use max16838"),
        (lambda: Rig().play(0, pwm=1), "no input pwm"),
        (lambda: Rig().play(0, out_low=4), "use 0 to 3"),
        (lambda: Rig().model.peek(0), "no registers"),
        (lambda: replace(Timers.nominal(Options()), period=0), "period 0 ps is too short"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


@pytest.mark.parametrize(("frequency", "period", "width"), [(200e3, 5000, 4500), (2e6, 500, 425)])
def test_free_pulses_have_the_typical_duty_of_the_table(frequency, period, width):
    rig = Rig(frequency, dim=1).play(3 * period * NS)
    assert rig.pulses() == [(n * period * NS, width * NS) for n in (1, 2)]


@pytest.mark.parametrize("port", ["peak_current", "current_limit"])
def test_a_comparator_ends_a_pulse_only_after_blanking(port):
    rig = Rig(dim=1).play(PERIOD).play(65 * NS, **{port: 1}).play(435 * NS, **{port: 0})
    rig.play(100 * NS, **{port: 1}).play(US, **{port: 0}).play(PERIOD, **{port: 1})
    assert rig.pulses() == [(PERIOD, 500 * NS), (2 * PERIOD, 66 * NS)]


@pytest.mark.parametrize(("port", "stop"), [("over_voltage", 1), ("dim", 0)])
def test_switching_stops_at_once_and_resumes_with_a_cycle(port, stop):
    rig = Rig(dim=1).play(7 * PERIOD + 10 * NS).play(PERIOD, **{port: stop})
    rig.play(2 * PERIOD, **{port: 1 - stop})
    assert rig.pulses()[6] == (7 * PERIOD, 10 * NS)
    assert rig.pulses()[7][0] == 9 * PERIOD


@given(st.integers(1334 * NS, 1818 * NS), st.integers(0, PERIOD))
def test_a_train_locks_by_its_twelfth_pulse_and_lets_go(period, phase):
    rig = Rig(dim=1).play(phase).sync(period, 14).play(5 * PERIOD)
    rises, widths = zip(*(p for p in rig.pulses() if p[0] >= phase + 11 * period), strict=True)
    last = phase + 13 * period
    assert rises[:5] == (last - 2 * period, last - period, last, last + PERIOD, last + 2 * PERIOD)
    assert widths[0] / period == pytest.approx(0.8917, abs=1e-4)
    assert widths[4] / PERIOD == pytest.approx(0.8917, abs=1e-4)


PORTS = ["sync"] * 5 + ["rst", "uvlo", "dim", "over_voltage", "peak_current"]


@given(st.lists(st.tuples(st.sampled_from(PORTS), st.integers(1, PERIOD)), min_size=20))
def test_no_inputs_take_a_pulse_past_the_most_duty(toggles):
    rig = Rig(dim=1)
    for port, duration in toggles:
        rig.play(duration, **{port: 1 - rig.model.inputs[port]})
    rig.play(4 * PERIOD, rst=0, uvlo=0, dim=1, over_voltage=0, peak_current=0)
    assert len(rig.pulses()) >= 2
    for (rise, width), (following, _) in pairwise(rig.pulses()):
        assert width <= 0.9434 * min(PERIOD, following - rise)
        assert following - rise >= 0.55 * PERIOD


@pytest.mark.parametrize("cause", ["rst", "en", "uvlo", "temp_trip"])
def test_going_off_forgets_everything(cause):
    rig = Rig(dim=1, out_low=1, over_voltage=1, out_regulated=2).play(2 * US).play(US, dim=0)
    rig.shows(flt_oe=1, in_loop=2, ov_regulate=1, soft_start_done=1)
    rig.play(US, **{cause: int(cause != "en")})
    rig.shows(**dict.fromkeys(rig.changes, 0) | {"flt_oe": int(cause == "temp_trip")})
    rig.play(US, **{cause: int(cause == "en")})
    rig.shows(flt_oe=0, in_loop=3, ov_regulate=0, soft_start=0, soft_start_done=0, comp_hold=1)


@pytest.mark.parametrize(("port", "off"), [("en", 0), ("uvlo", 1)])
def test_shutdown_outlasts_en_and_uvlo_which_release_flt(port, off):
    rig = Rig(dim=1, temp_trip=1, temp_warm=1).play(US, temp_trip=0)
    rig.play(US, **{port: off}).shows(flt_oe=0)
    rig.play(US, **{port: 1 - off}).shows(flt_oe=1, sink_on=0)
    rig.play(US, temp_warm=0).shows(flt_oe=0, sink_on=3)


def test_soft_start_takes_64_steps_in_100_ms():
    rig = Rig(out_regulated=3)
    rig.play(101 * MS)
    assert rig.changes["soft_start"] == [(n * 1_562_500 * NS, n) for n in range(1, 64)]
    assert rig.changes["soft_start_done"] == [(100 * MS, 1)]


def test_soft_start_ends_when_every_settled_string_in_the_loop_regulates():
    assert Rig(dim=1, out_regulated=3).play(2 * US).changes["soft_start"] == [(US, 63)]
    rig = Rig(dim=1, out_regulated=1).play(5 * US)
    rig.shows(soft_start_done=0)
    rig.play(0, out_low=2, over_voltage=1).shows(soft_start_done=1)
    Rig(dim=1, out_low=3, over_voltage=1).play(5 * US).shows(soft_start_done=0, in_loop=0)


def test_ov_regulate_has_a_cycle_of_hysteresis():
    rig = Rig()
    for width, narrow in [(5 * PERIOD, 0), (5 * PERIOD - 1, 1), (6 * PERIOD - 1, 1), (12 * US, 0)]:
        rig.play(width, dim=1).play(9 * US, dim=0).shows(ov_regulate=narrow, comp_hold=1 - narrow)


def test_dim_is_timed_in_the_cycles_of_sync():
    rig = Rig().sync(1400 * NS, 12).play(0, dim=1).sync(1400 * NS, 5).play(0, dim=0)
    rig.shows(ov_regulate=0)


def test_narrow_pulses_keep_the_converter_on_and_detection_off():
    rig = Rig(dim=1).play(US).play(10 * PERIOD, dim=0)
    assert len(rig.pulses()) == 9
    rig.play(11 * US, dim=1, short_level2=1).play(0, out_low=2, over_voltage=1).shows(flt_oe=0)
    rig.play(US).shows(flt_oe=1, in_loop=1, sink_on=3)


def test_only_narrow_pulse_mode_skips_cycles():
    rig = Rig(dim=1, peak_current=1).play(3 * US).play(4 * US, dim=0).play(4 * US, peak_current=0)
    assert [rise for rise, _ in rig.pulses()] == [PERIOD, 4 * PERIOD]


def test_an_open_needs_its_sink_on_and_is_latched():
    rig = Rig(out_low=1, over_voltage=1).play(US)
    rig.shows(flt_oe=0)
    rig.play(US, dim=1).play(MS, out_low=0, over_voltage=0).shows(flt_oe=1, in_loop=2, sink_on=3)


@pytest.mark.parametrize(("port", "left"), [("short_level1", 3), ("short_level2", 1)])
def test_a_short_is_verified_retried_and_released(port, left):
    rig = Rig(dim=1, **{port: 2}).play(20 * US)
    rig.shows(sink_on=left, in_loop=left)
    rig.play(US, dim=0).play(6 * US - 1, dim=1).shows(sink_on=3, in_loop=3)
    rig.play(1).shows(sink_on=left)
    rig.play(13 * US, **{port: 0}).play(US, dim=0).play(20 * US, dim=1)
    assert rig.changes["flt_oe"] == [(6 * US, 1), (42 * US, 0)]


def test_a_short_timer_pauses_in_the_dark_and_restarts_on_a_settled_low():
    rig = Rig(2e6, dim=1, short_level1=1).play(5 * US).play(1, short_level1=0)
    rig.play(4 * US - 1, short_level1=1).play(10 * US, dim=0, short_level1=0)
    rig.play(500 * NS, dim=1).play(9 * US, short_level1=1)
    assert rig.changes["flt_oe"] == [(21_500 * NS + 1, 1)]


def test_shorts_are_ignored_while_a_string_is_low_or_open():
    rig = Rig(dim=1, short_level2=1, out_low=2).play(20 * US)
    rig.shows(flt_oe=0)
    rig.play(US, over_voltage=1).play(20 * US, out_low=0).shows(sink_on=3, in_loop=1)
