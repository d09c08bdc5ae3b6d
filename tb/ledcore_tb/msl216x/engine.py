"""The PWM engine: delays, widths, intensity, the alternate set and gating (W1, W2, W5 to W8)."""

import cocotb

from ledcore_sim.timescale import US

from .bench import Fields, MSL216xBench, test
from .fields import shows
from .video import Video, square_wave

WIDEST = 4095


@test(phi=["early", "simultaneous"])
@shows("PHDLY", "PWM")
async def each_string_has_its_own_delay_and_width(bench: MSL216xBench, phi: str) -> None:
    delays, widths = [3 * n for n in bench.strings], [31 - 2 * n for n in bench.strings]
    fields = {"PHDLY": delays, "PWM": widths}
    video = await Video.start(bench, fields, lead=0.5 * (phi == "early"))
    await video.play(60, 75, 60)
    for n in bench.strings:
        starts = [frame + delays[n] for frame in (0, 60, 135)]
        video.expect_pulses(n, [(on, on + widths[n]) for on in starts])


@test(prefix=["", "ALT"], inverted=[0, 1])
@shows("PHDLY", "PWM", "ALTPHDLY", "ALTPWM")
async def all_twelve_bits_of_each_delay_and_width_count(
    bench: MSL216xBench, prefix: str, inverted: int
) -> None:
    delays = [0x9E5 * (n + 1) & WIDEST ^ WIDEST * inverted for n in bench.strings]
    widths = [0x6B3 * n & WIDEST ^ WIDEST * inverted for n in bench.strings]
    fields: Fields = {
        f"{prefix}PHDLY": delays,
        f"{prefix}PWM": widths,
        "ALTEN": int(prefix == "ALT"),
    }
    video = await Video.start(bench, fields)
    await video.play(2 * WIDEST + 2)
    for n in bench.strings:
        video.expect_pulses(n, [(delays[n], delays[n] + widths[n])])


@test(length=[7, 50])
async def widths_reach_from_dark_to_on_with_no_gap(bench: MSL216xBench, length: int) -> None:
    widths = [0, 1, length - 1, length, length + 1, WIDEST]
    video = await Video.start(bench, {"PWM": widths, "PHDLY": [2] * len(widths)})
    await video.play(*[length] * 5)
    starts = range(2, 5 * length, length)
    for n, width in enumerate(widths):
        pulses = [(on, on + width) for on in starts] if width < length else [(2, WIDEST)]
        video.expect_pulses(n, pulses)


@test()
@shows("PHADLYEN")
async def without_phadlyen_every_string_starts_with_the_frame(bench: MSL216xBench) -> None:
    fields: Fields = {"PHDLY": [5 + 9 * n for n in bench.strings], "PWM": 4, "PHADLYEN": 0}
    video = await Video.start(bench, fields)
    await video.play(30, 30)
    for n in bench.strings:
        video.expect_pulses(n, [(0, 4), (30, 34)])


@test()
async def the_default_intensity_is_the_printed_50_2_percent(bench: MSL216xBench) -> None:
    video = await Video.start(bench, {"PWM": [1000, 255], "GINTEN": 1})
    await video.play(510)
    video.expect_pulses(0, [(0, 501)])  # 501.96, rounded down
    video.expect_pulses(1, [(0, 128)])


