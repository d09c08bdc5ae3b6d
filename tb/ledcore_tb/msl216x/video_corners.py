"""The time base, the engine and loss of sync in the combinations that the bins ask for."""

from collections.abc import Sequence

import cocotb

from ledcore_sim.timescale import US

from .bench import Fields, MSL216xBench, Value, test
from .video import Video, edge, square_wave

SETS = ["main", "ALTEN", "EXTALTEN"]
SIGNALS = ["PHI", "GSC"]
FRAME = 20  # Ticks, of a microsecond each.


def _in_set(bench: MSL216xBench, chosen: str, **fields: Value) -> Fields:
    """Return fields that select a set and put these values in it (W5)."""
    bench.light(chosen == "EXTALTEN")
    return fields if chosen == "main" else {f"ALT{n}": v for n, v in fields.items()} | {chosen: 1}


async def _expect_frames(
    bench: MSL216xBench, fields: Fields, delays: Sequence[int], widths: Sequence[int]
) -> None:
    """Fail unless the first strings have these pulses in each of four frames (W2)."""
    video = await Video.start(bench, fields, tick=US)
    await video.play(*[FRAME] * 4)
    for string, (delay, width) in enumerate(zip(delays, widths, strict=False)):
        starts = range(delay, 4 * FRAME, FRAME)
        pulses = [(on, on + width) for on in starts] if width < FRAME else [(delay, 5 * FRAME)]
        video.expect_pulses(string, pulses)


@test(width=[1, 6, 14, FRAME - 1])
async def every_string_has_every_duty(bench: MSL216xBench, width: int) -> None:
    delays = list(bench.strings)
    await _expect_frames(bench, {"PHDLY": delays, "PWM": width}, delays, [width] * len(delays))


@test(chosen=SETS, GINTEN=[0, 1], PHADLYEN=[0, 1])
async def each_set_gives_each_kind_of_width_scaled_or_not_and_delayed_or_not(
    bench: MSL216xBench, chosen: str, **bits: int
) -> None:
    """An intensity of 256 changes only the last width, which it takes beyond 4095."""
    delays, widths = [1, 2, 3, 4, 5], [0, 1, 9, FRAME, 4095]
    fields = _in_set(bench, chosen, PHDLY=delays, PWM=widths, GINT=255) | bits
    await _expect_frames(bench, fields, [each * bits["PHADLYEN"] for each in delays], widths)
    await bench.expect_fields(GINTMULERR=bits["GINTEN"])


