"""The oscillator, generators, multipliers and divider (T1 to T9)."""

from collections.abc import Sequence
from itertools import pairwise

import cocotb

from ledcore_sim.timescale import NS, US

from .bench import Fields, MSL216xBench, test
from .fields import shows
from .video import Video, edge, square_wave

SIGNALS = ["GSC", "PHI"]
CYCLES_A_COUNT = {"GSC": 1, "PHI": 8}
MULTIPLIERS = [1, 10, 21, 31]


def _expect_cycles(
    bench: MSL216xBench, what: str, seen: int, cycles: float, slack: int = 0
) -> None:
    """The oscillator is good to 0.1 %, and each end of the time falls on a clock."""
    due, error = bench.cycles(cycles), bench.cycles(cycles / 1000 + slack) + bench.clocks(1)
    bench.expect_time(what, seen, due - error, due + error)


async def _start(bench: MSL216xBench, signal: str, count: int, polarity: int = 1) -> int:
    """Start a generator. Return a time from before that."""
    await bench.set(**{f"{signal}CNTR": count, f"{signal}POL": polarity, "GSCMUL": 0})
    since = bench.now
    await bench.set(**{f"{signal}INTEN": 1})
    return since


async def _count_ticks(bench: MSL216xBench, gaps: Sequence[int]) -> int:
    """Make a frame with these times between GSC edges. Return its length in ticks."""
    time = bench.now + US
    await edge(bench, time, "phi_i", "gsc_i")
    for gap in gaps[:-1]:
        await edge(bench, time := time + gap, "gsc_i")
    await edge(bench, time + gaps[-1], "phi_i", "gsc_i")
    await bench.wait(bench.lag)
    return (await bench.get("GSCPCNT"))[0]


@test()
@shows("OSCFREQ")
async def the_oscillator_runs_at_16_mhz_and_one_more_for_each_step(bench: MSL216xBench) -> None:
    await _start(bench, "GSC", 999)
    for code in range(8):
        await bench.set(OSCFREQ=code)
        first, *_, last = await bench.changes("gsc_o", 5, bench.now, bench.cycles(3000))
        _expect_cycles(bench, f"two periods at OSCFREQ {code}", last.time - first.time, 2000)


