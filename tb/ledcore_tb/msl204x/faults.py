"""Finding shorts and opens, and foldback (7.2, 8.2.3, F1 to F5, F7)."""

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from .bench import ALL, CONFIG, FBO_OF, FBOCTRL, STRINGS, TRANSFER, MSL204xBench, test

HEALTHY = {"fltb_oe": 0, "foldback": 0}


@test(string=STRINGS)
async def a_short_turns_off_its_string_alone(bench: MSL204xBench, string: int) -> None:
    await bench.latch(shorts=1 << string)
    await bench.stays(20 * US, gate=ALL ^ 1 << string, fltb_oe=1)
    bench.expect_steady("foldback", 0, since=0)
    await bench.expect_registers(FLTSTATUS=0x09, OCSTAT=0, SCSTAT=1 << string)


@test(string=STRINGS)
async def an_open_turns_off_its_string_alone(bench: MSL204xBench, string: int) -> None:
    await bench.latch(opens=1 << string)
    await bench.stays(20 * US, gate=ALL ^ 1 << string, fltb_oe=1)
    await bench.expect_registers(FLTSTATUS=0x05, SCSTAT=0, OCSTAT=1 << string)


@test(string=STRINGS)
async def an_open_waits_for_its_own_optimizer(bench: MSL204xBench, string: int) -> None:
    """The other optimizer is at code 0 throughout, and this one is not."""
    bench.needs_room_in_a_hold()
    await bench.write("STRINGEN", 1 << string)
    await bench.wait(bench.open_verify.longest)
    bench.light()
    await bench.until(FBO_OF[string], 4, bench.holds(6))
    bench.drive(sink_error=1 << string)
    since = bench.now
    await bench.changes(FBO_OF[string], 3, since, bench.holds(4))
    bench.expect_steady("gate", 1 << string, since)
    await bench.until("gate", 0, bench.holds(4) + bench.open_verify.longest)


@test(string=STRINGS)
async def an_open_starts_a_first_calibration(bench: MSL204xBench, string: int) -> None:
    """The open string's neighbour has a knee, and so has a string of the other optimizer."""
    own, other = FBO_OF[string], FBO_OF[string ^ 2]
    bench.needs_room_in_a_hold()
    await bench.write("FBOCTRL", 0x50)  # DOWNSTEP 2, and no recalibration
    bench.set_knees({string ^ 1: 6, string ^ 2: 6})
    bench.light()
    await bench.expect_codes(own, [2, 4, 6, 5, 4, 3], since=0)
    since = bench.now
    bench.set_knees({string: 0})
    await bench.expect_codes(own, [2, 1, 0], since)
    since = await bench.until(f"gate[{string}]", 0, bench.open_verify.longest + bench.latency)
    await bench.expect_codes(own, [2, 4, 6, 5, 4, 3], since)
    bench.expect_steady(other, 3, since)


@test()
async def the_comparators_of_dark_strings_are_ignored(bench: MSL204xBench) -> None:
    bench.drive(sink_error=ALL, drain_high=ALL)
    longest = max(bench.short_verify.longest, bench.open_verify.longest) + bench.sensing
    await bench.stays(longest, **HEALTHY)
    for register, value in (("STRINGEN", 0), ("CONFIG", CONFIG | regs.SLEEP)):
        await bench.reset(sink_error=ALL, drain_high=ALL)
        await bench.write(register, value)
        bench.light()
        await bench.stays(longest, **HEALTHY)


