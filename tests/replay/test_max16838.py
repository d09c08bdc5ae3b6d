"""A part with no bus: only its pins can be compared."""

from pathlib import Path

import pytest

from ledcore_sim.timescale import NS, US


@pytest.fixture
def replayed(replayed):
    """With the examples' options, which are 607 kHz, so that the rtl engine is built once."""

    def run(recording, *arguments, engine="model", oscillator="r_rt=12.1k"):
        options = "--set", oscillator, "--set", "soft_start=6.4ms"
        return replayed(recording, *options, *arguments, part="max16838", engine=engine)

    return run


@pytest.fixture
def switching(wires):
    """Makes a recording of a converter that switches with this period, at 24 MHz."""

    def record(period):
        board = wires(DIM=1, NDRV=0, FLT=1).wait(US)
        return board.pulses(100, period, period // 2, NDRV=0).sr(24_000_000)

    return record


@pytest.mark.parametrize("period", [1560 * NS, 1760 * NS])
def test_the_oscillator_may_be_anywhere_in_its_tolerance(replayed, switching, engine, period):
    result = replayed(switching(period), engine=engine)
    assert (result["agrees"], result["notes"], result["registers"]) == (True, [], {})


def test_another_frequency_names_the_option(replayed, switching, engine):
    [difference] = replayed(switching(2500 * NS), engine=engine)["differences"]
    assert difference["option"] == "frequency=400kHz"
    assert replayed(switching(2500 * NS), oscillator=difference["option"])["agrees"]


def test_ndrv_that_is_sampled_too_slowly_is_not_judged(replayed, wires):
    board = wires(DIM=1, NDRV=0).pulses(100, 2500 * NS, 1250 * NS, NDRV=0)
    result = replayed(board.sr(1_000_000))
    assert (result["agrees"], "NDRV is not compared" in result["notes"][0]) == (True, True)


def test_narrow_pulses_reach_the_sinks_and_draw_a_warning(replayed, wires, found, engine):
    board = wires(PWM=0).wait(US).pulses(3, 50 * US, US, PWM=0).pulses(2, 50 * US, 500 * NS, PWM=0)
    result = replayed(board.sr(10_000_000), engine=engine)
    assert result["pulses"] == {"dim": 5, "sink_on0": 5, "sink_on1": 5}
    assert (found(result, "warnings"), result["warnings"][0]["count"]) == (["DIM high time"], 2)


def test_a_fault_depends_on_the_comparators(replayed, wires, found):
    result = replayed(wires(DIM=1, FLT=1).wait(US).set(200 * US, FLT=0))
    assert (result["agrees"], found(result, "unrecorded")) == (True, ["flt"])


def test_a_recording_without_dim_is_refused(rejected, bus):
    assert "--map dim=NAME" in rejected(bus.write(0x00), part="max16838")


def test_a_trace_replays_with_no_difference_unless_a_comparator_is_cut(ledcore, replayed, found):
    assert ledcore("sim", "max16838-open-string", "--engine", "model", "-o", "out")[0] == 0
    whole = replayed(Path("out/trace.vcd"), engine="rtl")
    assert (whole["differences"], whole["unrecorded"], whole["notes"]) == ([], [], [])
    cut = replayed(Path("out/trace.vcd"), "--map", "over_voltage=low")
    assert found(cut, "differences") == ["flt"]
