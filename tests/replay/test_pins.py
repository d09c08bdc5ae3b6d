"""Recorded gates and fault pins against the core's."""

import pytest

from ledcore_sim.timescale import MS, NS, US

PERIOD = 400 * US


@pytest.fixture
def board(wires):
    return wires(PWM0=0, G0=0, FLTB=1).wait(10 * US)


def test_the_msl2042s_strings_are_compared_once_it_knows_the_period(replayed, wires, found, engine):
    def run(third_lag):
        board = wires(pwm=0, G1=0, G3=0, FLTB=1).wait(10 * US)
        board.pulses(8, PERIOD, 150 * US, pwm=0, G1=100 * US, G3=third_lag)
        return replayed(board, "--samplerate", "10MHz", engine=engine)

    right = run(300 * US)
    assert (right["agrees"], right["unrecorded"]) == (True, [])
    assert set(right["pulses"].values()) == {8}
    assert set(found(run(310 * US), "differences")) == {"gate3"}


def test_pulses_still_on_their_way_at_the_end_are_counted(replayed, wires, engine):
    board = wires(PWM=0).wait(10 * US).pulses(3, PERIOD, 5 * US, PWM=0).set(5 * US, PWM=1)
    assert set(replayed(board.set(PWM=0), engine=engine)["pulses"].values()) == {4}


@pytest.mark.parametrize("width", [500 * NS, 3 * US, 100 * US, PERIOD - US])
@pytest.mark.parametrize(("lag", "agrees"), [(0, True), (4 * US, True), (7 * US, False)])
def test_an_edge_may_be_5_us_away_however_narrow_the_pulse(replayed, board, width, lag, agrees):
    board.pulses(3, PERIOD, width, PWM0=0, G0=lag).wait(20 * US)
    assert replayed(board, "--samplerate", "100MHz", part="msl2041")["agrees"] == agrees


@pytest.mark.parametrize("width", [500 * NS, 100 * US])
@pytest.mark.parametrize(("alone", "words"), [("PWM0", "gate0 off"), ("G0", "gate0 on")])
def test_a_pulse_that_one_side_lacks_is_a_difference(replayed, board, width, alone, words):
    board.pulses(2, PERIOD, width, PWM0=0, G0=0).pulses(1, PERIOD, width, **{alone: 0})
    [difference] = replayed(board, "--samplerate", "100MHz", part="msl2041")["differences"]
    assert (words in difference["text"], difference["count"]) == (True, 1)
    assert difference["time"] == pytest.approx(810e-6)


def test_a_recording_of_inputs_alone_says_that_it_proves_nothing(replayed, wires, bus):
    assert "nothing was compared" in replayed(wires(PWM=0).wait(US).set(PWM=1))["notes"][-1]
    assert "nothing was compared" not in str(replayed(bus.write(0x0E, 0x20))["notes"])


def test_a_string_left_on_to_the_end_is_a_difference(replayed, board, found):
    assert found(replayed(board.set(MS, G0=1), part="msl2041"), "differences") == ["gate0"]


def test_a_dark_string_beside_a_low_fltb_may_be_a_fault(replayed, board, found):
    board.set(FLTB=0).pulses(30, PERIOD, 100 * US, PWM0=0)
    result = replayed(board, part="msl2041")
    assert (result["agrees"], found(result, "unrecorded")) == (True, ["gate0", "fltb"])
    healthy = replayed(board, "--map", "sink_error=low,drain_high=low,pwm=PWM0", part="msl2041")
    assert found(healthy, "differences") == ["gate0", "fltb"]


def test_a_brief_low_on_fltb_is_told_too(replayed, board, found):
    board.set(200 * US, FLTB=0).set(MS, FLTB=1)
    assert found(replayed(board), "unrecorded") == ["fltb"]
    healthy = replayed(board, "--map", "sink_error=low,drain_high=low")
    assert found(healthy, "differences") == ["fltb"]


@pytest.mark.parametrize(("mask", "agrees"), [(0x0F, False), (0x0E, True)])
def test_so_may_one_whose_faults_are_masked(replayed, wires, mask, agrees):
    board = wires(SCL=1, SDA=1, PWM=0, G0=0, FLTB=1).write(0x08, mask)
    assert replayed(board.pulses(2, PERIOD, 100 * US, PWM=0), part="msl2041")["agrees"] == agrees


def test_a_gate_proves_nothing_without_its_input(replayed, wires, found):
    board = wires(PWM0=0, G1=0).wait(US).pulses(2, PERIOD, 100 * US, PWM0=0, G1=0)
    result = replayed(board, part="msl2041")
    assert (result["agrees"], found(result, "unrecorded")) == (True, ["gate1"])
    assert "pwm1" in result["unrecorded"][0]["text"]
