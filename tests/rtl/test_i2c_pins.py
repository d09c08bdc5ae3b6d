"""START against early data and spikes, sample by sample, at clocks where they lie closest."""

import math

import pytest
from amaranth.sim import Simulator

from ledcore.blocks.i2c_pins import I2CPins

pytestmark = pytest.mark.parametrize("megahertz", [16, 20, 24, 25, 30, 34.5, 41, 45, 48, 61, 100])


def samples(nanoseconds, megahertz, rounding):
    return rounding(nanoseconds * megahertz / 1000)


def starts(megahertz, ahead, spikes):
    """Count the STARTs each time SDA falls `ahead` of SCL, with a line inverted at some samples."""
    pins, counts = I2CPins(clock=megahertz * 1e6), []
    rest = samples(400, megahertz, math.ceil)

    async def bench(ctx):
        for line, struck in spikes:
            counts.append(0)
            for n in range(-rest, ahead + rest):
                ctx.set(pins.sda_i, (n < 0) ^ (line == "sda" and n in struck))
                ctx.set(pins.scl_i, (n < ahead) ^ (line == "scl" and n in struck))
                counts[-1] += (await ctx.tick().sample(pins.events.start))[-1]

    simulator = Simulator(pins)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return counts


def test_one_spike_anywhere_in_the_shortest_start_does_not_lose_it(megahertz):
    hold, spike = samples(260, megahertz, math.floor), samples(50, megahertz, math.ceil)
    spikes = [(line, range(n, n + spike)) for line in ("scl", "sda") for n in range(hold)]
    assert starts(megahertz, hold, spikes) == [1] * len(spikes)


def test_the_earliest_data_is_no_start(megahertz):
    assert starts(megahertz, samples(120, megahertz, math.ceil), [(None, ())]) == [0]