@test(signal=SIGNALS, polarity=[0, 1])
@shows("GSCINTEN", "PHIINTEN")
async def a_generator_drives_its_pin_only_while_it_is_selected(
    bench: MSL216xBench, signal: str, polarity: int
) -> None:
    pin, other = f"{signal.lower()}_o", "phi_o" if signal == "GSC" else "gsc_o"
    since = await _start(bench, signal, 600 // CYCLES_A_COUNT[signal] - 1, polarity)
    (driven,) = bench.device.changes(f"{pin}e")
    bench.expect(f"{pin}e, once INTEN is written", driven.time > since, True)
    after = driven.time + bench.latency + bench.cycles(1)
    changes = await bench.changes(pin, 4, after, bench.cycles(1500))
    bench.expect(f"levels of {pin}", [c.value for c in changes], [1 - polarity, polarity] * 2)
    for index, change in enumerate(changes):
        due = bench.cycles(300 * (index + 1))
        early, late = due - bench.cycles(2), due + bench.cycles(2) + bench.latency
        bench.expect_time(
            f"from {pin}e to change {index + 1}", change.time - driven.time, early, late
        )
    await bench.set(**{f"{signal}INTEN": 0})
    await bench.stays(bench.cycles(700), **{pin: 0, f"{pin}e": 0})
    for idle in (other, f"{other}e"):
        bench.expect_steady(idle, 0, since=0)


@test(signal=SIGNALS, count=[1, 6, 0x5555, 0xAAAA])
@shows("GSCCNTR", "PHICNTR")
async def a_generator_has_the_printed_period(bench: MSL216xBench, signal: str, count: int) -> None:
    cycles, pin = CYCLES_A_COUNT[signal] * (count + 1), f"{signal.lower()}_o"
    periods = 8 if count < 100 else 1
    since = await _start(bench, signal, count)
    since = bench.now if count < 100 else since
    changes = await bench.changes(pin, 2 * periods + 1, since, bench.cycles((periods + 1) * cycles))
    _expect_cycles(
        bench, f"{periods} periods", changes[-1].time - changes[0].time, periods * cycles
    )
    for earlier, later in pairwise(changes[1:]):
        _expect_cycles(bench, "half a period", later.time - earlier.time, cycles / 2, slack=1)


@test(signal=SIGNALS)
async def a_new_count_applies_from_the_next_edge(bench: MSL216xBench, signal: str) -> None:
    since = await _start(bench, signal, 4000 // CYCLES_A_COUNT[signal] - 1)
    await bench.set(**{f"{signal}CNTR": 400 // CYCLES_A_COUNT[signal] - 1})
    rises = (await bench.changes(f"{signal.lower()}_o", 5, since, bench.cycles(5000)))[::2]
    for (earlier, later), cycles in zip(pairwise(rises), (4000, 400), strict=True):
        _expect_cycles(bench, "period", later.time - earlier.time, cycles, slack=1)


@test()
async def the_generators_time_the_engine_whatever_the_pins_do(bench: MSL216xBench) -> None:
    """A tick is 40 / 4 × 3 = 30 cycles, and a frame 8 × 600 / 4 = 1200 cycles."""
    square_wave(bench, "gsc_i", 700 * NS)
    square_wave(bench, "phi_i", 9 * US)
    await bench.set(PWMEN=0, PHDLY=[3], PWM=[7], GSCCNTR=39, GSCDIV=2, PHICNTR=599, PHIMUL=3)
    await bench.set(GSCINTEN=1, PHIINTEN=1, GSCPHISYNCEN=1, PWMEN=1)
    await bench.wait(bench.cycles(2 * 4800))
    since = await bench.until("gate[0]", 0, bench.cycles(1200))
    times = [c.time for c in await bench.changes("gate[0]", 12, since, bench.cycles(7 * 1200))]
    for on, off in zip(times[::2], times[1::2], strict=True):
        _expect_cycles(bench, "width", off - on, 7 * 30, slack=8)
    for earlier, later in pairwise(times[::2]):  # A frame may start on either of two near ticks.
        _expect_cycles(bench, "frame", later - earlier, 1200, slack=38)
    _expect_cycles(bench, "four frames", times[8] - times[0], 4800, slack=38)


@test(GSCPOL=[0, 1], PHIPOL=[0, 1])
@shows("GSCPOL", "PHIPOL")
async def polarity_selects_the_edge_and_makes_none(
    bench: MSL216xBench, GSCPOL: int, PHIPOL: int
) -> None:
    """Each pin is at the level that its edge leads to when its polarity is set."""

    async def move(pin: str, level: int, gate: int) -> None:
        bench.drive(**{pin: level})
        await bench.until("gate", gate, bench.lag)
        await bench.stays(2 * bench.lag, gate=gate)

    await bench.reset(gsc_i=GSCPOL, phi_i=PHIPOL)
    await bench.set(PWM=1, GSCMUL=0, GSCPOL=1 - GSCPOL, PHIPOL=1 - PHIPOL)
    await bench.set(GSCPOL=GSCPOL, PHIPOL=PHIPOL)
    await bench.settle()
    await move("phi_i", 1 - PHIPOL, 0)
    await move("gsc_i", 1 - GSCPOL, 0)
    await move("gsc_i", GSCPOL, 0)
    await move("phi_i", PHIPOL, 0)
    await bench.set(GSCPOL=1 - GSCPOL)
    await bench.set(GSCPOL=GSCPOL)
    await move("gsc_i", 1 - GSCPOL, 0)
    await move("gsc_i", GSCPOL, bench.all)
    await move("gsc_i", 1 - GSCPOL, bench.all)
    await move("gsc_i", GSCPOL, 0)


@test(GSCMUL=MULTIPLIERS, pace=["fast", "slow"])
@shows("GSCMUL")
async def the_gsc_multiplier_spaces_its_ticks_evenly(
    bench: MSL216xBench, GSCMUL: int, pace: str
) -> None:
    """Widths, which start on an edge, measure when the ticks come. Fast is 2.5 MHz (T8)."""
    factor, random = GSCMUL + 1, bench.random
    tick = 400 * NS if pace == "fast" else random.randrange(US, 3 * US)
    period = bench.clocks(-(-factor * tick // bench.clocks(1)))
    widths = [1, GSCMUL, factor, *(random.randint(1, 2 * factor) for _ in bench.strings[3:])]
    await bench.set(PWM=widths, GSCMUL=GSCMUL, GSCPHISYNCEN=1)
    await bench.settle()
    start = bench.now + US
    for n in range(6):
        await edge(bench, start + n * period, "gsc_i", *["phi_i"] * (n == 2))
    for string, width in enumerate(widths):
        on, off = await bench.changes(f"gate[{string}]", 2, 0, bench.lag)
        bench.expect_time("from the edge to tick 0", on.time - start - 2 * period, 0, bench.lag)
        due, error = width * period / factor, bench.cycles(4) * bool(width % factor)
        bench.expect_time(f"{width} ticks", off.time - on.time, due - error, due + error)


@test(source=["starts", "speeds_up", "slows", "stops"])
async def a_multiplier_follows_the_last_period_and_stops_with_its_source(
    bench: MSL216xBench, source: str
) -> None:
    """At the default of 4, and with no edge before the frame's first."""
    gaps, ticks = {
        "starts": ([20, 20, 20], 1 + 4 + 4),
        "speeds_up": ([20, 20, 8, 8], 1 + 4 + 2 + 4),
        "slows": ([20, 20, 50, 50], 1 + 4 + 4 + 4),
        "stops": ([20, 20, bench.longest_period.longest // US + 1, 20, 20], 1 + 4 + 4 + 1 + 4),
    }[source]
    bench.expect("GSCPCNT", await _count_ticks(bench, [gap * US for gap in gaps]), ticks)


@test()
async def gsc_is_multiplied_up_to_longest_period(bench: MSL216xBench) -> None:
    """The second edge comes just in time, so three more ticks follow it."""
    period = bench.longest_period.shortest - US
    bench.expect("GSCPCNT", await _count_ticks(bench, [period, period * 7 // 8]), 1 + 4)


@test(GSCDIV=[3, 0x55, 0xAA, 0xFF])
@shows("GSCDIV")
async def the_divider_passes_one_tick_in_gscdiv_plus_1_from_10_mhz(
    bench: MSL216xBench, GSCDIV: int
) -> None:
    await bench.set(PWM=[3], GSCMUL=0, GSCDIV=GSCDIV)
    await bench.settle()
    square_wave(bench, "gsc_i", 100 * NS)
    await edge(bench, bench.now + US, "phi_i")
    tick = 100 * NS * (GSCDIV + 1)
    on, off = await bench.changes("gate[0]", 2, 0, 4 * tick + bench.lag)
    error = bench.clocks(1 if tick >= bench.clocks(11) else 9)  # W7
    bench.expect_time("three ticks", off.time - on.time, 3 * tick - error, 3 * tick + error)


@test()
async def no_tick_is_lost_at_2_5_mhz(bench: MSL216xBench) -> None:
    """At 24 MHz some ticks are 9 clocks apart, which is too fast to serve each one on time (W7)."""
    widths = [900 + 7 * n for n in bench.strings]
    await bench.set(PHDLY=list(bench.strings), PWM=widths, GSCMUL=0)
    await bench.settle()
    square_wave(bench, "gsc_i", 400 * NS)
    start = bench.now + 2 * US
    for frame in range(3):
        await edge(bench, start + frame * 1100 * 400 * NS, "phi_i")
    for string, width in enumerate(widths):
        times = [change.time for change in bench.device.changes(f"gate[{string}]")]
        bench.expect(f"edges on gate[{string}]", len(times), 4)
        for on, off in (times[:2], times[2:]):
            due, error = width * 400 * NS, bench.clocks(9)
            bench.expect_time(f"width on gate[{string}]", off - on, due - error, due + error)
    await bench.wait(US + bench.lag)
    await bench.expect_fields(GSCPCNT=1100)


@test(PHIMUL=MULTIPLIERS)
@shows("PHIMUL")
async def the_phi_multiplier_makes_even_frames_until_its_source_stops(
    bench: MSL216xBench, PHIMUL: int
) -> None:
    """Meanwhile the host writes the time base's registers with the values that they have (T9)."""

    async def rewrite() -> None:
        while True:
            await bench.set(OSCFREQ=4, GSCPOL=0, GSCMUL=0, GSCDIV=0, PHIPOL=0, PHIMUL=PHIMUL)
            await bench.wait(7 * US)

    length = 5 if PHIMUL > 1 else 40
    period = length * (PHIMUL + 1)
    video = await Video.start(bench, {"PHDLY": [1], "PWM": [2], "PHIMUL": PHIMUL}, tick=US)
    cocotb.start_soon(rewrite())
    await video.play(period, period, 3 * period)
    starts = [0, *range(period, 3 * period, length)]
    video.expect_pulses(0, [(start + 1, start + 3) for start in starts])


@test(GSCPHISYNCEN=[0, 1])
@shows("GSCPHISYNCEN")
async def gscphisyncen_restarts_the_divider_at_each_phi_edge(
    bench: MSL216xBench, GSCPHISYNCEN: int
) -> None:
    """The bench counts edges of the source, of which one in five is a tick."""
    fields: Fields = {"PWM": [2], "GSCDIV": 4, "GSCPHISYNCEN": GSCPHISYNCEN}
    video = await Video.start(bench, fields, tick=max(US, bench.lag + bench.clocks(1)))
    await video.play(*[23] * 6)
    starts = list(range(0, 6 * 23, 23))
    if not GSCPHISYNCEN:
        phase = (bench.device.changes("gate[0]")[0].time - video.time_of(0)) // video.tick
        starts = [start + (phase - start) % 5 for start in starts]
    video.expect_pulses(0, [(start, start + 10) for start in starts])


@test()
async def gscphisyncen_restarts_the_generator_and_keeps_the_measured_period(
    bench: MSL216xBench,
) -> None:
    """A tick is 100 cycles. PHI comes at any point of the generator's period of 400."""
    await bench.set(PWM=[3, 6], GSCCNTR=399, GSCPOL=1, GSCPHISYNCEN=1)
    await bench.set(GSCINTEN=1)
    await bench.wait(bench.cycles(900) + bench.setup)
    for share in (0.1, 0.35, 0.6, 0.9):
        await bench.until("gsc_o", 0, bench.cycles(400))
        rose = await bench.until("gsc_o", 1, bench.cycles(400))
        await edge(bench, rose + bench.cycles(400 * share), "phi_i")
        since = bench.now
        for pin, cycles in (("gate[0]", 300), ("gate[1]", 600)):
            on, off = await bench.changes(pin, 2, since, bench.cycles(700))
            bench.expect_time("from PHI to tick 0", on.time - since, 0, bench.lag)
            _expect_cycles(bench, f"width on {pin}", off.time - on.time, cycles, slack=4)
        rises = [c.time - since for c in bench.device.changes("gsc_o", since) if c.value]
        bench.expect("rises of gsc_o", len(rises), 1 + (share > 0.5))  # T7
        due = bench.cycles(400)
        bench.expect_time("next edge", rises[-1], due - bench.cycles(1), due + bench.lag)


@test(run=[1, 2])
async def nothing_locks_up_beyond_the_limits(bench: MSL216xBench, run: int) -> None:
    """Any settings at any rates, and then frames that must be right (T8, T9)."""
    random = bench.random
    for _ in range(3):
        waves = [
            square_wave(bench, pin, 2 * random.randrange(10 * NS, 400 * NS))
            for pin in ("gsc_i", "phi_i")
        ]
        bits = {name: random.getrandbits(1) for name in ("GSCPOL", "GSCPHISYNCEN", "PHIPOL")}
        counts = {name: random.randrange(32) for name in ("GSCMUL", "PHIMUL", "GSCDIV")}
        await bench.set(PWMEN=0, GSCCNTR=random.randrange(3), PHICNTR=0, **counts)
        await bench.set(**bits, GSCINTEN=random.getrandbits(1), PHIINTEN=random.getrandbits(1))
        await bench.set(GSCINTEN=0, PHIINTEN=0)
        for wave in waves:
            wave.stop()
    await bench.set(**dict.fromkeys([*bits, *counts], 0), PHDLY=[2, 5], PWM=[3, 4])
    await bench.settle()
    await _count_ticks(bench, [US] * 34)  # The divider drops what it had left to drop.
    bench.expect("GSCPCNT", await _count_ticks(bench, [US] * 12), 12)
    video = await Video.start(bench, {"PWMEN": 1, "PHOVRFLOEN": 0})
    await video.play(12, 12)
    video.expect_pulses(0, [(2, 5), (14, 17)])
    video.expect_pulses(1, [(5, 9), (17, 21)])


@test(bit=["SLEEP", "PWMEN", "PWMDIRECT"])
async def the_time_base_runs_while_the_engine_is_not_in_use(bench: MSL216xBench, bit: str) -> None:
    """A frame is 8 × 50 cycles, and a tick 80 / 4."""
    await bench.set(**{bit: int(bit != "PWMEN")}, GSCCNTR=79, PHICNTR=49)
    await bench.set(GSCINTEN=1, GSCPHISYNCEN=1, PHIINTEN=1)
    first, *_, last = await bench.changes("phi_o", 7, bench.now, bench.cycles(1700))
    _expect_cycles(bench, "three periods of phi_o", last.time - first.time, 1200)
    await bench.expect_fields(GSCPCNT=20)


@test(signal=SIGNALS, level=[0, 1])
async def going_back_to_the_pin_makes_no_edge(bench: MSL216xBench, signal: str, level: int) -> None:
    """One more edge of the signal, and then one of the other, would start a pulse."""
    own, other = ("gsc_i", "phi_i") if signal == "GSC" else ("phi_i", "gsc_i")
    await bench.reset(**{own: level})
    await bench.set(PWM=1)
    await bench.settle()
    await _start(bench, signal, 0xFFFF, polarity=0)
    for _ in range(2):
        await edge(bench, bench.now + US, other)
    since = bench.now + bench.lag
    await bench.set(**{f"{signal}INTEN": 0})
    await edge(bench, bench.now + US, other)
    await bench.wait(bench.lag)
    bench.expect_steady("gate", 0, since)
    await edge(bench, bench.now + US, own, other)
    await bench.until("gate", bench.all, bench.lag)


@test()
async def the_divider_passes_the_first_tick_of_all(bench: MSL216xBench) -> None:
    """That one comes just before the frame, so the next that is passed starts it."""
    video = await Video.start(bench, {"PWM": [1], "GSCDIV": 9})
    await video.play(25)
    video.expect_pulses(0, [(9, 19)])


@test()
async def phi_is_not_multiplied_after_too_long_a_period(bench: MSL216xBench) -> None:
    await bench.set(PHIMUL=31)
    for gap in (US, 100 * US, bench.longest_period.longest + US):
        await edge(bench, bench.now + gap, "phi_i")
    await bench.wait(bench.longest_period.longest // 16)
    await bench.expect_fields(PHIPCNT=0)