@test(intensity=["0+0", "0+1", "85+0", "170+1", "254+1", "255+0", "255+1"])
@shows("GINT", "GINTEN", "GINT_PLUS_1EN")
async def global_intensity_scales_each_width_and_no_delay(
    bench: MSL216xBench, intensity: str
) -> None:
    gint, plus = map(int, intensity.split("+"))
    widths = [WIDEST, 4080, 4079, 255, 254, 3, 2, 1]
    widths += [bench.random.randrange(WIDEST) for _ in bench.strings[8:]]
    fields: Fields = {
        "PHDLY": [9, 9],
        "PWM": widths,
        "GINT_PLUS_1EN": plus,
        "GINTEN": 1,
        "GINT": gint,
    }
    video = await Video.start(bench, fields)
    scaled = [min(width * (gint + plus) // 255, WIDEST) for width in widths]
    await video.play(max(scaled) + 30)
    for n in bench.strings:
        delay = 9 * (n < 2)
        video.expect_pulses(n, [(delay, delay + scaled[n])])


@test(ALTEN=[0, 1], gint=[0xAA, 0xCC, 0xF0, 0x55, 0x33, 0x0F])
async def every_bit_of_either_intensity_counts(bench: MSL216xBench, ALTEN: int, gint: int) -> None:
    """Between them the values part every two bits, both ways round."""
    own, other = ("ALTGINT", "GINT") if ALTEN else ("GINT", "ALTGINT")
    fields: Fields = {"PWM": [255], "ALTPWM": [255], "ALTEN": ALTEN, "GINTEN": 1}
    video = await Video.start(bench, fields | {own: gint, other: gint ^ 0xFF})
    await video.play(260)
    video.expect_pulses(0, [(0, gint + 1)])


@test()
@shows("GINTMULERR")
async def gintmulerr_reports_a_width_above_4095_until_it_is_read(bench: MSL216xBench) -> None:
    """4080 × 256 / 255 is 4096. No frame runs, and the string is disabled."""
    last = bench.strings[-1]
    await bench.set(STREN=0, PWM={last: 4079}, ALTPWM={0: 4080}, GINT=255, ALTGINT=255, GINTEN=1)
    for fields, reads in (
        ({}, [0]),
        ({"PWM": {last: 4080}}, [1, 1]),
        ({"GINT_PLUS_1EN": 0}, [1, 0]),
        ({"GINTEN": 0, "GINT_PLUS_1EN": 1}, [0]),
        ({"PWM": {last: 0}, "GINTEN": 1, "ALTEN": 1}, [1, 1]),
        ({"ALTGINT": 254}, [1, 0]),
    ):
        await bench.set(**fields)
        await bench.settle()
        for expected in reads:
            await bench.expect_fields(GINTMULERR=expected)
            await bench.wait(bench.setup)
    bench.expect_steady("fltb_oe", 0, since=0)


def _two_sets(bench: MSL216xBench) -> Fields:
    """String n is on from tick n for 10 ticks, or in the alternate set from 20 + n for 5."""
    delays = {"PHDLY": list(bench.strings), "ALTPHDLY": [20 + n for n in bench.strings]}
    return {**delays, "PWM": 20, "ALTPWM": 15, "GINTEN": 1, "ALTGINT": 84}


@test(high=["pwm", "EXTALTEN", "EXTALTEN+pwm", "ALTEN", "ALTEN+EXTALTEN"])
@shows("ALTEN", "EXTALTEN", "ALTGINT")
async def alten_or_the_pwm_pin_selects_the_alternate_set(bench: MSL216xBench, high: str) -> None:
    names = high.split("+")
    bench.light("pwm" in names)
    bits = {name: int(name in names) for name in ("ALTEN", "EXTALTEN")}
    video = await Video.start(bench, _two_sets(bench) | bits)
    await video.play(50)
    alternate = "ALTEN" in names or high == "EXTALTEN+pwm"
    for n in bench.strings:
        video.expect_pulses(n, [(20 + n, 25 + n) if alternate else (n, n + 10)])


@test()
async def the_pwm_pin_selects_a_set_for_a_whole_frame(bench: MSL216xBench) -> None:
    """It changes just in time for one frame, and just too late for the next (W6)."""
    video = await Video.start(bench, _two_sets(bench) | {"EXTALTEN": 1})
    playing = cocotb.start_soon(video.play(150, 150, 150, 150))
    await bench.wait_till(video.time_of(150) - bench.setup)
    bench.light()
    await bench.wait_till(video.time_of(300) + bench.lag + bench.clocks(1))
    bench.light(False)
    await playing
    for n in bench.strings:
        pulses = [(n, n + 10), (170 + n, 175 + n), (320 + n, 325 + n), (450 + n, 460 + n)]
        video.expect_pulses(n, pulses)


@test()
async def a_delay_and_its_width_always_come_from_the_same_set(bench: MSL216xBench) -> None:
    """`pwm` changes at every distance from the start of a frame, so either set may be taken."""
    length, frames = 50, 60
    video = await Video.start(bench, _two_sets(bench) | {"EXTALTEN": 1})
    wave = square_wave(bench, "pwm", 6 * length * video.tick + bench.clocks(106))
    await video.play(*[length] * frames)
    wave.stop()
    for n in bench.strings:
        rises = bench.device.changes(f"gate[{n}]")[::2]
        bench.expect(f"pulses on gate[{n}]", len(rises), frames)
        pulses = []
        for start, rise in zip(range(0, length * frames, length), rises, strict=True):
            alternate = rise.time >= video.time_of(start + 20 + n)
            pulses.append(
                (start + 20 + n, start + 25 + n) if alternate else (start + n, start + n + 10)
            )
        video.expect_pulses(n, pulses)
        bench.expect("sets used", len({off - on for on, off in pulses}), 2)


@test(change=["PWM", "PHDLY", "GINTEN", "ALTEN", "PHADLYEN"])
async def a_write_waits_for_the_next_frame(bench: MSL216xBench, change: str) -> None:
    """It comes before the string has turned on in the frame under way."""
    fields, pulse = {
        "PWM": ({0: 7}, (300, 307)),
        "PHDLY": ({0: 290}, (290, 330)),
        "GINTEN": (1, (300, 320)),
        "ALTEN": (1, (0, 11)),
        "PHADLYEN": (0, (0, 40)),
    }[change]
    video = await Video.start(bench, {"PHDLY": [300], "PWM": [40], "ALTPWM": [11]})
    playing = cocotb.start_soon(video.play(400, 400))
    await bench.wait_till(video.time_of(0) + bench.lag)
    await bench.set(**{change: fields})  # type: ignore[arg-type]
    await playing
    video.expect_pulses(0, [(300, 340), (400 + pulse[0], 400 + pulse[1])])


@test(width=[0, 6])
async def a_turn_on_replaces_the_rest_of_an_earlier_on_time(
    bench: MSL216xBench, width: int
) -> None:
    video = await Video.start(bench, {"PHDLY": [10], "PWM": [WIDEST]})
    playing = cocotb.start_soon(video.play(300, 100))
    await bench.wait_till(video.time_of(10))
    await bench.set(PWM=[width])
    await playing
    video.expect_pulses(0, [(10, 310 + width)])


@test()
async def strings_are_dark_until_the_first_frame_and_stand_still_with_gsc(
    bench: MSL216xBench,
) -> None:
    await bench.set(GSCMUL=0)
    wave = square_wave(bench, "gsc_i", US)
    await bench.stays(60 * US, gate=0)
    wave.stop()
    video = await Video.start(bench, {"PWM": [19, 20]})
    await video.play(20)
    await bench.stays(60 * US, gate=bench.all ^ 0b01)
    bench.drive(gsc_i=1)
    await bench.wait(US)
    bench.drive(gsc_i=0)
    await bench.until("gate", bench.all ^ 0b11, bench.lag)


@test(bit=["PWMEN", "SLEEP", "STREN"])
@shows("PWMEN", "SLEEP", "STREN")
async def a_gate_that_is_held_off_comes_back_in_mid_pulse(bench: MSL216xBench, bit: str) -> None:
    off, on = {"PWMEN": (0, 1), "SLEEP": (1, 0), "STREN": (0, bench.all)}[bit]
    video = await Video.start(bench, {})
    playing = cocotb.start_soon(video.play(600))
    await bench.until("gate", bench.all, 2 * video.tick + bench.lag)
    await bench.set(**{bit: off})
    await bench.stays(10 * US, gate=0)
    await bench.set(**{bit: on})
    await bench.stays(video.time_of(512) - bench.now, gate=bench.all)
    await bench.until("gate", 0, bench.lag)
    await playing


@test()
@shows("PWMGLBLEN")
async def with_pwmglblen_the_pwm_pin_gates_the_engine(bench: MSL216xBench) -> None:
    video = await Video.start(bench, {"PWM": {1: 0}, "PWMGLBLEN": 1})
    playing = cocotb.start_soon(video.play(600))
    await bench.stays(10 * US, gate=0)
    for on in (True, False, True):
        bench.light(on)
        await bench.until("gate", (bench.all ^ 0b10) * on, bench.latency)
        await bench.stays(10 * US, gate=(bench.all ^ 0b10) * on)
    await playing
    bench.expect_pins(gate=0)


@test(change=["PWM", "GINT"])
async def a_write_is_taken_in_the_set_up_time_however_short_the_frames(
    bench: MSL216xBench, change: str
) -> None:
    """Until then each pulse is the old width of 2 or the new one of 4."""
    length, frames = 7, 190
    video = await Video.start(bench, {"PWM": 4, "GINTEN": 1})
    playing = cocotb.start_soon(video.play(*[length] * frames))
    await bench.wait(bench.random.randrange(5 * length * video.tick))
    began = bench.now
    await bench.set(**{change: 8 if change == "PWM" else 254})
    taken = bench.now + bench.setup
    await playing
    bench.expect("frames after the set-up time", bench.now > taken + 9 * length * video.tick, True)
    for string in bench.strings:
        times = [each.time for each in bench.device.changes(f"gate[{string}]")]
        pulses = []
        for start, on, off in zip(
            range(0, frames * length, length), times[::2], times[1::2], strict=False
        ):
            free = began - bench.lag < video.time_of(start) < taken
            new = off - on > 3 * video.tick if free else video.time_of(start) >= taken
            pulses.append((start, start + (4 if new else 2)))
        bench.expect(f"pulses on gate[{string}]", len(pulses), frames)
        video.expect_pulses(string, pulses)
