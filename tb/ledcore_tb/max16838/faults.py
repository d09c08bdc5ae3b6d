"""Open strings and the two levels of short (F1 to F7, D4)."""

from ledcore_sim.models.max16838.timers import SETTLING, SHORT_DELAY
from ledcore_sim.timescale import US

from .bench import BOTH, FAULTS, LEVELS, MODES, STRINGS, TIMER_SLACK, MAX16838Bench, signs, test

HEALTHY = {"flt_oe": 0, "sink_on": BOTH, "in_loop": BOTH}


def _left_on(port: str, bit: int) -> int:
    return BOTH ^ bit if port == "short_level2" else BOTH


@test(string=STRINGS)
async def an_open_string_leaves_the_loop_and_pulls_flt_for_good(
    bench: MAX16838Bench, string: int
) -> None:
    bit = 1 << string
    await bench.light()
    await bench.hold(bench.latency, out_low=bit)
    await bench.blip("over_voltage", bench.clocks(2))
    await bench.wait(bench.latency - bench.clocks(2))
    since = bench.now
    bench.drive(out_low=0)
    await bench.stays(bench.settled, sink_on=BOTH)
    for _ in range(2):
        await bench.hold(US, dim=0)
        bench.expect_pins(sink_on=0)
        await bench.light()
        bench.expect_pins(sink_on=BOTH)
    bench.expect_steady("flt_oe", 1, since)
    bench.expect_steady("in_loop", BOTH ^ bit, since)


@test(brief=["dim", "out_low"], string=STRINGS)
async def two_clocks_of_a_low_pin_or_one_narrow_pulse_can_find_an_open(
    bench: MAX16838Bench, brief: str, string: int
) -> None:
    """That a pulse is narrow is known only as it ends."""
    levels = {"dim": 1, **signs("open", 1 << string)}
    await bench.hold(US, **levels | {brief: 0})
    await bench.blip(brief, US if brief == "dim" else bench.clocks(2), levels[brief])
    await bench.wait(bench.latency)
    bench.expect_pins(flt_oe=1, in_loop=BOTH ^ 1 << string, ov_regulate=int(brief == "dim"))


@test(first=["open", "short_level2"], string=STRINGS)
async def the_second_string_can_open_too(bench: MAX16838Bench, first: str, string: int) -> None:
    await bench.cause_fault(first, 1 << string)
    await bench.hold(US, **signs(first, 0))
    bench.expect_pins(in_loop=BOTH ^ 1 << string)
    await bench.hold(bench.latency, **signs("open", BOTH ^ 1 << string))
    bench.expect_pins(in_loop=0, flt_oe=1)


@test(mode=MODES)
async def an_open_needs_a_low_pin_over_voltage_and_a_lit_sink_at_once(
    bench: MAX16838Bench, mode: str
) -> None:
    await bench.start_switching(mode)
    await bench.wait(bench.wide)
    for out_low, over_voltage in ((BOTH, 1), (BOTH, 0), (0, 1), (0, 0)):
        await bench.hold(bench.latency, dim=0)
        await bench.hold(US, out_low=out_low, over_voltage=over_voltage)
        if not (out_low and over_voltage):
            await bench.hold(US if mode == "narrow" else bench.wide, dim=1)
    bench.expect_steady("flt_oe", 0, since=0)
    bench.expect_pins(**HEALTHY)


@test(string=STRINGS)
async def a_string_that_is_cut_off_is_not_taken_for_open(bench: MAX16838Bench, string: int) -> None:
    await bench.cause_fault("short_level2", 1 << string)
    await bench.hold(US, short_level2=0, out_low=1 << string, over_voltage=1)
    await bench.hold(US, dim=0, out_low=0, over_voltage=0)
    await bench.light()
    bench.expect_pins(**HEALTHY)


