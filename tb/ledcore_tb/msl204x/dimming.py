"""From a PWM input straight to its gate (7.8, 8.2.1, D1). On the MSL2042 that is string 0."""

from itertools import accumulate

import cocotb

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import NS, US

from .bench import ALL, CONFIG, STRINGS, MSL204xBench, test


async def _expect_to_follow(bench: MSL204xBench, durations: list[list[int]]) -> None:
    """Toggle each input after each of its `durations`, in clocks, and compare its gate."""
    start, level = bench.now, 0
    edges = [list(accumulate(own)) for own in durations]
    for clocks in sorted({edge for own in edges for edge in own}):
        await bench.wait_till(start + bench.clocks(clocks))
        level ^= sum(1 << string for string, own in enumerate(edges) if clocks in own)
        bench.drive(pwm=level)
    await bench.wait(bench.latency)
    for string, own in enumerate(edges):
        pin = f"gate[{string}]"
        seen = bench.device.changes(pin, start)
        bench.expect(f"edges on {pin}", len(seen), len(own))
        delays = [c.time - start - bench.clocks(edge) for c, edge in zip(seen, own, strict=True)]
        bench.expect_time(f"delay of {pin}", delays[0], 0, bench.follow)
        for delay in delays:
            bench.expect_time(f"delay of a later edge of {pin}", delay, delays[0], delays[0])


@test()
async def each_gate_follows_its_input_down_to_one_clock(bench: MSL204xBench) -> None:
    lengths = (1, 1, 2, 3, 7, 20, 150)
    durations = [[1, 1, 1, *bench.random.choices(lengths, k=61)] for _ in range(bench.pwm_inputs)]
    await _expect_to_follow(bench, durations)


@test()
async def dimming_reaches_5000_to_1_at_both_ends(bench: MSL204xBench) -> None:
    await _expect_to_follow(bench, [[1, 1, 4999, 1, 4999, 4999, 1, 4999]] * bench.pwm_inputs)


@test()
async def a_steady_input_gives_steady_gates(bench: MSL204xBench) -> None:
    for on in (True, False):
        bench.light(on)
        await bench.until("gate", ALL * on, bench.follow)
        await bench.stays(100 * US, gate=ALL * on, foldback=0, fltb_oe=0)


@test()
async def stringen_switches_each_string(bench: MSL204xBench) -> None:
    bench.light()
    await bench.until("gate", ALL, bench.latency)
    since, masks = bench.now, [*(1 << string for string in STRINGS), 0, 0b1010, ALL]
    for mask in masks:
        await bench.write("STRINGEN", mask)
    bench.expect("gates", [change.value for change in bench.device.changes("gate", since)], masks)


@test()
async def sleep_holds_every_gate_off(bench: MSL204xBench) -> None:
    bench.light()
    await bench.write("CONFIG", CONFIG | regs.SLEEP)
    await bench.stays(5 * US, gate=0)
    bench.dim(10 * US, 20 * US)
    await bench.stays(70 * US, gate=0)
    bench.light()
    await bench.write("CONFIG", CONFIG)
    bench.expect_pins(gate=ALL)


@test()
async def bus_traffic_does_not_disturb_dimming(bench: MSL204xBench) -> None:
    traffic = cocotb.start_soon(bench.write("STRINGEN", 0x0F, 0x00, CONFIG))
    await _expect_to_follow(bench, [[500 * NS // bench.clocks(1)] * 100] * bench.pwm_inputs)
    await traffic
