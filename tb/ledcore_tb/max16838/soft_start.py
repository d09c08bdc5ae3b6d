"""Soft start (T1, T2, D5)."""

from ledcore_sim.models.max16838.timers import SETTLING, STEPS
from ledcore_sim.timescale import US

from .bench import BOTH, MODES, STRINGS, MAX16838Bench, signs, test


async def _expect_early_end(bench: MAX16838Bench, within: int) -> None:
    since, step = bench.now, bench.level("soft_start")
    await bench.until("soft_start_done", 1, within)
    await bench.wait(bench.latency)
    await bench.stays(2 * US, soft_start=STEPS - 1, soft_start_done=1)
    steps = [change.value for change in bench.device.changes("soft_start", since)]
    bench.expect("steps", steps, [*range(step + 1, step + len(steps)), STEPS - 1])


@test()
async def soft_start_takes_64_equal_steps_and_then_stays(bench: MAX16838Bench) -> None:
    """It runs in the dark, where every OUT pin floats high."""
    step = bench.nominal.step
    bench.drive(out_regulated=BOTH)
    end = await bench.until("soft_start_done", 1, STEPS * step * 1.01 + bench.latency)
    await bench.stays(2.5 * step, soft_start=STEPS - 1, soft_start_done=1)
    changes = bench.device.changes("soft_start")
    bench.expect("steps", [change.value for change in changes], list(range(1, STEPS)))
    times = [change.time for change in changes]
    first = times[0] - bench.started
    bench.expect_time("first step", first, step * 0.99, step * 1.01 + bench.latency)
    for before, after in zip(times, [*times[1:], end], strict=True):
        bench.expect_time("step", after - before, step * 0.99, step * 1.01)


@test()
async def soft_start_goes_on_whatever_dim_does(bench: MAX16838Bench) -> None:
    step = bench.nominal.step
    await bench.until("soft_start", 1, step * 1.01 + bench.latency)
    since = bench.now
    for width in (US, bench.wide, US):
        await bench.dim_pulse(width)
    count = (bench.now - since) // step + 1
    bench.needs(count < STEPS - 1, "a soft start of many switching cycles")
    last = (await bench.changes("soft_start", count, since, 2 * step))[-1]
    bench.expect("soft_start", last.value, count + 1)
    bench.expect_time("steps", last.time - since, count * step * 0.99, count * step * 1.01)


@test(first=STRINGS)
async def soft_start_ends_as_soon_as_both_strings_regulate(
    bench: MAX16838Bench, first: int
) -> None:
    await bench.hold(US, out_regulated=1 << first)
    bench.drive(dim=1)
    await bench.stays(2 * bench.settled, soft_start_done=0)
    bench.drive(out_regulated=BOTH ^ 1 << first)
    await bench.stays(bench.settled, soft_start_done=0)
    bench.drive(out_regulated=BOTH)
    await _expect_early_end(bench, bench.latency)
    bench.drive(out_regulated=0, dim=0)
    await bench.stays(3 * US, soft_start=STEPS - 1, soft_start_done=1)


@test(mode=MODES, in_loop=[BOTH, 0b01, 0b10])
async def two_clocks_of_regulation_end_soft_start(
    bench: MAX16838Bench, mode: str, in_loop: int
) -> None:
    bench.drive(**signs("open", BOTH ^ in_loop))
    await bench.start_switching(mode)
    await bench.hold(bench.settled, dim=1)
    await bench.blip("out_regulated", bench.clocks(2), in_loop)
    await _expect_early_end(bench, bench.latency - bench.clocks(2))


@test()
async def pins_that_float_high_after_a_pulse_do_not_end_soft_start(bench: MAX16838Bench) -> None:
    await bench.hold(bench.settled, dim=1)
    await bench.hold(bench.follow, dim=0)
    bench.drive(out_regulated=BOTH)
    await bench.stays(bench.settled, soft_start_done=0)


@test()
async def strings_that_have_not_settled_do_not_end_soft_start(bench: MAX16838Bench) -> None:
    bench.drive(out_regulated=BOTH)
    for _ in range(6):
        await bench.wait(bench.random.randrange(US))
        await bench.dim_pulse(SETTLING - bench.clocks(2))
    bench.expect_steady("soft_start_done", 0, since=0)
    bench.drive(dim=1)
    await _expect_early_end(bench, bench.settled)


@test(string=STRINGS, fault=["open", "short_level2"])
async def a_string_out_of_the_loop_does_not_hold_up_soft_start(
    bench: MAX16838Bench, string: int, fault: str
) -> None:
    bit = 1 << string
    await bench.hold(bench.verified, dim=1, **signs(fault, bit))
    await bench.hold(bench.settled, out_regulated=bit)  # Nor does it speak for the other.
    bench.expect_pins(in_loop=BOTH ^ bit, soft_start_done=0)
    bench.drive(out_regulated=BOTH ^ bit)
    await _expect_early_end(bench, bench.latency)


@test()
async def two_open_strings_do_not_end_soft_start(bench: MAX16838Bench) -> None:
    bench.drive(dim=1, out_low=BOTH, over_voltage=1)
    await bench.stays(2 * bench.settled, soft_start_done=0)
    bench.expect_pins(in_loop=0)
