"""The four overflow rules (W3, W4), and random frames scored against the model's engine."""

import cocotb

from ledcore_sim.models.msl216x.pwm_engine import PwmEngine
from ledcore_sim.models.msl216x.register_map import Stored
from ledcore_sim.timescale import US

from .bench import Fields, MSL216xBench, Value, test
from .fields import shows
from .video import FASTEST_TICK, Video, edge

RULES = ("OVRFLOEN", "OVRFLOZEN", "PHOVRFLOEN", "PHOVRFLOZEN")


async def _play(bench: MSL216xBench, **fields: Value) -> Video:
    """Frames start at 0, 80, 120, 160 and 200. Those at 120 and 200 are not frame zero (T4)."""
    video = await Video.start(bench, {"PHIMUL": 1, **fields}, tick=US)
    await video.play(80, 80, 80)
    return video


@test(OVRFLOEN=[0, 1], OVRFLOZEN=[0, 1])
@shows("OVRFLOEN", "OVRFLOZEN")
async def an_on_time_runs_into_the_next_frame_only_if_allowed(
    bench: MSL216xBench, **rules: int
) -> None:
    video = await _play(bench, PHDLY=[30, 30], PWM=[20, 10], **rules)
    on, into_zero = rules["OVRFLOEN"], rules["OVRFLOEN"] and rules["OVRFLOZEN"]
    pulses = [(30, 50), (110, 130 if on else 120), (150, 170 if into_zero else 160)]
    video.expect_pulses(0, [*pulses, (190, 210 if on else 200), (230, 250)])
    video.expect_pulses(1, [(start + 30, start + 40) for start in (0, 80, 120, 160, 200)])


@test(PHOVRFLOEN=[0, 1], PHOVRFLOZEN=[0, 1])
@shows("PHOVRFLOEN", "PHOVRFLOZEN")
async def a_late_turn_on_is_carried_one_frame_only_if_allowed(
    bench: MSL216xBench, **rules: int
) -> None:
    video = await _play(bench, PHDLY=[50, 40, 39, 90], PWM=[5] * 4, **rules)
    on, into_zero = rules["PHOVRFLOEN"], rules["PHOVRFLOEN"] and rules["PHOVRFLOZEN"]
    carrying = [120] * on + [160] * into_zero + [200] * on
    for string, starts in enumerate(
        (
            [50, *(frame + 10 for frame in carrying)],
            [40, *carrying],
            [39, 119, 159, 199, 239],
            [90] * into_zero,  # Only the long first frame brings it within one frame.
        )
    ):
        video.expect_pulses(string, [(start, start + 5) for start in starts])


@test()
async def without_a_multiplier_every_frame_is_frame_zero(bench: MSL216xBench) -> None:
    fields: Fields = {"PHDLY": [30, 50], "PWM": [20, 5], "OVRFLOZEN": 0, "PHOVRFLOZEN": 0}
    video = await Video.start(bench, fields)
    await video.play(40, 40, 40)
    video.expect_pulses(0, [(30, 40), (70, 80), (110, 120)])
    video.expect_pulses(1, [])


@test()
async def a_longer_frame_has_both_a_carried_turn_on_and_its_own(bench: MSL216xBench) -> None:
    video = await Video.start(bench, {"PHDLY": [50], "PWM": [5]})
    await video.play(40, 70, 40)
    video.expect_pulses(0, [(50, 55), (90, 95)])


@test()
async def ticks_before_the_first_frame_are_no_frame_to_carry_from(bench: MSL216xBench) -> None:
    await bench.set(GSCMUL=0)
    for _ in range(20):
        await edge(bench, bench.now + US, "gsc_i")
    video = await Video.start(bench, {"PHDLY": 25, "PWM": 2})
    await video.play(40)
    for string in bench.strings:
        video.expect_pulses(string, [(25, 27)])
    await bench.expect_fields(GSCPCNT=0)


