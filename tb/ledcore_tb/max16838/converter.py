"""The oscillator, the switch and `sync`, against the electrical table (C1 to C6, S1 to S4)."""

import cocotb

from ledcore_sim.models.max16838.timers import BLANKING
from ledcore_sim.timescale import SECOND

from .bench import (
    COMPARATOR_DELAY,
    LOCK_PULSES,
    MODES,
    OSCILLATORS,
    RUNNING,
    SYNC_WIDTH,
    MAX16838Bench,
    test,
)
from .duty_monitor import SHORTEST_CYCLE

COMPARATORS = ["peak_current", "current_limit"]
SYNC_CLOCKS = 6  # S1
FINE_PERIOD = 60  # Clocks (S2)


@test()
async def frequency_and_duty_limit_are_within_the_table(bench: MAX16838Bench) -> None:
    bench.drive(dim=1)
    pulses = await bench.pulses(8)
    period = SECOND / bench.options.frequency
    seen = (pulses[-1].rise - pulses[0].rise) // 7
    bench.expect_time("mean cycle", seen, period / 1.075, period / 0.925)
    bench.expect_free_running(pulses)


@test()
async def the_first_cycle_starts_one_period_after_a_restart(bench: MAX16838Bench) -> None:
    await bench.hold(bench.period * 1.3, en=0, dim=1)
    bench.drive(en=1)
    since = bench.now
    pulses = await bench.pulses(2)
    wait = pulses[0].rise - since
    bench.expect_time("wait", wait, bench.shortest_period, bench.period + bench.latency)
    bench.expect_free_running(pulses)


@test(port=[*COMPARATORS, "over_voltage"], oscillator=OSCILLATORS, mode=MODES)
async def a_comparator_ends_the_cycles_only_pulse_within_100_ns(
    bench: MAX16838Bench, port: str, oscillator: str, mode: str
) -> None:
    await bench.start_switching(mode)
    shortest, longest = await bench.settle_oscillator(oscillator)
    first = 0 if port == "over_voltage" else BLANKING
    rise = await bench.next_rise()
    for phase in bench.phases(first, bench.duty.least * shortest - COMPARATOR_DELAY):
        await bench.wait(phase)
        await bench.blip(port, bench.clocks(2))
        following = await bench.next_rise()
        width = bench.monitor.pulses[-1].width
        bench.expect_time("pulse", width, phase + 1, phase + COMPARATOR_DELAY)
        bench.expect_time("cycle", following - rise, shortest, longest)
        rise = following
    bench.expect_steady("flt_oe", 0, since=0)


@test(port=COMPARATORS, mode=MODES)
async def a_spike_in_the_first_66_ns_is_ignored(bench: MAX16838Bench, port: str, mode: str) -> None:
    await bench.start_switching(mode)
    for _ in range(3):
        await bench.next_rise()
        await bench.blip(port, BLANKING - 1)
        await bench.until("ndrv", 0, bench.period)
        if mode == "normal":
            bench.drive(**{port: 1})  # The next spike starts ahead of its pulse.
    bench.expect_free_running(bench.monitor.pulses)


@test(mode=MODES)
async def a_spike_between_pulses_is_forgotten(bench: MAX16838Bench, mode: str) -> None:
    await bench.start_switching(mode)
    for port in (*COMPARATORS, "over_voltage"):
        await bench.next_rise()
        await bench.blip("over_voltage", bench.clocks(2))
        await bench.wait(COMPARATOR_DELAY)
        await bench.blip(port, bench.clocks(2))
        rise = bench.monitor.pulses[-1].rise
        pulses = await bench.pulses(2)
        bench.expect_time("cycle", pulses[0].rise - rise, bench.shortest_period, bench.period)
        bench.expect_free_running(pulses)


@test()
async def over_voltage_stops_the_switch_in_narrow_pulse_mode_too(bench: MAX16838Bench) -> None:
    await bench.enter_narrow_mode()
    await bench.hold(COMPARATOR_DELAY, over_voltage=1)
    await bench.stays(2 * bench.period, ndrv=0, ov_regulate=1, comp_hold=0)
    await bench.hold(COMPARATOR_DELAY, over_voltage=0)
    bench.expect_free_running(await bench.pulses(2))


@test(port=COMPARATORS)
async def a_stuck_comparator_leaves_the_shortest_pulse_in_every_cycle(
    bench: MAX16838Bench, port: str
) -> None:
    bench.drive(dim=1, **{port: 1})
    for pulse in await bench.pulses(4):
        bench.expect_time("pulse", pulse.width, BLANKING, BLANKING + COMPARATOR_DELAY)
    bench.expect_steady("flt_oe", 0, since=0)


