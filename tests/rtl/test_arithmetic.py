"""The blocks that stand in for a division, against the division, where they could go wrong."""

import pytest
from amaranth.sim import Simulator

from ledcore.blocks.clock_enable import ClockEnable
from ledcore.blocks.intensity import STEPS, IntensityScaler


def simulate(block, bench):
    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def hardest_products():
    """For each factor: the widest widths whose products are closest to a step, on either side."""
    for factor in range(257):
        fitting = [width for width in range(4096) if width * factor < 4096 * 255]
        yield factor, max(fitting, key=lambda width: (width * factor % 255, width))
        yield factor, max(width for width in fitting if width * factor % 255 == 0)
    yield from [(256, 4080), (1, 254), (256, 4095), (0, 4095)]


def test_a_width_is_scaled_exactly_by_every_intensity():
    scaler = IntensityScaler()
    cases, seen = list(hardest_products()), []

    async def bench(context):
        for index, (factor, width) in enumerate(cases):
            plus_one = factor == 256 or (factor > 0 and index % 3 == 0)
            context.set(scaler.intensity, factor - plus_one)
            context.set(scaler.plus_one, plus_one)
            context.set(scaler.width, width)
            for strobe, steps in (scaler.load, 1), (scaler.run, STEPS):
                context.set(strobe, 1)
                for step in range(steps):
                    context.set(scaler.step, step)
                    await context.tick()
                context.set(strobe, 0)
            overflow = context.get(scaler.overflow)
            await context.tick()
            seen.append((context.get(scaler.scaled), overflow))

    simulate(scaler, bench)
    exact = [width * factor // 255 for factor, width in cases]
    assert seen == [(min(value, 4095), value > 4095) for value in exact]


@pytest.mark.parametrize("clock", [24e6, 24.007e6, 24.576e6, 33.333e6, 74.25e6, 100e6])
@pytest.mark.parametrize("select", [0, 1])
def test_the_oscillator_keeps_its_rate_to_a_thousandth_at_any_clock(clock, select):
    rates, cycles = (16, 23), 2000
    oscillator = ClockEnable(clock=clock, megahertz=rates)
    clocks = 0

    async def bench(context):
        nonlocal clocks
        context.set(oscillator.select, select)
        left = cycles
        async for *_, cycle in context.tick().sample(oscillator.cycle):
            clocks += left < cycles
            if (left := left - cycle) < 0:
                break

    simulate(oscillator, bench)
    assert cycles / clocks * clock == pytest.approx(rates[select] * 1e6, rel=1e-3)