@test(allowed=[0, 1])
async def a_frame_keeps_the_rules_that_it_started_with(bench: MSL216xBench, allowed: int) -> None:
    """All four change early in the second frame."""
    fields: Fields = {"PHDLY": [500, 290], "PWM": [5, 200], **dict.fromkeys(RULES, allowed)}
    video = await Video.start(bench, fields)
    playing = cocotb.start_soon(video.play(300, 250))
    await bench.wait_till(video.time_of(300) + bench.lag)
    await bench.set(**dict.fromkeys(RULES, 1 - allowed))
    await playing
    video.expect_pulses(0, [(500, 505)] * allowed)
    video.expect_pulses(1, [(290, 490 if allowed else 300)])


def _random_fields(bench: MSL216xBench, length: int) -> Fields:
    """Delays and widths that crowd around one and two frames, and any rules and intensity."""
    random = bench.random

    def ticks() -> list[int]:
        near = [max(length * k + random.randint(-2, 2), 0) for k in (0, 1, 1, 2)]
        anywhere = [random.randrange(length * k) for k in (1, 1, 2)]
        return [random.choice(near + anywhere) for _ in bench.strings]

    prefix = random.choice(("", "ALT"))
    fields: Fields = {name: int(random.random() < 0.7) for name in (*RULES, "GINT_PLUS_1EN")}
    fields |= {"PHADLYEN": int(random.random() < 0.9), "GINTEN": int(random.random() < 0.3)}
    fields |= {"ALTEN": int(prefix == "ALT"), f"{prefix}GINT": random.getrandbits(8)}
    return fields | {f"{prefix}PHDLY": ticks(), f"{prefix}PWM": ticks()}


def _predict(bench: MSL216xBench, engine: PwmEngine, ticks: range, edges: list[list[int]]) -> None:
    """Run the model's engine through `ticks`, adding to each string's `edges`."""
    for tick in ticks:
        engine.run(tick + 1)
        gate = bench.chip.to_port(engine.demand)
        for string, own in enumerate(edges):
            if gate >> string & 1 != len(own) % 2:
                own.append(tick)


@test(PHIMUL=[0, 2])
async def random_frames_match_the_model_to_the_tick(bench: MSL216xBench, PHIMUL: int) -> None:
    """Every setting changes, now and then, in a last frame that is made long enough for that."""
    random, stored = bench.random, Stored(bench.layout)
    engine, edges = (
        PwmEngine(stored, bench.chip.strings),
        list[list[int]]([] for _ in bench.strings),
    )
    video = await Video.start(bench, {"PHIMUL": PHIMUL}, tick=US if PHIMUL else FASTEST_TICK)
    writing = ((60 if bench.chip.spi else 1100) * US + bench.setup) // video.tick
    bench.needs(bench.longest_period.shortest > 1500 * US, "a longest_period above 1.5 ms")
    start, measured, factor, length = 0, 0, PHIMUL + 1, 0
    for _ in range(6):
        periods = [factor * max(length + random.choice((0, 0, 0, -1, 1, 9)), 7) for _ in range(12)]
        periods = [*periods * bool(length), (writing // factor + 60) * factor]
        length = random.randint(7, 45)
        for address, byte in enumerate(bench.written):
            stored[address] = byte
        playing = cocotb.start_soon(video.frames(*periods))
        for period in periods:
            inserted = [start + k * measured // factor for k in range(1, factor) if measured]
            starts = [start, *(tick for tick in inserted if tick < start + period)]
            for begins, ends in zip(starts, [*starts[1:], start + period], strict=True):
                engine.start_frame_at(begins, zero=begins == start)
                _predict(bench, engine, range(begins, ends), edges)
            start, measured = start + period, period
        await bench.wait_till(video.time_of(starts[-1]) + bench.lag)
        await bench.set(**_random_fields(bench, length))
        await playing
    await video.stop()
    for string in bench.strings:
        video.expect_edges(string, edges[string])
    bench.expect("more than ten edges a string", sum(map(len, edges)) > 10 * len(edges), True)