@test(port=LEVELS, string=STRINGS)
async def a_short_pulls_flt_after_6_us_and_level_2_cuts_its_string_off(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.hold(bench.settled + bench.random.randrange(US), dim=1)
    bench.drive(**{port: 1 << string})
    await bench.stays(SHORT_DELAY, **HEALTHY)
    await bench.wait(bench.verified - SHORT_DELAY)
    left = _left_on(port, 1 << string)
    await bench.stays(US, flt_oe=1, sink_on=left, in_loop=left)
    bench.drive(**{port: 0})
    await bench.stays(2 * bench.verified, flt_oe=1, sink_on=left, in_loop=left)


@test(port=LEVELS, string=STRINGS)
async def a_break_in_a_short_starts_its_6_us_again(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.hold(bench.settled, dim=1)
    for _ in range(4):
        await bench.blip(port, SHORT_DELAY - bench.clocks(2), 1 << string)
        await bench.wait(bench.clocks(bench.random.randint(2, 9)))
    await bench.wait(bench.latency)
    bench.expect_steady("flt_oe", 0, since=0)
    bench.expect_pins(**HEALTHY)


@test(port=LEVELS, string=STRINGS)
async def a_low_pin_starts_a_shorts_6_us_again(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.hold(bench.settled, dim=1)
    bench.drive(**{port: 1 << string})
    for low in STRINGS:
        await bench.stays(4 * US, **HEALTHY)
        await bench.blip("out_low", bench.clocks(2), 1 << low)
    await bench.stays(SHORT_DELAY, **HEALTHY)
    await bench.until("flt_oe", 1, bench.verified - SHORT_DELAY)


@test()
async def each_short_comparator_has_its_own_timer(bench: MAX16838Bench) -> None:
    await bench.hold(bench.settled, dim=1)
    for level1, level2 in ((1, 0), (2, 0), (0, 2), (0, 1), (1, 0)):
        bench.drive(short_level1=level1, short_level2=level2)
        await bench.stays(4 * US, **HEALTHY)
    bench.drive(short_level2=1)
    await bench.stays(SHORT_DELAY, sink_on=BOTH)
    bench.expect_pins(flt_oe=1)
    await bench.until("sink_on", 0b10, bench.verified - SHORT_DELAY)


@test(port=LEVELS, string=STRINGS)
async def darkness_pauses_a_short_timer(bench: MAX16838Bench, port: str, string: int) -> None:
    """The comparator is low in the dark and for the start of the next pulse, as on a board."""
    await bench.light()
    await bench.hold(4 * US, **{port: 1 << string})
    await bench.hold(bench.latency, dim=0)
    await bench.hold(bench.verified, **{port: 0})
    await bench.hold(SETTLING // 2, dim=1)
    bench.drive(**{port: 1 << string})
    await bench.stays(2 * US - TIMER_SLACK - bench.latency, **HEALTHY)
    await bench.until("flt_oe", 1, 3 * TIMER_SLACK + 3 * bench.latency)


@test(string=STRINGS)
async def shorts_are_ignored_in_the_dark(bench: MAX16838Bench, string: int) -> None:
    bit = 1 << string
    bench.drive(short_level1=bit, short_level2=bit)
    await bench.stays(2 * bench.verified, flt_oe=0, in_loop=BOTH)
    await bench.hold(bench.follow, dim=1)
    await bench.stays(SHORT_DELAY - bench.follow, **HEALTHY)
    await bench.until("sink_on", BOTH ^ bit, bench.verified - SHORT_DELAY)


@test(low=STRINGS, state=["low", "open"])
async def shorts_are_ignored_while_either_string_is_low_or_open(
    bench: MAX16838Bench, low: int, state: str
) -> None:
    opened = int(state == "open")
    await bench.hold(US, dim=1, out_low=1 << low, over_voltage=opened)
    await bench.hold(US, out_low=0 if opened else 1 << low, over_voltage=0)
    for bit in (0b01, 0b10):
        bench.drive(short_level1=bit, short_level2=bit)
        await bench.stays(bench.verified + US, flt_oe=opened, sink_on=BOTH)


@test(string=STRINGS)
async def the_last_string_is_not_judged_against_one_that_is_cut_off(
    bench: MAX16838Bench, string: int
) -> None:
    other = BOTH ^ 1 << string
    await bench.cause_fault("short_level2", 1 << string)
    bench.drive(short_level1=other, short_level2=other)
    await bench.stays(2 * bench.verified, sink_on=other, in_loop=other)


@test(port=LEVELS, string=STRINGS)
async def each_dim_edge_retries_a_short_with_flt_still_pulled(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    bit = 1 << string
    left = _left_on(port, bit)
    await bench.cause_fault(port, bit)
    since = bench.now
    for _ in range(2):
        await bench.hold(bench.latency, dim=0, **{port: 0})
        await bench.stays(US + bench.random.randrange(US), in_loop=left)
        await bench.hold(bench.follow, dim=1)
        bench.expect_pins(sink_on=BOTH)
        await bench.wait(SETTLING - bench.follow - bench.latency)
        bench.drive(**{port: bit})
        await bench.stays(SHORT_DELAY, sink_on=BOTH, in_loop=BOTH)
        await bench.wait(max(bench.verified, bench.wide) - SHORT_DELAY)
        bench.expect_pins(sink_on=left, in_loop=left)
    bench.expect_steady("flt_oe", 1, since)


@test(port=LEVELS, string=STRINGS)
async def flt_is_released_once_a_retry_finds_the_short_gone(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.cause_fault(port, 1 << string)
    bench.drive(dim=0, **{port: 0})
    await bench.stays(2 * US, flt_oe=1)
    bench.drive(dim=1)
    await bench.stays(SETTLING, flt_oe=1)
    await bench.wait(bench.settled - SETTLING)
    await bench.stays(bench.verified, **HEALTHY)


@test(string=STRINGS)
async def a_short_that_eases_to_level_1_is_lit_again_with_flt_still_pulled(
    bench: MAX16838Bench, string: int
) -> None:
    await bench.cause_fault("short_level2", 1 << string)
    since = bench.now
    await bench.hold(bench.clocks(2), dim=0, short_level1=1 << string, short_level2=0)
    await bench.hold(bench.latency, dim=1)
    await bench.stays(bench.verified + US, sink_on=BOTH, in_loop=BOTH)
    bench.expect_steady("flt_oe", 1, since)


@test(doubt=["out_low", *LEVELS], string=STRINGS)
async def a_retry_that_proves_nothing_keeps_flt_pulled(
    bench: MAX16838Bench, doubt: str, string: int
) -> None:
    await bench.cause_fault("short_level2", 0b01)
    await bench.hold(US, dim=0, short_level2=0)
    bench.drive(dim=1, **{doubt: 1 << string})
    await bench.stays(4 * US, flt_oe=1)
    bench.drive(**{doubt: 0})
    await bench.until("flt_oe", 0, bench.latency)


@test(fault=FAULTS, string=STRINGS)
async def narrow_pulses_turn_detection_off_until_a_wide_one(
    bench: MAX16838Bench, fault: str, string: int
) -> None:
    await bench.enter_narrow_mode()
    bench.drive(**signs(fault, 1 << string))
    width = 4 * bench.period
    for _ in range(2 + 2 * SHORT_DELAY // width):
        await bench.dim_pulse(width)
    bench.expect_steady("flt_oe", 0, since=0)
    bench.expect_steady("in_loop", BOTH, since=bench.started + bench.latency)
    bench.drive(dim=1)
    await bench.until("flt_oe", 1, bench.wide + (0 if fault == "open" else bench.verified))


@test(port=LEVELS, string=STRINGS)
async def narrow_pulses_retry_a_short_but_do_not_release_flt(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.cause_fault(port, 1 << string)
    await bench.hold(US, dim=0, **{port: 0})
    since = bench.now
    await bench.dim_pulse(SETTLING // 2)
    await bench.hold(bench.follow, dim=1)
    await bench.stays(5 * bench.period, ov_regulate=1, sink_on=BOTH)
    bench.expect_steady("flt_oe", 1, since)
    await bench.until("flt_oe", 0, bench.period + 2 * bench.latency)


@test(string=STRINGS)
async def an_open_outlasts_narrow_pulses(bench: MAX16838Bench, string: int) -> None:
    await bench.cause_fault("open", 1 << string)
    since = bench.now
    await bench.hold(US, dim=0, **signs("open", 0))
    await bench.enter_narrow_mode()
    await bench.light()
    bench.expect_steady("flt_oe", 1, since)
    bench.expect_steady("in_loop", BOTH ^ 1 << string, since)


@test(fault=FAULTS, string=STRINGS)
async def the_converter_runs_on_with_a_faulty_string(
    bench: MAX16838Bench, fault: str, string: int
) -> None:
    await bench.hold(bench.settled, dim=1, out_regulated=BOTH)
    await bench.cause_fault(fault, 1 << string)
    await bench.hold(bench.latency, over_voltage=0)
    bench.expect_free_running(await bench.pulses(3))
    bench.expect_pins(comp_hold=0, flt_oe=1, soft_start_done=1)
