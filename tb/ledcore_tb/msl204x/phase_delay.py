"""The MSL2042's quarter-period delays (7.8, D2 to D5)."""

from collections.abc import Sequence

from ledcore_sim.timescale import SECOND, US

from .bench import ALL, STRINGS, MSL204xBench, test

LAG_CLOCKS = 4
SLOWEST = 20  # Hertz. The change-over lies 0.1 % to 0.5 % under it (D3).


def _period(bench: MSL204xBench, hertz: float) -> int:
    """Return the nearest whole number of clocks, so that widths can be exact."""
    return bench.clocks(round(SECOND / hertz / bench.clocks(1)))


async def _expect_pulses(bench: MSL204xBench, widths: Sequence[int], period: int, lag: int) -> None:
    """Play `widths`, and fail unless string k repeats each of them k × `lag` later.

    The pulse before them must have left the last string by the time that the first reaches it.
    """
    start = bench.now
    for width in widths:
        await bench.pulse(width, period)
    await bench.wait(3 * lag + 2 * bench.latency)
    leader = bench.device.changes("gate[0]", start)
    for string in STRINGS:
        pin = f"gate[{string}]"
        seen = bench.device.changes(pin)[-2 * len(widths) :]
        bench.expect(f"edges on {pin}", [each.value for each in seen], [1, 0] * len(widths))
        for width, first, rise, fall in zip(
            widths, leader[::2], seen[::2], seen[1::2], strict=True
        ):
            due, error = string * lag, bench.clocks(LAG_CLOCKS)
            bench.expect_time(f"lag of {pin}", rise.time - first.time, due - error, due + error)
            bench.expect_time(f"width on {pin}", fall.time - rise.time, width, width)


@test(hertz=[50_000, 49_800, 49_700, 49_600, 7_000, 200, SLOWEST * 0.999])
async def each_string_lags_a_quarter_period_more(bench: MSL204xBench, hertz: float) -> None:
    period, clock = _period(bench, hertz), bench.clocks(1)
    widths = [period - clock, clock, period // clock // 2 * clock]
    await bench.pulse(clock, period)
    await _expect_pulses(bench, widths[: 2 if hertz < 100 else 3], period, period // 4)


@test()
async def no_change_of_duty_drops_a_pulse(bench: MSL204xBench) -> None:
    clocks = _period(bench, 50e3) // bench.clocks(1) + bench.random.randrange(100)
    # Edges that meet those of a later string are the hard ones.
    near = [clocks * k // 4 + n for k in range(5) for n in range(-3, 4)]
    choices = [width for width in near if 0 < width < clocks]
    widths = [bench.clocks(bench.random.choice(choices)) for _ in range(80)]
    await bench.pulse(bench.clocks(1), bench.clocks(clocks))
    await _expect_pulses(bench, widths, bench.clocks(clocks), bench.clocks(clocks) // 4)


@test()
async def a_period_that_is_no_whole_number_of_clocks_keeps_every_pulse(bench: MSL204xBench) -> None:
    period, count = 20 * US + bench.clocks(3) // 7, 30
    for _ in range(count):
        await bench.pulse(period - bench.clocks(3) // 2, period)
    await bench.wait(period)
    for string in STRINGS:
        bench.expect(f"edges on gate[{string}]", len(bench.device.changes(f"gate[{string}]")), 60)


@test()
async def the_first_pulse_is_not_delayed(bench: MSL204xBench) -> None:
    await bench.wait(30 * US)
    await _expect_pulses(bench, [bench.clocks(100)], 30 * US, lag=0)


@test()
async def below_20_hz_all_four_follow_the_input(bench: MSL204xBench) -> None:
    period = _period(bench, SLOWEST * 0.995)
    await bench.pulse(bench.clocks(9), period)
    await _expect_pulses(bench, [bench.clocks(50)], 100 * US, lag=0)


@test()
async def a_long_steady_high_ends_on_all_strings_at_once(bench: MSL204xBench) -> None:
    await bench.pulse(50 * US, 100 * US)
    bench.light()
    await bench.wait(_period(bench, SLOWEST * 0.995))
    bench.expect_pins(gate=ALL)
    bench.light(False)
    await bench.until("gate", 0, bench.clocks(LAG_CLOCKS))
    await bench.stays(100 * US, gate=0)


@test(change=["50kHz_to_5kHz", "5kHz_to_50kHz", "20kHz_to_30kHz", "30kHz_to_20kHz"])
async def a_new_frequency_is_followed_within_four_periods(bench: MSL204xBench, change: str) -> None:
    old, new = (_period(bench, 1e3 * int(each[:-3])) for each in change.split("_to_"))
    widths = [bench.clocks(bench.random.randrange(1, p // bench.clocks(1))) for p in (old, new)]
    for _ in range(3):
        await bench.pulse(widths[0], old)
    for _ in range(old // new + 3):
        await bench.pulse(widths[1], new)
    await _expect_pulses(bench, [widths[1]] * 2, new, new // 4)


@test(level=[0, 1])
async def no_string_is_left_behind_when_the_input_goes_steady(
    bench: MSL204xBench, level: int
) -> None:
    period = _period(bench, 50e3)
    for _ in range(8):
        await bench.reset()
        width = bench.clocks(bench.random.randrange(1, period // bench.clocks(1)))
        bench.dim(width, period)
        await bench.wait(bench.random.randrange(2 * period, 3 * period))
        bench.light(bool(level))
        await bench.wait(period)
        await bench.stays(period, gate=ALL * level)


@test()
async def noise_on_the_input_leaves_no_string_on(bench: MSL204xBench) -> None:
    longest = 20 * US
    for _ in range(8):
        for _ in range(bench.random.randrange(1, 12)):
            period = round(longest ** bench.random.uniform(0.7, 1))
            await bench.pulse(bench.random.randrange(1, period), period)
        await bench.wait(3 * longest)
        await bench.stays(longest, gate=0)
        await bench.reset()