@test()
async def only_peak_current_skips_cycles_in_narrow_pulse_mode(bench: MAX16838Bench) -> None:
    await bench.enter_narrow_mode()
    rise = await bench.next_rise()
    await bench.hold(bench.clocks(1), current_limit=1)
    await bench.until("ndrv", 0, BLANKING + COMPARATOR_DELAY)
    await bench.wait_till(rise + bench.shortest_period - COMPARATOR_DELAY - 1)
    bench.drive(peak_current=1)
    await bench.stays(2 * bench.shortest_period, ndrv=0)
    bench.drive(peak_current=0)
    await bench.until("ndrv", 1, COMPARATOR_DELAY + bench.clocks(4))
    for pulse in await bench.pulses(2):
        bench.expect_time("pulse", pulse.width, BLANKING, BLANKING + COMPARATOR_DELAY)


@test(port=["over_voltage", "dim"])
async def a_stopped_converter_resumes_in_step_with_the_oscillator(
    bench: MAX16838Bench, port: str
) -> None:
    running, delay = (1, bench.follow) if port == "dim" else (0, COMPARATOR_DELAY)
    bench.drive(dim=1)
    first, second = await bench.pulses(2)
    period = second.rise - first.rise
    for phase in bench.phases(0, period, count=8):
        await bench.wait(bench.wide if port == "dim" else 0)
        await bench.next_rise()
        await bench.wait(phase)
        await bench.hold(delay, **{port: 1 - running})
        await bench.stays(bench.random.uniform(1, 2) * period, ndrv=0, flt_oe=0)
        bench.drive(**{port: running})
        bench.expect("time out of step, in ps", (await bench.next_rise() - first.rise) % period, 0)


@test(port=list(RUNNING))
async def brief_resets_at_any_phase_keep_the_duty_limit(bench: MAX16838Bench, port: str) -> None:
    bench.drive(dim=1)
    running = RUNNING[port]
    for phase in bench.phases(bench.period * 0.6, bench.period, count=8):
        await bench.next_rise()
        await bench.wait(phase)
        await bench.hold(bench.clocks(1), **{port: 1 - running})
        await bench.hold(bench.latency, **{port: running})
    bench.expect_free_running(await bench.pulses(2))


async def _trip_at(bench: MAX16838Bench, time: int) -> None:
    await bench.wait_till(time + 1)
    await bench.blip("current_limit", bench.clocks(2))


async def _expect_lock(bench: MAX16838Bench, period: int, count: int) -> None:
    """Wait for `count` locked cycles of a train that has just started, and check them."""
    await bench.wait((LOCK_PULSES + count - 1) * period + bench.clocks(SYNC_CLOCKS))
    edges = bench.sync_edges[LOCK_PULSES - 1 :][:count]
    pulses = [pulse for pulse in bench.monitor.pulses if edges[0] < pulse.rise < edges[-1] + period]
    bench.expect("pulses while locked", len(pulses), count)
    fastest = (bench.options.clock, bench.options.frequency) == (100e6, 2e6)
    lack = 0 if fastest or bench.period >= bench.clocks(FINE_PERIOD) else bench.clocks(2)
    least, most = bench.duty.least * period - lack, bench.duty.most * period
    for edge, pulse in zip(edges, pulses, strict=True):
        bench.expect_time("sync to ndrv", pulse.rise - edge, 1, bench.clocks(SYNC_CLOCKS))
        bench.expect_time("locked pulse", pulse.width, least, most)


@test(percent=[110, 130, 150], shape=["high_50ns", "low_50ns"])
async def sync_starts_the_cycles_and_sets_the_duty_limit(
    bench: MAX16838Bench, percent: int, shape: str
) -> None:
    bench.drive(dim=1)
    await bench.next_rise()
    await bench.wait(bench.random.randrange(bench.period))
    period = bench.start_sync(percent / 100, SYNC_WIDTH if shape == "high_50ns" else -SYNC_WIDTH)
    await _expect_lock(bench, period, 8)


@test()
async def the_duty_limit_follows_sync_at_every_period(bench: MAX16838Bench) -> None:
    bench.drive(dim=1)
    for period in bench.phases(bench.nominal.period / 1.5, bench.nominal.period / 1.1, count=16):
        await _expect_lock(bench, bench.start_sync(bench.nominal.period / period), 2)
        bench.stop_sync()
        await bench.wait(SYNC_WIDTH)


@test(percent=[110, 150])
async def sync_locks_from_any_phase(bench: MAX16838Bench, percent: int) -> None:
    """The slowest lock starts just short of the window, so the phases lie around its edge."""
    bench.drive(dim=1)
    for share in (0.3, 0.45, 0.55, 0.7, 0.9):
        await bench.pulses(2)
        await bench.next_rise()
        await bench.wait(share * bench.period - bench.random.randrange(bench.clocks(3)))
        await _expect_lock(bench, bench.start_sync(percent / 100), 2)
        bench.stop_sync()


