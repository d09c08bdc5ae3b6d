"""Each timer against its tolerance, and the printed rates. These also run at true timing."""

from itertools import pairwise

from ledcore_sim.timescale import SECOND, US

from .bench import BOOT_LOAD, MSL216xBench, test
from .video import edge, square_wave


@test()
async def holds_count_from_the_end_of_the_boot_load(bench: MSL216xBench) -> None:
    bench.needs_room_in_a_hold()
    await bench.set(ICHKDIS=1)
    steps = await bench.changes("fbo1", 3, 0, bench.holds(4))
    for earlier, later in pairwise(steps):
        bench.expect_time("step_hold", later.time - earlier.time, bench.hold * 0.99, bench.holds(1))
    since_boot = steps[0].time - bench.started - BOOT_LOAD.shortest
    window = BOOT_LOAD.longest - BOOT_LOAD.shortest + bench.lag
    holds = round((since_boot - window / 2) / bench.hold)
    bench.expect_time(
        "whole holds", since_boot, holds * bench.hold * 0.99, bench.holds(holds) + window
    )


@test()
async def an_open_takes_open_verify_at_code_0_and_a_short_256_us(bench: MSL216xBench) -> None:
    bench.needs_room_in_a_hold()
    await bench.direct()
    bench.light()
    await bench.until("fbo1", 1, bench.holds(2) + bench.sensing)
    bench.drive(sink_error=0b01)
    await bench.until("fbo1", 0, bench.holds(2))
    for string, span in enumerate((bench.open_verify, bench.short_verify)):
        bench.drive(drain_high=0b10 * string)
        await bench.stays(span.shortest - bench.latency * (not string), **{f"gate[{string}]": 1})
        await bench.until(
            f"gate[{string}]", 0, span.longest - span.shortest + 2 * bench.seen_within
        )


@test()
async def a_store_is_busy_for_store_time(bench: MSL216xBench) -> None:
    """A read at 1 MHz samples its byte 29 us in."""
    span, sampling = bench.store_time, (2 if bench.chip.spi else 32) * US
    bench.needs(span.shortest > 2 * sampling, "a store_time of several reads")
    for wait, busy in (
        (span.shortest - sampling - 3 * US, 1),
        (span.longest + 4 * US - sampling, 0),
    ):
        await bench.begin_store(bench.registers["ISTR"], 0x7F)
        since = bench.now
        await bench.wait(wait)
        await bench.expect_fields(E2BUSY=busy)
        await bench.wait_till(since + span.longest + bench.write_latency)


@test()
async def phi_is_multiplied_up_to_longest_period(bench: MSL216xBench) -> None:
    span = bench.longest_period
    await bench.set(PHIMUL=1)
    await edge(bench, bench.now + US, "phi_i")
    await edge(bench, bench.now + span.shortest - US, "phi_i")
    since = bench.now
    await bench.wait(span.shortest // 2 + bench.lag)
    await bench.expect_fields(PHIPCNT=1, PHICNTRMAX=0, PHICNTRFLT=0)
    await bench.wait_till(since + span.longest + bench.lag)
    await bench.expect_fields(PHICNTRMAX=1)


@test()
async def the_defaults_follow_60_hz_video(bench: MSL216xBench) -> None:
    """With 1,000 lines a frame and GSC × 4, a width of 512 is 128 lines."""
    line = bench.clocks(round(SECOND / 60e3 / bench.clocks(2)) * 2)
    bench.needs(bench.longest_period.shortest > 1000 * line, "a longest_period above 17 ms")
    await bench.set(PHIMAXEN=1, PHIMAXFEN=1, FBOOCFEN=0)
    start = bench.now + line // 2 + 4 * line
    square_wave(bench, "gsc_i", line)
    for frame in range(2):
        await edge(bench, start + 1000 * line * frame - US, "phi_i")
        on = await bench.until("gate", bench.all, US + bench.lag)
        await bench.stays(128 * line - bench.lag, gate=bench.all)
        await bench.until("gate", 0, on + 128 * line + bench.lag - bench.now)
    await bench.expect_fields(GSCPCNT=4000, FLTBDRV=0)


@test()
async def the_generators_default_to_240_hz_and_247_khz(bench: MSL216xBench) -> None:
    await bench.set(GSCINTEN=1, PHIINTEN=1)
    for pin, hertz, periods in (("gsc_o", 20e6 / 81, 10), ("phi_o", 20e6 / 8 / 10417, 1)):
        due = periods * SECOND / hertz
        first, *_, last = await bench.changes(pin, 2 * periods + 1, bench.now, 2 * due)
        error = due / 1000 + bench.clocks(1)
        bench.expect_time(
            f"{periods} periods of {pin}", last.time - first.time, due - error, due + error
        )
        await bench.set(GSCINTEN=0)
