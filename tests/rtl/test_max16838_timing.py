"""The MAX16838's options, and its duty limit at frequencies that no bench is built for."""

import math
import random

import pytest
from amaranth import Module
from amaranth.sim import Simulator

from ledcore import MAX16838, LedcoreError
from ledcore.blocks.oscillator import Oscillator
from ledcore.blocks.switch import DutyLimit, SwitchLatch
from ledcore.parts.max16838.options import Options
from ledcore.parts.max16838.timers import Timers


def table(frequency):
    """The least and the most duty of the electrical table."""
    along = (frequency - 200e3) / 1.8e6
    return round(0.87 - 0.04 * along, 9), round(0.95 - 0.04 * along, 9)


@pytest.mark.parametrize("text", ["12.2k", "12.2 kOhm", "12.2k\u03a9", "12.2k\u2126", 12200])
def test_r_rt_sets_the_frequency_by_the_datasheets_formula(text):
    assert MAX16838(r_rt=text).options.frequency == pytest.approx(601_803, abs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r_rt": "12.2k", "frequency": "600kHz"}, "use one of them"),
        ({"r_rt": "3.65k"}, "r_rt 3.65 kOhm is out of range: use 3.671 kOhm to 36.71 kOhm"),
        ({"clock": "20MHz"}, "clock 20 MHz is too slow for 50 ns sync pulses"),
        ({"soft_start": "64.8us"}, "soft_start 64.8 us cannot be met"),
    ],
)
def test_options_that_cannot_work_are_refused_by_name(options, message):
    with pytest.raises(LedcoreError, match=message):
        MAX16838(**options)


@pytest.mark.parametrize("clock", [40e6, 42.3e6, 48e6, 64e6, 100e6])
def test_every_frequency_has_a_duty_limit_inside_the_table(clock):
    for frequency in range(200_000, 2_000_001, 6_000):
        timers, (least, most) = Timers(Options(clock=clock, frequency=frequency)), table(frequency)
        pulse = timers.duty.of(timers.period)
        assert least <= pulse / timers.period
        assert pulse / (pulse + timers.rest) <= most
        for ratio in 1.1, 1.3, 1.5:
            cycle = clock / frequency / ratio
            shorter, longer = math.floor(cycle), math.ceil(cycle)
            assert shorter >= timers.shortest_cycle
            assert shorter - timers.duty.of(longer) >= timers.rest  # No pulse is left out.
            assert timers.duty.of(shorter) >= least * cycle - 2


@pytest.mark.parametrize("frequency", [600e3, 1.25e6, 1.9e6, 2e6])
def test_noise_on_sync_neither_lengthens_a_pulse_nor_shortens_its_rest(frequency):
    timers, noise = Timers(Options(frequency=frequency)), random.Random(1)
    period, levels = timers.period, []
    m = Module()
    m.submodules.oscillator = oscillator = Oscillator(period=period, shortest=timers.shortest_cycle)
    m.submodules.duty = duty = DutyLimit(period=period, share=timers.duty)
    m.submodules.switch = switch = SwitchLatch(period=period, blanking=4, rest=timers.rest)
    m.d.comb += switch.stop.eq(duty.reached)
    for block in duty, switch:
        m.d.comb += [block.age.eq(oscillator.age), block.wrap.eq(oscillator.wrap)]

    async def bench(context):
        for _ in range(100 * period):
            context.set(oscillator.sync, noise.random() < 2 / period)
            levels.append(str(context.get(switch.on)))
            await context.tick()

    simulator = Simulator(m)
    simulator.add_clock(25e-9)
    simulator.add_testbench(bench)
    simulator.run()
    cycles = "".join(levels).replace("01", "0 1").split()[1:-1]
    least, most = table(frequency)
    assert len(cycles) > 50
    assert least * period <= max(cycle.count("1") for cycle in cycles) <= most * period
    assert max(cycle.count("1") / len(cycle) for cycle in cycles) <= most
