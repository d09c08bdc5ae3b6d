"""Dimming, COMP hold and the narrow-pulse mode (D1 to D4)."""

from ledcore_sim.timescale import MS, NS, US

from .bench import BOTH, OSCILLATORS, MAX16838Bench, test


@test(oscillator=OSCILLATORS)
async def the_sinks_follow_dim_and_keep_each_width(bench: MAX16838Bench, oscillator: str) -> None:
    await bench.settle_oscillator(oscillator)
    clock = bench.clocks(1)
    for width in (US, US, US + 13 * NS, 2 * clock, bench.wide, 2 * clock, 3 * US):
        await bench.wait(bench.random.randrange(clock))
        since = bench.now
        await bench.dim_pulse(width)
        changes = bench.device.changes("sink_on", since)
        bench.expect("sink_on", [change.value for change in changes], [BOTH, 0])
        rise, fall = (change.time for change in changes)
        bench.expect_time("dim to sink_on", rise - since, 1, bench.follow)
        bench.expect_time("dim to sink_on", fall - since - width, 1, bench.follow)
        bench.expect_time("width", fall - rise, width - clock + 1, width + clock - 1)


@test()
async def a_gap_of_two_clocks_parts_two_pulses(bench: MAX16838Bench) -> None:
    for _ in range(3):
        await bench.blip("dim", 4 * bench.period)
        await bench.wait(bench.clocks(2))
    await bench.wait(bench.latency)
    for pin, values in {"sink_on": [BOTH, 0] * 3, "ov_regulate": [1]}.items():
        bench.expect(pin, [change.value for change in bench.device.changes(pin)], values)


@test()
async def dimming_reaches_5000_to_1_at_200_hz(bench: MAX16838Bench) -> None:
    """The output is at its target, so `peak_current` keeps the switch off."""
    bench.drive(peak_current=1)
    for _ in range(3):
        await bench.blip("dim", US)
        await bench.wait(5 * MS - US)
    changes = bench.device.changes("sink_on")
    bench.expect("sink_on", [change.value for change in changes], [BOTH, 0] * 3)
    for rise, fall in zip(changes[::2], changes[1::2], strict=True):
        width = fall.time - rise.time
        bench.expect_time("width", width, US - bench.clocks(1) + 1, US + bench.clocks(1) - 1)
    narrow_from = changes[1].time + bench.latency
    for pin, level in {"ov_regulate": 1, "comp_hold": 0, "ndrv": 0, "flt_oe": 0}.items():
        bench.expect_steady(pin, level, narrow_from)


@test()
async def darkness_stops_the_converter_and_holds_comp(bench: MAX16838Bench) -> None:
    await bench.stays(2 * bench.period, ndrv=0, comp_hold=1, sink_on=0, in_loop=BOTH)
    await bench.hold(bench.follow, dim=1)
    await bench.stays(bench.wide, comp_hold=0, in_loop=BOTH)
    await bench.next_rise()
    await bench.hold(bench.follow, dim=0)
    await bench.stays(7 * bench.period, ndrv=0, comp_hold=1, ov_regulate=0, in_loop=BOTH)


@test(oscillator=OSCILLATORS)
async def ov_regulate_is_set_under_5_cycles_and_cleared_at_6(
    bench: MAX16838Bench, oscillator: str
) -> None:
    """Each width is tried at several phases, which a count of the oscillator's ticks would fail."""
    shortest, longest = await bench.settle_oscillator(oscillator)
    narrow, wide = 5 * shortest - bench.latency, 6 * longest + bench.latency
    between = [5 * longest + bench.latency, 6 * shortest - bench.latency]
    if between[0] > between[1]:  # The tolerances leave no width that is surely in between.
        between = []
    for _ in range(3):
        for width, level in ((narrow, 1), (wide, 0)):
            for each in (width, *between):
                await bench.wait(bench.random.randrange(longest))
                await bench.dim_pulse(each)
                bench.expect(
                    f"ov_regulate after {each // NS} ns", bench.level("ov_regulate"), level
                )
    bench.expect("changes of ov_regulate", len(bench.device.changes("ov_regulate")), 6)


@test()
async def ov_regulate_is_set_as_a_pulse_ends_and_cleared_during_one(bench: MAX16838Bench) -> None:
    bench.drive(dim=1)
    await bench.stays(2 * bench.period, ov_regulate=0)
    bench.drive(dim=0)
    await bench.until("ov_regulate", 1, bench.latency)
    await bench.wait(bench.period // 3)
    bench.drive(dim=1)
    await bench.stays(6 * bench.shortest_period - bench.latency, ov_regulate=1)
    await bench.until("ov_regulate", 0, 2 * bench.latency + bench.clocks(6))


@test()
async def the_5_and_6_cycles_count_from_any_phase_of_the_oscillator(bench: MAX16838Bench) -> None:
    await bench.enter_narrow_mode()
    for phase in bench.tenths():
        await bench.next_rise()
        await bench.wait(phase)
        bench.drive(dim=1)
        await bench.stays(6 * bench.shortest_period - bench.latency, ov_regulate=1)
        await bench.until("ov_regulate", 0, 2 * bench.latency + bench.clocks(6))
        start = await bench.next_rise()
        await bench.hold(bench.clocks(2), dim=0)
        await bench.wait((start + phase - bench.now) % bench.period)
        await bench.dim_pulse(5 * bench.shortest_period - bench.latency)
        bench.expect_pins(ov_regulate=1)


@test()
async def a_wide_pulse_is_recognised_though_sync_starts_during_it(bench: MAX16838Bench) -> None:
    """`dim` rises late in a free cycle, at a phase that the train's cycles never reach."""
    for phase in bench.phases(bench.period * 0.6, bench.period, count=8):
        await bench.enter_narrow_mode()
        await bench.pulses(2)
        await bench.next_rise()
        await bench.wait(phase)
        bench.start_sync(1.5)
        await bench.dim_pulse(bench.wide)
        bench.expect_pins(ov_regulate=0)
        bench.stop_sync()
        await bench.wait(2 * bench.period)


@test()
async def narrow_pulses_keep_the_converter_switching_in_the_dark(bench: MAX16838Bench) -> None:
    await bench.hold(bench.follow, dim=1)
    since = bench.now
    await bench.next_rise()
    await bench.dim_pulse(1)
    await bench.wait(8 * bench.period)
    await bench.dim_pulse(US)
    await bench.pulses(2)
    bench.expect_free_running(bench.monitor.pulses)
    bench.expect_steady("comp_hold", 0, since)
    bench.expect_pins(ov_regulate=1, sink_on=0)


@test()
async def a_long_pulse_is_never_taken_for_a_narrow_one(bench: MAX16838Bench) -> None:
    """These widths would wrap a counter of 3, 4 or 5 bits."""
    for cycles in (8.5, 17, 34):
        await bench.dim_pulse(cycles * bench.period)
    bench.expect_steady("ov_regulate", 0, since=0)
