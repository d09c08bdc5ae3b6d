"""Direct PWM, and its spreading in sixteenths of a period (W9, D2 to D5)."""

from collections.abc import Sequence

from ledcore_sim.timescale import US

from .bench import MSL216xBench, test
from .fields import shows
from .video import Video, square_wave

SHORTEST_PERIOD = 20 * US
LAG_CLOCKS = 16


async def _expect_pulses(
    bench: MSL216xBench, widths: Sequence[int], period: int, *, spread: bool = True
) -> None:
    """Play `widths`, and fail unless string n repeats each of them n/16 of `period` later."""
    start = bench.now
    for width in widths:
        await bench.pulse(width, period)
    await bench.wait(period * 15 // 16 * spread + 2 * bench.lag)
    leader = bench.device.changes("gate[0]", start)[-2 * len(widths) :]
    bench.expect("edges on gate[0]", len(leader), 2 * len(widths))
    bench.expect_time("delay of gate[0]", leader[0].time - start, 0, bench.lag)
    for string, slot in enumerate(bench.chip.strings):
        pin, due = f"gate[{string}]", slot * period // 16 * spread
        seen = bench.device.changes(pin)[-2 * len(widths) :]
        bench.expect(f"edges on {pin}", [each.value for each in seen], [1, 0] * len(widths))
        for width, first, on, off in zip(widths, leader[::2], seen[::2], seen[1::2], strict=True):
            error = bench.clocks(LAG_CLOCKS)
            bench.expect_time(f"lag of {pin}", on.time - first.time, due - error, due + error)
            error = bench.cycles(2)
            bench.expect_time(f"width on {pin}", off.time - on.time, width - error, width + error)


def _narrowest(bench: MSL216xBench) -> int:
    """Return a cycle, in whole clocks."""
    return bench.clocks(-(-bench.cycles(1) // bench.clocks(1)))


@test()
@shows("PWMDIRECT")
async def pwmdirect_puts_the_pin_in_place_of_the_engine(bench: MSL216xBench) -> None:
    """The engine has string 0 dark and the others lit. PWMGLBLEN changes nothing, PWMEN does."""
    video = await Video.start(bench, {"PWM": [0], "PHADLYEN": 0})
    await video.play(10)
    bench.expect_pins(gate=bench.all ^ 1)
    square_wave(bench, "gsc_i", US)
    square_wave(bench, "phi_i", 4 * US)
    for fields in ({"PWMDIRECT": 1}, {"PWMGLBLEN": 1}):
        await bench.set(**fields)
        for on in (False, True, False):
            bench.light(on)
            await bench.until("gate", bench.all * on, bench.follow)
            await bench.stays(5 * US, gate=bench.all * on)
    bench.light()
    await bench.set(PWMEN=0)
    await bench.stays(5 * US, gate=0)
    await bench.set(PWMEN=1, PWMDIRECT=0)
    await bench.stays(5 * US, gate=bench.all ^ 1)


@test(period=["20us", "20.7us", "200us", "nearly_longest", "longest"])
async def each_string_lags_a_sixteenth_of_the_period_more(bench: MSL216xBench, period: str) -> None:
    """The last two periods have sixteenths a clock apart, so one is odd and one even."""
    longest = bench.longest_period.shortest - US
    long = {"nearly_longest": longest - bench.clocks(16), "longest": longest}
    length = long.get(period) or round(float(period[:-2]) * US)
    bench.needs(length <= longest, f"a longest_period above {period}")
    narrow = _narrowest(bench)
    await bench.set(PWMDIRECT=1)
    await bench.pulse(narrow, length)
    widths = [length - narrow, narrow, length // 2][: 3 - (period in long)]
    await _expect_pulses(bench, widths, length)


@test()
async def no_change_of_duty_drops_a_pulse(bench: MSL216xBench) -> None:
    """Edges that meet those of a later string are the hard ones."""
    clock, narrow = bench.clocks(1), _narrowest(bench)
    clocks = -(-SHORTEST_PERIOD // clock) + bench.random.randrange(100)
    near = [(clocks * k // 16 + n) * clock for k in (0, 0, 1, 7, 15, 16, 16) for n in range(-4, 5)]
    choices = [width for width in near if narrow <= width <= clocks * clock - narrow]
    await bench.set(PWMDIRECT=1)
    await bench.pulse(narrow, clocks * clock)
    await _expect_pulses(bench, bench.random.choices(choices, k=40), clocks * clock)


@test(pulse=["first", "after_a_long_gap"])
async def with_no_period_to_go_by_all_strings_follow_the_input(
    bench: MSL216xBench, pulse: str
) -> None:
    await bench.set(PWMDIRECT=1)
    if pulse != "first":
        await bench.pulse(US, 30 * US)
        await bench.pulse(US, bench.longest_period.longest + US)
    await _expect_pulses(bench, [5 * US], 30 * US, spread=False)


@test()
async def a_long_steady_high_ends_on_all_strings_at_once(bench: MSL216xBench) -> None:
    await bench.set(PWMDIRECT=1)
    await bench.pulse(50 * US, 100 * US)
    bench.light()
    await bench.wait(bench.longest_period.longest + US)
    bench.expect_pins(gate=bench.all)
    bench.light(False)
    await bench.until("gate", 0, bench.follow + bench.clocks(LAG_CLOCKS))


@test(change=["20us_to_100us", "100us_to_20us", "30us_to_45us", "45us_to_30us"])
async def a_new_frequency_is_followed_within_four_periods(bench: MSL216xBench, change: str) -> None:
    old, new = (int(each[:-2]) * US for each in change.split("_to_"))
    widths = [bench.random.randrange(US // 4, period - US // 4) for period in (old, new)]
    await bench.set(PWMDIRECT=1)
    for _ in range(3):
        await bench.pulse(widths[0], old)
    for _ in range(old // new + 4):
        await bench.pulse(widths[1], new)
    await _expect_pulses(bench, [widths[1]] * 2, new)


@test(level=[0, 1])
async def no_string_is_left_behind_when_the_input_goes_steady(
    bench: MSL216xBench, level: int
) -> None:
    """Before that the input is regular, or noise, and spreading is switched off and on."""
    random, period = bench.random, SHORTEST_PERIOD
    for turn in range(6):
        await bench.set(PWMDIRECT=1, PHADLYEN=0)
        bench.dim(random.randrange(US // 4, period - US // 4), period)
        await bench.set(PHADLYEN=1)
        await bench.wait(random.randrange(4 * period, 5 * period))
        bench.light(False)
        for _ in range(random.randrange(1, 12) * (turn % 2)):
            length = round(period ** random.uniform(0.7, 1))
            await bench.pulse(random.randrange(1, length), length)
        bench.light(bool(level))
        await bench.wait(period * (3 if turn % 2 else 2) + bench.lag)
        await bench.stays(period, gate=bench.all * level)
