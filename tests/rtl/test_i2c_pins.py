"""Bits, START and STOP against spikes and early data, sample by sample (B1, B2).

Each wave is a list of (SCL, SDA, samples). It decodes to a text: a bit for each rise of SCL, and
"f" for each fall, "S" for START and "P" for STOP.
"""

import math
from itertools import product

import pytest
from amaranth.sim import Simulator

from ledcore.blocks.i2c_pins import I2CPins

# The defaults and the boards' clocks, and those at which rounding to samples leaves least room.
CLOCKS = [16, 20, 24, 25, 27, 30, 41, 48]
OTHER_CLOCKS = [19.3, 23.1, 34.5, 45, 61, 100]
WEAK_CLOCKS = [17, 21.5, 26]  # B2
ALL_CLOCKS = [*CLOCKS, *OTHER_CLOCKS, *WEAK_CLOCKS]
STRUCK = {"scl": (1, 0), "sda": (0, 1), "both": (1, 1)}


def least(nanoseconds, megahertz):
    return math.floor(round(nanoseconds * megahertz / 1000, 6))


def most(nanoseconds, megahertz):
    return math.ceil(round(nanoseconds * megahertz / 1000, 6))


def decoded(megahertz, trials):
    """Return the set of what each wave decodes to, with lines inverted at some of its samples."""
    pins, texts = I2CPins(clock=megahertz * 1e6), set()
    events, rest = pins.events, most(500, megahertz)

    async def bench(ctx):
        for wave, (on_scl, on_sda), struck in trials:
            levels = [(scl, sda) for scl, sda, samples in wave for _ in range(samples)]
            text = ""
            for n in range(-rest, len(levels) + rest):
                scl, sda = levels[min(max(n, 0), len(levels) - 1)]
                ctx.set(pins.scl_i, scl ^ (on_scl and n in struck))
                ctx.set(pins.sda_i, sda ^ (on_sda and n in struck))
                *_, bit, rise, fall, start, stop = await ctx.tick().sample(
                    events.sda, events.rise, events.fall, events.start, events.stop
                )
                text += str(bit) * rise + "f" * fall + "S" * start + "P" * stop
            texts.add(text)

    simulator = Simulator(pins)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return texts


def with_each_spike(megahertz, waves, lines):
    spike = most(50, megahertz)
    trials = [
        (wave, STRUCK[lines], range(n, n + spike))
        for wave in waves
        for n in range(-2 * spike, sum(samples for *_, samples in wave) + spike)
    ]
    return decoded(megahertz, trials)


def without_spikes(megahertz, wave):
    return decoded(megahertz, [(wave, (0, 0), ())])


@pytest.mark.parametrize(("megahertz", "lines"), list(product(CLOCKS, STRUCK)))
class TestOneSpikeAnywhere:
    @pytest.mark.parametrize("bit", [0, 1])
    def test_keeps_the_shortest_bit(self, megahertz, lines, bit):
        ahead = [(0, 1 - bit, 1), (0, bit, least(100, megahertz)), (1, bit, least(260, megahertz))]
        waves = [[*ahead, (0, bit, hold), (0, 1 - bit, 1)] for hold in (0, most(50, megahertz))]
        assert with_each_spike(megahertz, waves, lines) == {f"{bit}f"}

    def test_keeps_the_shortest_repeated_start(self, megahertz, lines):
        short = least(260, megahertz)
        wave = [(0, 0, 1), (0, 1, least(100, megahertz)), (1, 1, short), (1, 0, short), (0, 1, 1)]
        assert with_each_spike(megahertz, [wave], lines) == {"1Sf"}

    def test_keeps_the_shortest_stop(self, megahertz, lines):
        ahead = [(0, 1, 1), (0, 0, least(100, megahertz)), (1, 0, least(260, megahertz))]
        wave = [*ahead, (1, 1, least(500, megahertz)), (0, 1, 1)]
        assert with_each_spike(megahertz, [wave], lines) == {"0Pf"}


@pytest.mark.parametrize("megahertz", OTHER_CLOCKS)
def test_one_spike_in_the_shortest_start_does_not_lose_it(megahertz):
    wave = [(1, 1, 1), (1, 0, least(260, megahertz)), (0, 0, 1)]
    assert all(with_each_spike(megahertz, [wave], lines) == {"1Sf"} for lines in STRUCK)


@pytest.mark.parametrize(("megahertz", "lines"), list(product(WEAK_CLOCKS, STRUCK)))
def test_a_weak_clock_keeps_a_start_of_310_ns(megahertz, lines):
    hold = least(310, megahertz)
    wave = [(0, 1, 1), (1, 1, hold), (1, 0, hold), (0, 1, 1)]
    assert with_each_spike(megahertz, [wave], lines) == {"1Sf"}


@pytest.mark.parametrize("line", ["scl", "sda"])
def test_the_weakest_clock_keeps_a_bit_through_a_spike_on_one_line(line):
    wave = [(0, 0, 1), (0, 1, least(100, 21)), (1, 1, least(260, 21)), (0, 0, 1)]
    assert with_each_spike(21, [wave], line) == {"1f"}


@pytest.mark.parametrize(("megahertz", "bit"), list(product([*ALL_CLOCKS, 21], (0, 1))))
def test_the_earliest_data_spoils_no_bit(megahertz, bit):
    setup, high = least(100, megahertz), least(140, megahertz)
    wave = [(0, bit, setup), (1, bit, high), (1, 1 - bit, most(120, megahertz)), (0, 1 - bit, 1)]
    assert without_spikes(megahertz, wave) == {f"{bit}f"}


@pytest.mark.parametrize("megahertz", ALL_CLOCKS)
def test_the_earliest_data_does_not_lose_the_shortest_start(megahertz):
    short, low = least(260, megahertz), least(140, megahertz)
    wave = [(0, 1, 1), (1, 1, short), (1, 0, low), (1, 1, short - low), (0, 1, 1)]
    assert without_spikes(megahertz, wave) == {"1Sf"}