@test(GINT=[0, 100, 255], GINT_PLUS_1EN=[0, 1])
async def both_ends_of_the_intensity_scale_the_widths(bench: MSL216xBench, **fields: int) -> None:
    widths = [15, 28, 254, 255, 2550]
    scaled = [each * sum(fields.values()) // 255 for each in widths]
    await _expect_frames(bench, {**fields, "PWM": widths, "GINTEN": 1}, [0] * 5, scaled)


@test()
async def the_global_gate_cuts_a_hole_in_running_frames(bench: MSL216xBench) -> None:
    bench.light()
    video = await Video.start(bench, {"PWM": [15], "PWMGLBLEN": 1}, tick=2 * US + bench.lag)
    await video.repeat(FRAME)
    for tick, on in ((FRAME + 4, False), (FRAME + 8, True)):
        await bench.wait_till(video.time_of(tick))
        bench.expect("gate[0]", bench.level("gate[0]"), int(not on))
        bench.light(on)
        await bench.until("gate[0]", on, bench.latency)
    ended = await bench.until("gate[0]", 0, 8 * video.tick)
    bench.expect_time("from tick 15 to the end", ended - video.time_of(FRAME + 15), 0, bench.lag)
    await bench.wait_till(video.time_of(3 * FRAME + 1))


UPDATES: dict[str, tuple[Fields, Fields, tuple[int, int]]] = {
    "PWM": ({"PWM": [20]}, {"PWM": [30]}, (10, 30)),
    "PHDLY": ({"PHDLY": [10]}, {"PHDLY": [15]}, (15, 20)),
    "GINT": ({"GINT": 254}, {"GINT": 127}, (10, 10)),
    "ALTEN": ({"ALTEN": 0}, {"ALTEN": 1}, (5, 40)),
}


@test(field=list(UPDATES), when=["in_time", "late"])
async def a_frame_takes_a_late_change_whole_or_not_at_all(
    bench: MSL216xBench, field: str, when: str
) -> None:
    """String 0 goes from a delay of 10 and a width of 20 to another pulse. String 1 stays lit."""
    same, change, new = UPDATES[field]
    fields: Fields = {"PHDLY": [10], "PWM": [20, 4000], "ALTPHDLY": [5], "ALTPWM": [40, 4000]}
    video = await Video.start(bench, fields | {"GINT": 254, "ALTGINT": 254, "GINTEN": 1}, tick=US)
    length = 160
    playing = cocotb.start_soon(video.play(length, length, length))
    start = bench.now
    await bench.set(**same)
    lead = bench.now - start + US + bench.setup * (when == "in_time")
    await bench.wait_till(video.time_of(length) - lead)
    await bench.set(**change)
    await playing
    on, off = bench.device.changes("gate[0]", video.time_of(length))[:2]
    kept = when == "late" and (on.time - video.time_of(length + 10)) // video.tick in (0, 1)
    kept = kept and off.time - on.time == 20 * video.tick
    pulses = enumerate([(10, 20), (10, 20) if kept else new, new])
    video.expect_pulses(0, [(n * length + d, n * length + d + w) for n, (d, w) in pulses])


TIME_BASES: dict[str, dict[str, int]] = {
    "gsc_generator": {"GSCINTEN": 1},
    "phi_generator": {"PHIINTEN": 1},
    "phi_generator_synced": {"PHIINTEN": 1, "GSCPHISYNCEN": 1},
    "phi_generator_x32": {"PHIINTEN": 1, "PHIMUL": 31},
    "gsc_pin_x32": {"GSCMUL": 31},
    "gsc_generator_x32": {"GSCINTEN": 1, "GSCMUL": 31},
    "divided_by_256": {"GSCINTEN": 1, "GSCDIV": 255},
    "divided_by_256_synced": {"GSCINTEN": 1, "GSCDIV": 255, "GSCPHISYNCEN": 1},
    **{f"{16 + n}MHz": {"GSCINTEN": 1, "PHIINTEN": 1, "OSCFREQ": n} for n in range(8)},
}


@test(base=list(TIME_BASES))
async def frames_and_widths_follow_each_time_base(bench: MSL216xBench, base: str) -> None:
    """Lengths are in cycles. A frame starts at the next GSC tick, so it may be one out (W1)."""
    fields = {"GSCMUL": 0, "GSCDIV": 0, "PHIMUL": 0} | TIME_BASES[base]
    tick = 1024 if fields["GSCDIV"] else 24
    frame = tick * (40 if fields["GSCMUL"] else 6)
    gsc = tick * (fields["GSCMUL"] + 1) // (fields["GSCDIV"] + 1)
    phi = frame * (fields["PHIMUL"] + 1)
    bench.needs(bench.longest_period.shortest > 400 * US, "a longest_period above 400 us")
    await bench.set(STREN=1, PWM=[3], GSCCNTR=gsc - 1, PHICNTR=phi // 8 - 1)
    await bench.set(**fields)
    await bench.settle()
    for signal, cycles in (("GSC", gsc), ("PHI", phi)):
        if f"{signal}INTEN" not in fields:
            square_wave(bench, f"{signal.lower()}_i", bench.cycles(cycles))
    await bench.wait(bench.cycles(2 * phi + 2.5 * frame))
    await bench.until("gate", 0, bench.cycles(frame))
    on, off, again = await bench.changes("gate", 3, bench.now, bench.cycles(2.5 * frame))
    for what, seen, cycles, error in (
        ("width", off.time - on.time, 3 * tick, 8),
        ("frame", again.time - on.time, frame, tick + 8),
    ):
        error += cycles // 1000  # T1
        bench.expect_time(what, seen, bench.cycles(cycles - error), bench.cycles(cycles + error))


# A delay and a width. The source stops at tick 15, and FRAME is at its end.
SHAPES = {"dark": (2, 5), "lit": (2, 18), "on_time": (10, 30), "turn_on": (25, 5)}


async def _lose(
    bench: MSL216xBench, signal: str, shape: str, chosen: str, *, CHKSEL: int, MAXFEN: int
) -> None:
    """Run frames on string 0 with a detector on, stop its source, and check the loss (S1 to S3)."""
    delay, width = SHAPES[shape]
    fields = _in_set(bench, chosen, PHDLY=[delay], PWM=[width])
    await bench.set(**fields, STREN=1, FBOEN=0, GSCMUL=0, GSCMAX=100, PHIMAX=FRAME + 2)
    await bench.settle()
    waves = {"PHI": square_wave(bench, "phi_i", FRAME * US, US // 4)}
    waves["GSC"], origin = square_wave(bench, "gsc_i", US), bench.now
    await bench.set(**{f"{signal}CHKSEL": CHKSEL, f"{signal}MAXFEN": MAXFEN, f"{signal}MAXEN": 1})
    await bench.wait((origin - bench.now) % (FRAME * US) + (3 * FRAME + 15.75) * US)
    bench.expect_steady("fltb_oe", 0, since=0)
    lit = int(shape in ("lit", "on_time"))
    bench.expect_pins(gate=lit)
    waves[signal].stop()
    await bench.wait(12 * US)
    if MAXFEN or signal == "GSC":
        await bench.stays(FRAME * US, gate=lit * (not MAXFEN), fltb_oe=MAXFEN)
    else:  # The engine runs on.
        await bench.stays(FRAME * US, fltb_oe=0)
    await bench.expect_fields(**{f"{signal}SIGFLT": 1, f"{signal}MAXFLT": MAXFEN})


async def _expect_recovery(bench: MSL216xBench, signal: str, reported: int) -> None:
    square_wave(bench, f"{signal.lower()}_i", US * (FRAME if signal == "PHI" else 1))
    await bench.until("gate", 1, 3 * FRAME * US)
    await bench.expect_fields(**{f"{signal}SIGFLT": 0, f"{signal}MAXFLT": reported})
    bench.expect_pins(fltb_oe=0)


@test(signal=SIGNALS, shape=["dark", "lit"], CHKSEL=[0, 1], MAXFEN=[0, 1])
async def a_source_that_stops_is_lost_whichever_way_it_is_watched(
    bench: MSL216xBench, signal: str, shape: str, **detector: int
) -> None:
    await _lose(bench, signal, shape, "main", **detector)
    await _expect_recovery(bench, signal, detector["MAXFEN"])


@test(signal=SIGNALS, shape=["lit", "on_time", "turn_on"], chosen=SETS)
async def a_loss_turns_the_strings_off_with_any_set_and_overflow(
    bench: MSL216xBench, signal: str, shape: str, chosen: str
) -> None:
    await _lose(bench, signal, shape, chosen, CHKSEL=0, MAXFEN=1)
    await _expect_recovery(bench, signal, 1)


@test(signal=SIGNALS, ending=["MAXEN", "PWMDIRECT", "en"])
async def a_loss_ends_with_its_detector_and_only_a_shutdown_forgets_it(
    bench: MSL216xBench, signal: str, ending: str
) -> None:
    await _lose(bench, signal, "lit", "main", CHKSEL=0, MAXFEN=1)
    if ending == "en":
        await bench.interrupt()
        await bench.boot()
    else:
        await bench.set(**{f"{signal}MAXEN": 0} if ending == "MAXEN" else {ending: 1})
    await bench.expect_fields(**{f"{signal}SIGFLT": 0, f"{signal}MAXFLT": int(ending != "en")})
    bench.expect_pins(fltb_oe=0)


@test()
async def phimaxerrcnt_reads_every_count(bench: MSL216xBench) -> None:
    await bench.set(GSCMUL=0, PHIMAX=1, PHIMAXEN=1)
    for losses in range(8):
        for ports in [("gsc_i", "phi_i"), ("gsc_i",), ("gsc_i",)] * losses:
            await edge(bench, bench.now + US + bench.lag, *ports)
        await bench.wait(bench.lag)
        await bench.expect_fields(PHIMAXERRCNT=losses)