@test()
async def pulses_shorter_than_blanking_find_no_fault(bench: MSL204xBench) -> None:
    bench.drive(sink_error=ALL, drain_high=ALL)
    width = bench.blanking.shortest - bench.clocks(1)
    longest = max(bench.short_verify.longest, bench.open_verify.longest)
    period = max(20 * US, 2 * width, longest // 8)
    bench.dim(width, period)
    await bench.stays(longest + 2 * period, **HEALTHY)


@test(kind=["open", "short"])
async def faults_are_found_at_the_least_duty_above_blanking(bench: MSL204xBench, kind: str) -> None:
    verify = bench.open_verify if kind == "open" else bench.short_verify
    width = bench.blanking.longest + bench.glimpse - bench.clocks(1)
    period = max(20 * US, 2 * width, verify.longest // 4)
    bench.drive(**{"sink_error" if kind == "open" else "drain_high": ALL})
    bench.dim(width, period)
    begun = bench.started if kind == "open" else bench.now
    await bench.stays(begun + verify.shortest - bench.latency - bench.now, fltb_oe=0)
    await bench.wait(verify.longest - verify.shortest + 3 * period)
    await bench.stays(period, gate=0, fltb_oe=1)
    await bench.expect_registers(**{"OCSTAT" if kind == "open" else "SCSTAT": ALL})


@test()
async def one_sensed_low_starts_the_verification_again(bench: MSL204xBench) -> None:
    bench.light()
    await bench.until("gate", ALL, bench.latency)
    await bench.wait(bench.sensing)
    for _ in range(3):
        bench.drive(drain_high=ALL)
        await bench.stays(bench.short_verify.shortest * 0.9, gate=ALL)
        bench.drive(drain_high=0)
        await bench.stays(bench.glimpse, gate=ALL)


@test(darkness=["pwm", "STRINGEN", "SLEEP"])
async def suspicion_outlasts_darkness(bench: MSL204xBench, darkness: str) -> None:
    bench.needs(bench.short_verify.shortest > 2 * TRANSFER, "a short_verify above 80 us")
    register, dark = {"SLEEP": ("CONFIG", CONFIG | regs.SLEEP)}.get(darkness, (darkness, 0))
    bench.drive(drain_high=0b0001)
    bench.light()
    await bench.wait(2 * bench.sensing)
    if darkness == "pwm":
        bench.light(False)
    else:
        await bench.write(register, dark)
    await bench.until("gate[0]", 0, bench.latency)
    bench.drive(drain_high=0)
    await bench.stays(bench.short_verify.longest, fltb_oe=0)
    bench.drive(drain_high=0b0001)
    bench.light()
    if darkness != "pwm":
        await bench.write(register, regs.DEFAULTS[register])
    await bench.until("fltb_oe", 1, bench.sensing + bench.latency)


@test()
async def suspicion_of_any_greater_age_is_verified_at_once(bench: MSL204xBench) -> None:
    """The ages are spread so that a timer which went round again would be caught out."""
    bench.needs(bench.short_verify.shortest > 2 * TRANSFER, "a short_verify above 80 us")
    bench.drive(drain_high=ALL)
    bench.light()
    for age in (1.2, 1.7, 2.3):
        await bench.wait(2 * bench.sensing)
        relit = bench.now + round(age * bench.short_verify.longest)
        await bench.write("STRINGEN", 0)
        await bench.wait_till(relit - TRANSFER)
        bench.expect_pins(fltb_oe=0)
        await bench.write("STRINGEN", ALL)
        await bench.until("gate", 0, bench.sensing + bench.latency)
        await bench.expect_registers(SCSTAT=ALL)


@test(cause=["STRSCFEN", "open"])
async def suspicion_ends_with_detection_or_with_an_open(bench: MSL204xBench, cause: str) -> None:
    """It would otherwise have aged in the dark, and the next pulse would verify a short."""
    bench.needs(bench.short_verify.shortest > 2 * TRANSFER, "a short_verify above 80 us")
    await bench.stop_optimizers()
    bench.drive(drain_high=ALL)
    bench.light()
    await bench.wait(2 * bench.sensing)
    bench.drive(sink_error=ALL * (cause == "open"))
    await bench.write("STRINGEN", 0)
    bench.drive(sink_error=0)
    if cause == "STRSCFEN":
        await bench.write("CONFIG", CONFIG & ~regs.STRSCFEN)
        await bench.write("CONFIG", CONFIG)
    await bench.expect_registers(OCSTAT=ALL * (cause == "open"))
    await bench.wait(bench.short_verify.longest)
    await bench.write("STRINGEN", ALL)
    await bench.stays(bench.short_verify.shortest // 2, gate=ALL, fltb_oe=0)


@test()
async def a_write_that_ends_suspicion_starts_no_foldback(bench: MSL204xBench) -> None:
    bench.needs(bench.short_verify.shortest > 2 * TRANSFER, "a short_verify above 80 us")
    bench.light()
    await bench.wait(bench.foldback_min_on.longest + bench.sensing)
    bench.drive(drain_high=ALL)
    await bench.write("CONFIG", CONFIG & ~regs.STRSCFEN | regs.FLDBKEN)
    bench.expect_steady("foldback", 0, since=0)


@test()
async def a_write_that_starts_sleep_starts_no_suspicion(bench: MSL204xBench) -> None:
    bench.needs(bench.short_verify.shortest > TRANSFER, "a short_verify above 40 us")
    await bench.write("CONFIG", CONFIG & ~regs.STRSCFEN)
    bench.drive(drain_high=ALL)
    bench.light()
    await bench.wait(bench.sensing)
    await bench.write("CONFIG", CONFIG | regs.SLEEP)
    await bench.wait(bench.short_verify.longest)
    since = bench.now
    await bench.write("CONFIG", CONFIG)
    await bench.wait_till(since + bench.short_verify.shortest)
    bench.expect_steady("fltb_oe", 0, since=0)


@test()
async def strscfen_stops_short_detection_and_foldback(bench: MSL204xBench) -> None:
    await bench.write("CONFIG", CONFIG & ~regs.STRSCFEN | regs.FLDBKEN)
    bench.drive(drain_high=ALL)
    bench.light()
    longest = max(bench.short_verify.longest, bench.foldback_min_on.longest)
    await bench.stays(longest + 2 * bench.sensing, **HEALTHY)
    await bench.latch(opens=0b0010)
    await bench.expect_registers(SCSTAT=0, OCSTAT=0b0010)


@test(bit=["STROCFEN", "ICHKDIS"])
async def open_detection_can_be_stopped(bench: MSL204xBench, bit: str) -> None:
    await bench.stop_optimizers(CONFIG & ~regs.STROCFEN if bit == "STROCFEN" else CONFIG)
    await bench.write("FBOCTRL", FBOCTRL | regs.ICHKDIS * (bit == "ICHKDIS"))
    bench.drive(sink_error=ALL)
    bench.light()
    await bench.stays(bench.open_verify.longest + 2 * bench.sensing, **HEALTHY)
    await bench.latch(shorts=0b0100)
    await bench.expect_registers(OCSTAT=0, SCSTAT=0b0100)


@test(string=STRINGS)
async def foldback_lasts_as_long_as_suspicion_in_an_old_pulse(
    bench: MSL204xBench, string: int
) -> None:
    await bench.write("CONFIG", CONFIG | regs.FLDBKEN)
    bench.light()
    await bench.stays(bench.foldback_min_on.longest + 2 * bench.sensing, foldback=0)
    for suspect in (1 << string, 0, 1 << string):
        bench.drive(drain_high=suspect)
        await bench.until("foldback", suspect, bench.latency)
        await bench.stays(bench.short_verify.shortest // 4, foldback=suspect, gate=ALL)
    await bench.until("gate", ALL ^ 1 << string, bench.short_verify.longest)
    await bench.until("foldback", 0, bench.latency)


@test()
async def foldback_ends_with_the_pulse_and_spares_a_short_one(bench: MSL204xBench) -> None:
    await bench.write("CONFIG", CONFIG | regs.FLDBKEN)
    bench.light()
    await bench.wait(bench.foldback_min_on.longest + 2 * bench.sensing)
    bench.drive(drain_high=ALL)
    await bench.until("foldback", ALL, bench.latency)
    bench.light(False)
    await bench.until("foldback", 0, bench.latency)
    since = bench.now
    await bench.wait(US)
    await bench.pulse(
        bench.foldback_min_on.shortest - bench.clocks(1), bench.foldback_min_on.longest
    )
    bench.expect_steady("foldback", 0, since)
