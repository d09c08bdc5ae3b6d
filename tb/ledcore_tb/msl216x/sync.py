"""Loss of GSC and PHI, and the status counters (S1 to S9)."""

import cocotb

from ledcore_sim.timescale import US

from .bench import Fields, MSL216xBench, Value, test
from .fields import shows
from .video import FASTEST_TICK, Video, edge, square_wave

SIGNALS = ["GSC", "PHI"]
STEADY: Fields = {"PWM": 4095, "FBOEN": 0}  # Strings stay lit, and no optimizer overruns.


async def _ticks(bench: MSL216xBench, count: int, *, phi: bool = False) -> None:
    """Give GSC edges a microsecond apart, the first with a PHI edge if asked."""
    for n in range(count):
        await edge(bench, bench.now + US, "gsc_i", *["phi_i"] * (phi and n == 0))


@test(GSCMAX=[30, 174, 0x5555, 0xAAAA, 0xFFFF])
@shows("GSCMAX", "GSCMAXEN", "GSCMAXFEN", "GSCMAXFLT", "GSCSIGFLT", "FLTBDRV")
async def more_than_gscmax_cycles_without_gsc_is_a_loss(bench: MSL216xBench, GSCMAX: int) -> None:
    await bench.set(**STEADY, GSCMUL=0, GSCMAX=GSCMAX)
    await bench.settle()
    wave = square_wave(bench, "gsc_i", US)
    await edge(bench, bench.now + US, "phi_i")
    await bench.set(GSCMAXEN=1, GSCMAXFEN=1)
    wave.stop()
    await edge(bench, bench.now + US // 4, "gsc_i")
    drift = GSCMAX / 1000  # T1
    if GSCMAX < 0x8000:
        await edge(bench, bench.now + bench.cycles(GSCMAX - 5 - drift), "gsc_i")
    await bench.stays(bench.cycles(GSCMAX - 4 - drift), gate=bench.all)
    bench.expect_steady("fltb_oe", 0, since=0)
    await bench.wait(bench.cycles(9 + 2 * drift) + bench.lag)
    bench.expect_pins(gate=0, fltb_oe=1)
    await bench.expect_fields(GSCSIGFLT=1, PHISIGFLT=0, FLTBDRV=1, GSCMAXFLT=1, PHIMAXFLT=0)


@test(PHIMAX=[20, 300, 0x5555, 0xAAAA])
@shows("PHIMAX", "PHIMAXEN", "PHIMAXFEN", "PHIMAXFLT", "PHISIGFLT")
async def a_frame_of_more_than_phimax_ticks_is_a_loss(bench: MSL216xBench, PHIMAX: int) -> None:
    """With the short limits, ticks are slow enough to tell which of them sets the fault."""
    fields = {**STEADY, "PHIMAX": PHIMAX, "PHIMAXEN": 1, "PHIMAXFEN": 1}
    short = PHIMAX < 1000
    video = await Video.start(bench, fields, tick=bench.lag + 1 if short else FASTEST_TICK)
    lengths = [PHIMAX] * 2 * short
    await video.play(*lengths, PHIMAX + 1)
    (fault,) = await bench.changes("fltb_oe", 1, 0, bench.lag)
    late = fault.time - video.time_of(sum(lengths) + PHIMAX)
    bench.expect_time("from the tick that is one too many to FLTB", late, 0, bench.lag)
    bench.expect_pins(gate=0)
    await bench.expect_fields(PHISIGFLT=1, GSCSIGFLT=0, FLTBDRV=1, PHIMAXFLT=1, GSCMAXFLT=0)


@test(phi=["early", "simultaneous"])
async def frames_of_just_phimax_ticks_pass(bench: MSL216xBench, phi: str) -> None:
    video = await Video.start(bench, {"PHIMAX": 9, "PHIMAXEN": 1}, lead=0.5 * (phi == "early"))
    await video.play(9, 9, 10, 9, 10, 9)
    await bench.expect_fields(PHIMAXERRCNT=2, PHISIGFLT=0)


async def _lose(bench: MSL216xBench, signal: str, **fields: Value) -> None:
    """Light the strings, turn a detector on, and let its signal stay away."""
    await bench.set(**STEADY, GSCMUL=0, GSCMAX=4000, PHIMAX=5)
    await bench.settle()
    await _ticks(bench, 1, phi=True)
    await bench.set(**{f"{signal}MAXEN": 1, **fields})
    await _ticks(bench, 7)
    await bench.wait(bench.cycles(4010) * (signal == "GSC") + bench.lag)


@test(signal=SIGNALS)
async def without_its_fault_enable_a_loss_only_shows_while_it_lasts(
    bench: MSL216xBench, signal: str
) -> None:
    other = "PHI" if signal == "GSC" else "GSC"
    await _lose(bench, signal, **{f"{other}MAXFEN": 1})
    for _ in range(2):
        await bench.expect_fields(**{f"{signal}SIGFLT": 1, f"{signal}MAXFLT": 0})
    await _ticks(bench, 1, phi=True)
    await bench.wait(bench.lag)
    await bench.expect_fields(**{f"{signal}SIGFLT": 0})
    bench.expect_steady("fltb_oe", 0, since=0)
    bench.expect_steady("gate", bench.all, bench.device.changes("gate[0]")[0].time + bench.lag)


@test(signal=SIGNALS)
async def the_strings_return_with_the_signal_and_fltb_waits_for_a_read(
    bench: MSL216xBench, signal: str
) -> None:
    await _lose(bench, signal, **{f"{signal}MAXFEN": 1})
    since = bench.now
    for _ in range(2):
        await bench.expect_fields(**{f"{signal}MAXFLT": 1})
    bench.expect_steady("gate", 0, since)
    await _ticks(bench, 1, phi=True)
    await bench.until("gate", bench.all, bench.lag)
    await bench.expect_fields(**{f"{signal}SIGFLT": 0})
    bench.expect_steady("fltb_oe", 1, since)
    await bench.expect_fields(**{f"{signal}MAXFLT": 1})
    bench.expect_pins(fltb_oe=0)
    await bench.expect_fields(**{f"{signal}MAXFLT": 0, "FLTBDRV": 0})


@test(signal=SIGNALS, bit=["MAXEN", "PWMDIRECT"])
async def a_detector_that_is_off_forgets_and_then_counts_afresh(
    bench: MSL216xBench, signal: str, bit: str
) -> None:
    name, on = (bit, 0) if bit == "PWMDIRECT" else (signal + bit, 1)
    bench.light()
    await _lose(bench, signal, **{f"{signal}MAXFEN": 1})
    await bench.set(**{name: 1 - on})
    await bench.until("gate", bench.all, bench.lag)
    await bench.expect_fields(**{f"{signal}SIGFLT": 0, f"{signal}MAXFLT": 1})
    await _ticks(bench, 7 * (signal == "PHI"))
    await bench.stays(bench.cycles(4100), fltb_oe=0)
    await bench.set(**{name: on})
    await _ticks(bench, 5 * (signal == "PHI"))
    await bench.stays(bench.cycles(3800), fltb_oe=0, gate=bench.all)
    await _ticks(bench, int(signal == "PHI"))
    await bench.until("fltb_oe", 1, bench.cycles(210) + bench.lag)


@test(GSCCHKSEL=[0, 1], ticks=["faster", "slower"])
@shows("GSCCHKSEL")
async def gscchksel_watches_the_ticks_or_the_source(
    bench: MSL216xBench, GSCCHKSEL: int, ticks: str
) -> None:
    """The limit is 5 us. One of the two comes every 2 us, and the other every 8 us."""
    faster = ticks == "faster"
    await bench.set(GSCCHKSEL=GSCCHKSEL, GSCMUL=3 * faster, GSCDIV=3 * (not faster), GSCMAX=100)
    square_wave(bench, "gsc_i", (8 if faster else 2) * US)
    await bench.wait(20 * US)
    await bench.set(GSCMAXEN=1, GSCMAXFEN=1)
    await bench.wait(30 * US)
    bench.expect_pins(fltb_oe=int(faster == GSCCHKSEL))


@test(PHICHKSEL=[0, 1])
@shows("PHICHKSEL")
async def phichksel_watches_the_ticks_or_the_source(bench: MSL216xBench, PHICHKSEL: int) -> None:
    """Periods of 30 ticks make frames of 10, but for the first (T4)."""
    fields = {"PHICHKSEL": PHICHKSEL, "PHIMUL": 2, "PHIMAX": 20, "PHIMAXEN": 1}
    video = await Video.start(bench, fields, tick=US)
    await video.play(30, 30, 30, 30)
    await bench.expect_fields(PHIMAXERRCNT=4 if PHICHKSEL else 1, PHISIGFLT=PHICHKSEL)


@test()
@shows("PHIMAXERRCNT", "PHIMAX1FLT")
async def losses_of_phi_are_counted_up_to_7_until_they_are_read(bench: MSL216xBench) -> None:
    await bench.set(GSCMUL=0, PHIMAX=3, PHIMAXEN=1)
    for losses in (0, 1, 2, 4, 7, 9, 0):
        for _ in range(losses):
            await _ticks(bench, 8, phi=True)
        await bench.wait(bench.lag)
        await bench.expect_fields(PHIMAXERRCNT=min(losses, 7), PHIMAX1FLT=int(losses > 0))
    bench.expect_steady("fltb_oe", 0, since=0)


@test(status=["PHIMAXERRCNT", "PHIMAXFLT"])
async def a_loss_at_any_moment_of_a_read_is_reported(bench: MSL216xBench, status: str) -> None:
    """The count also holds an earlier loss, which the read takes off."""

    async def lose_phi(at: int) -> None:
        await edge(bench, at, "gsc_i")
        await edge(bench, at + bench.clocks(12), "phi_i")

    counted = status == "PHIMAXERRCNT"
    await bench.set(PWMEN=0, GSCMUL=0, PHIMAX=1, PHIMAXEN=1, PHIMAXFEN=1)
    for moment in await bench.moments_of_a_read(status):
        await _ticks(bench, 2 * counted, phi=True)
        await _ticks(bench, 1, phi=True)
        await bench.wait(bench.lag)
        losing = cocotb.start_soon(lose_phi(bench.now + bench.lag + moment))
        await bench.wait(bench.lag)
        reads = await bench.get(status)
        await losing
        await bench.wait(bench.lag)
        reads += await bench.get(status)
        await bench.expect_fields(**{status: 0})
        seen = sum(reads) if counted else max(reads)
        bench.expect(f"{status} in two reads, {reads}", seen, 1 + counted)


@test()
@shows("PHICNTRMAX", "PHICNTRFLT")
async def a_period_too_long_to_measure_is_shown_and_remembered(bench: MSL216xBench) -> None:
    reading, span = 100 * US, bench.longest_period
    await edge(bench, bench.now + 2 * reading, "phi_i")
    since = bench.now
    await bench.wait(span.shortest - reading)
    await bench.expect_fields(PHICNTRFLT=0, PHICNTRMAX=0)
    await bench.wait_till(since + span.longest + bench.lag)
    for _ in range(2):
        await bench.expect_fields(PHICNTRFLT=1, PHICNTRMAX=1)
    await edge(bench, bench.now + US, "phi_i")
    await bench.wait(bench.lag)
    await bench.expect_fields(PHICNTRFLT=1, PHICNTRMAX=0)
    await bench.expect_fields(PHICNTRFLT=0)
    bench.expect_steady("fltb_oe", 0, since=0)


@test()
@shows("PHIPCNT")
async def phipcnt_numbers_the_frames_of_a_period(bench: MSL216xBench) -> None:
    frame = 50 * US
    bench.needs(bench.longest_period.shortest > 32 * frame, "a longest_period above 1.6 ms")
    await bench.set(PHIMUL=31)
    start = bench.now + US + 32 * frame
    for time in (start - 32 * frame, start):
        await edge(bench, time, "phi_i")
    for index in (0, 1, 2, 4, 8, 16, 21, 31, 34):
        await bench.wait_till(start + index * frame + 2 * bench.lag)
        await bench.expect_fields(PHIPCNT=min(index, 31))
    await edge(bench, bench.now + US, "phi_i")
    await bench.expect_fields(PHIPCNT=0)


@test(length=[7, 0x0AAA, 0x1555, 8191, 8200])
@shows("GSCPCNT")
async def gscpcnt_is_the_length_of_the_last_whole_frame(bench: MSL216xBench, length: int) -> None:
    video = await Video.start(bench, {"PWMEN": 0})
    await video.play(12, length, 3)
    for _ in range(2):
        await bench.expect_fields(GSCPCNT=min(length, 8191))


@test()
async def phi_is_not_missed_while_gsc_is_missing_too(bench: MSL216xBench) -> None:
    await bench.set(GSCMUL=0, PHIMAX=2, PHIMAXEN=1, PHIMAXFEN=1)
    await _ticks(bench, 2, phi=True)
    await bench.stays(100 * US, fltb_oe=0)
    await _ticks(bench, 1)
    await bench.until("fltb_oe", 1, bench.lag)


@test()
async def with_no_phi_at_all_the_period_counts_from_the_boot_load(bench: MSL216xBench) -> None:
    span = bench.longest_period
    await bench.wait_till(bench.started + span.shortest - 10 * US)
    await bench.expect_fields(PHICNTRMAX=0)
    await bench.wait_till(bench.booted + span.longest + bench.lag)
    await bench.expect_fields(PHICNTRFLT=1, PHICNTRMAX=1)