@test()
async def a_square_wave_on_sync_is_followed_from_one_rate_to_another(bench: MAX16838Bench) -> None:
    await bench.enter_narrow_mode()
    for ratio in (1.1, 1.5, 1.3):
        period = bench.start_sync(ratio, round(bench.nominal.period / ratio / 2))
        await _expect_lock(bench, period, 2)
        bench.stop_sync()
        await bench.wait(SYNC_WIDTH)


@test(port=["over_voltage", "dim"])
async def sync_locks_and_stays_locked_while_the_converter_is_stopped(
    bench: MAX16838Bench, port: str
) -> None:
    running, delay = (1, bench.follow) if port == "dim" else (0, COMPARATOR_DELAY)
    bench.drive(**{"dim": 1, port: 1 - running})
    await bench.settle_oscillator("synchronised")
    for _ in range(2):
        await bench.hold(bench.wide, **{port: running})
        for pulse in bench.monitor.pulses:
            edge = max(edge for edge in bench.sync_edges if edge < pulse.rise)
            bench.expect_time("sync to ndrv", pulse.rise - edge, 1, bench.clocks(SYNC_CLOCKS))
        await bench.next_rise()
        await bench.hold(delay, **{port: 1 - running})
        await bench.stays(2 * bench.period, ndrv=0)


@test(level=[0, 1])
async def the_oscillator_runs_free_when_sync_stops(bench: MAX16838Bench, level: int) -> None:
    bench.drive(dim=1)
    period = bench.start_sync(1.5, SYNC_WIDTH)
    await bench.wait(LOCK_PULSES * period + SYNC_WIDTH // 2)
    await bench.wait(0 if level else SYNC_WIDTH)
    bench.stop_sync(level)
    await bench.wait_till(bench.sync_edges[-1] + bench.clocks(SYNC_CLOCKS))
    free = await bench.pulses(5)
    last = bench.monitor.pulses[-6]
    bench.expect_time("cycle", free[0].rise - last.rise, bench.shortest_period, bench.period)
    bench.expect_free_running(free[1:])


@test()
async def a_sync_edge_early_in_the_cycle_is_ignored(bench: MAX16838Bench) -> None:
    bench.drive(dim=1)
    for phase in bench.phases(0, SHORTEST_CYCLE * bench.period - bench.clocks(SYNC_CLOCKS)):
        await bench.next_rise()
        await bench.wait(phase)
        await bench.blip("sync", SYNC_WIDTH)
    await bench.pulses(1)
    bench.expect_free_running(bench.monitor.pulses)


@test(pulse=["longest", "shortest"])
async def one_sync_edge_at_any_phase_keeps_the_duty_limit(bench: MAX16838Bench, pulse: str) -> None:
    bench.drive(dim=1, current_limit=int(pulse == "shortest"))
    for phase in bench.tenths():
        await bench.next_rise()
        await bench.wait(phase)
        await bench.blip("sync", SYNC_WIDTH)
        await bench.wait(2 * bench.period + bench.latency)
    await bench.hold(bench.latency, current_limit=0)
    bench.expect_free_running(await bench.pulses(2))


@test(end=["duty_limit", "comparator"])
async def a_sync_edge_just_after_a_long_pulse_keeps_the_duty_limit(
    bench: MAX16838Bench, end: str
) -> None:
    """The edge comes at up to 16 clocks across the rest that the duty monitor demands."""
    bench.drive(dim=1)
    longest = (await bench.pulses(2))[-1].width
    widths = [longest]
    if end == "comparator":
        widths = [round(longest * share) for share in (0.68, 0.76, 0.84, 0.92)]
    for width in widths:
        first, last = width - bench.clocks(SYNC_CLOCKS), width / bench.duty.most + bench.clocks(2)
        for phase in bench.phases(first, last, count=16):
            rise = await bench.next_rise()
            ending = cocotb.start_soon(_trip_at(bench, rise + width))
            await bench.wait(phase)
            await bench.blip("sync", SYNC_WIDTH)
            await ending
            await bench.wait(2 * bench.period + bench.latency)
    bench.expect_free_running(await bench.pulses(2))


@test(noise=["spikes", "jitter", "any_rate"])
async def sync_noise_keeps_the_duty_limit(bench: MAX16838Bench, noise: str) -> None:
    shortest, longest = {"spikes": (0.01, 0.3), "jitter": (0.55, 1.05), "any_rate": (0.02, 3)}[
        noise
    ]
    bench.drive(dim=1)
    while bench.now < 50 * bench.period:
        gap = bench.random.uniform(shortest, longest) * bench.period
        width = bench.random.uniform(0.02, 0.98) * gap
        await bench.blip("sync", width)
        await bench.wait(gap - width)
    await bench.wait(2 * bench.period + bench.latency)
    bench.expect_free_running(await bench.pulses(2))
