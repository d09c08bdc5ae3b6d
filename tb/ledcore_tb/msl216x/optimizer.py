"""What the MSL204x's optimizers lack: assignment, programmable steps, status, FBO opens (O1 to O6).

Fields that a test does not name are set so that an optimizer rests once it has calibrated.
"""

from itertools import pairwise

from .bench import MSL216xBench, Value, test
from .fields import shows

DOWN = (3, 1, 2, 4)  # Codes in a falling step, by DECRSTEP (O1).


async def begin(bench: MSL216xBench, *knees: int, light: bool = True, **fields: Value) -> None:
    """Give optimizer n + 1 every third or second string from n, and string n a knee."""
    bench.needs_room_in_a_hold()
    await bench.direct()
    await bench.assign(**{"ACALEN": 0, **fields})
    if knees:
        bench.set_knees(dict(enumerate(knees[: len(bench.fbos)])))
    bench.light(light)


def _every_optimizer(bench: MSL216xBench) -> int:
    return (1 << len(bench.fbos)) - 1


@test(shift=range(4))
@shows("FBOSET")
async def each_string_steers_the_optimizer_that_fboset_names(
    bench: MSL216xBench, shift: int
) -> None:
    """An error takes one code off that optimizer, and none off any other."""
    bench.needs_room_in_a_hold()
    numbers = [(n + n // 4 + shift) % 4 for n in bench.strings]
    await bench.direct(STROCFEN=0, HDRMSTEP=0, INCRSTEP=3, ACALEN=0, FBOSET=numbers)
    await bench.settle()
    bench.light()
    await bench.until("fbo1", 12, bench.holds(6))
    await bench.wait(bench.hold // 2)
    bench.drive(sink_error=bench.all)
    stepped = await bench.until("fbo1", 11, bench.holds(1))
    bench.drive(sink_error=0)
    codes = dict.fromkeys(bench.fbos, 11)
    for string, number in enumerate(numbers):
        await bench.wait_till(stepped + bench.hold * 3 // 2)
        bench.drive(sink_error=1 << string)
        await bench.wait(bench.glimpse)
        bench.drive(sink_error=0)
        if (pin := f"fbo{number}") in codes:
            codes[pin] -= 1
            stepped = await bench.until(pin, codes[pin], bench.holds(1))
        else:
            stepped += 2 * bench.hold
        await bench.wait_till(stepped + bench.hold // 2)
        bench.expect(
            f"codes after an error on string {string}",
            [*map(bench.level, codes)],
            [*codes.values()],
        )


@test()
async def a_string_with_no_optimizer_is_open_at_its_first_error(bench: MSL216xBench) -> None:
    """Meanwhile the optimizers are above 0, so their own strings are not."""
    last = bench.strings[-1]
    await begin(bench, light=False, INCRSTEP=3)
    await bench.set(FBOSET={last: 0, last - 1: 0 if len(bench.fbos) == 3 else 3})
    await bench.wait(bench.setup + bench.open_verify.longest)
    bench.light()
    await bench.until("fbo1", 8, bench.holds(4))
    bench.drive(sink_error=bench.all)
    await bench.until("gate", bench.all >> 2, bench.seen_within)
    await bench.stays(bench.holds(2), gate=bench.all >> 2)


@test()
async def an_optimizer_carries_on_when_it_gains_or_loses_a_string(bench: MSL216xBench) -> None:
    await begin(bench, 6, 9, 6, STROCFEN=0, INCRSTEP=2)
    await bench.expect_codes("fbo2", [3, 6, 9, 8, 7, 6], since=0)
    await bench.wait(bench.holds(1))
    since = bench.now
    bench.set_knees({0: 256})
    await bench.set(FBOSET={0: 2})
    await bench.settle()
    bench.set_knees({0: 6})
    await bench.expect_codes("fbo2", [5, 4, 3], since)
    await bench.stays(bench.holds(3), fbo2=3)
    bench.expect_steady("fbo1", 3, since)


@test(code=range(4))
@shows("INCRSTEP", "DECRSTEP", "FBODAC1", "FBODAC2", "FBODAC3")
async def incrstep_and_decrstep_set_the_step_sizes(bench: MSL216xBench, code: int) -> None:
    up, down = (1, 2, 3, 4)[code], DOWN[3 - code]
    knees = (12, 24, 36)
    await begin(bench, *knees, INCRSTEP=code, DECRSTEP=3 - code)
    rest = {"FBODAC3": 0}
    for number, (pin, knee) in enumerate(zip(bench.fbos, knees, strict=False), 1):
        codes = [*range(up, knee + 1, up), *range(knee - down, knee - 3 - down, -down)]
        await bench.expect_codes(pin, codes, since=0)
        rest[f"FBODAC{number}"] = codes[-1]
    await bench.wait(bench.holds(2))
    await bench.expect_fields(**rest)


@test(HDRMSTEP=range(4), DECRSTEP=range(4))
@shows("HDRMSTEP")
async def hdrmstep_sets_how_far_an_optimizer_backs_off(
    bench: MSL216xBench, HDRMSTEP: int, DECRSTEP: int
) -> None:
    await begin(bench, 12, 12, 12, HDRMSTEP=HDRMSTEP, DECRSTEP=DECRSTEP, INCRSTEP=3)
    step = DOWN[DECRSTEP]
    codes = [4, 8, *range(12, 12 - (2 * HDRMSTEP + 1) - step, -step)]
    for pin in bench.fbos:
        await bench.expect_codes(pin, codes, since=0)
    await bench.stays(bench.holds(3), **dict.fromkeys(bench.fbos, codes[-1]))


@test(OSCFREQ=[0, 4, 7])
@shows("SETTLE")
async def each_step_of_settle_doubles_the_hold(bench: MSL216xBench, OSCFREQ: int) -> None:
    await bench.set(OSCFREQ=OSCFREQ, ICHKDIS=1)
    for code in range(4):
        await bench.set(SETTLE=code)
        steps = await bench.changes("fbo1", 4, bench.now, bench.holds(5))
        for earlier, later in pairwise(steps):
            error = max(bench.hold / 100, bench.clocks(1))
            bench.expect_time(
                "hold", later.time - earlier.time, bench.hold - error, bench.hold + error
            )


@test(fields=["0+2", "1+3", "2+2", "3+2"])
@shows("RECALDLY", "ACALEN")
async def each_step_of_recaldly_doubles_the_wait_whatever_the_hold(
    bench: MSL216xBench, fields: str
) -> None:
    recaldly, settle = map(int, fields.split("+"))
    bench.needs(bench.options.recalibration <= 0.1, "a recalibration of 100 ms or less")
    bench.needs(bench.recalibration >= 14 * bench.hold, "a recalibration of 14 holds or more")
    await begin(bench, 4, 8, 12, RECALDLY=recaldly, SETTLE=settle, ACALEN=1, INCRSTEP=3)
    due, error = bench.recalibration, max(bench.recalibration / 100, bench.hold) + bench.latency
    rested = []
    for pin, knee in zip(bench.fbos, (4, 8, 12), strict=False):
        codes = [*range(4, knee + 1, 4), knee - 1, knee - 2, knee - 3]
        rested.append((pin, knee, (await bench.expect_codes(pin, codes, since=0))[-1].time))
    for pin, knee, last in rested:
        (step,) = await bench.changes(pin, 1, last, due + error)
        bench.expect_time(f"wait of {pin}", step.time - last, due - error, due + error)
        await bench.expect_codes(pin, [knee - n for n in (2, 1, 0, 1, 2, 3)], last)


@test()
@shows("FBOEN", "FBOACT")
async def an_optimizer_is_active_while_enabled_with_a_string_to_watch(bench: MSL216xBench) -> None:
    every = _every_optimizer(bench)
    await begin(bench, STRSCDLY=0, FBOOCFEN=0)
    for fields, active in (
        ({}, every),
        ({"FBOEN": 0}, 0),
        ({"FBOEN": 1, "SLEEP": 1}, 0),
        ({"SLEEP": 0, "STREN": 0b001}, 0b001),
        ({"STREN": 0b010}, 0b010),
        ({"STREN": 0b100}, 0b100 & every or 0b001),
        ({"STREN": 0b011}, 0b011),
    ):
        await bench.set(**fields)
        await bench.wait(bench.seen_within)
        await bench.expect_fields(FBOACT=active)
    await bench.latch(shorts=0b001)
    await bench.expect_fields(FBOACT=0b010)


@test()
@shows("FBOINITCAL", "FBOCAL")
async def status_shows_which_calibration_is_searching(bench: MSL216xBench) -> None:
    """Darkness holds a search for as long as the reads take."""
    bench.needs(bench.options.recalibration <= 0.1, "a recalibration of 100 ms or less")
    for index, pin in enumerate(bench.fbos):
        await bench.reset()
        await begin(bench, 4, 4, 4, light=False, STREN=1 << index, INCRSTEP=3)
        await bench.expect_fields(FBOINITCAL=1, FBOCAL=0)
        since = bench.now
        bench.light()
        await bench.expect_codes(pin, [4, 3, 2, 1], since)
        bench.light(False)
        await bench.expect_fields(FBOINITCAL=0, FBOCAL=0)
        await bench.set(ACALEN=1)
        await bench.wait(bench.recalibration + bench.holds(2))
        await bench.expect_fields(FBOINITCAL=0, FBOCAL=1)
        await bench.set(ACALEN=0)
        since = bench.now
        bench.light()
        await bench.expect_codes(pin, [2, 3, 4, 3], since)
        await bench.expect_fields(FBOINITCAL=0, FBOCAL=0)


@test(INITPWM=[0, 1], ACAL100=[0, 1])
@shows("INITPWM", "ACAL100")
async def a_search_forces_full_duty_only_where_asked(
    bench: MSL216xBench, INITPWM: int, ACAL100: int
) -> None:
    """`pwm` is high only for a calibration that is not forced, and the last string is disabled."""
    bench.needs(bench.options.recalibration <= 0.1, "a recalibration of 100 ms or less")
    bench.needs(bench.recalibration >= 14 * bench.hold, "a recalibration of 14 holds or more")
    count, enabled = len(bench.fbos), bench.all >> 1
    await begin(bench, 4, 8, 12, light=False, STREN=enabled, INCRSTEP=3)
    await bench.stays(bench.holds(2), gate=0)
    since = bench.now
    await bench.set(INITPWM=INITPWM, ACAL100=ACAL100, ACALEN=1)
    bench.light(bool(INITPWM))
    knee = 4 * count
    await bench.expect_codes(
        bench.fbos[-1], [*range(4, knee + 1, 4), *range(knee - 1, knee - 4, -1)], since
    )
    bench.light(False)
    rested = bench.now + bench.lag
    await bench.wait(bench.recalibration + bench.holds(6))
    for string in bench.strings:
        pin, fbo = f"gate[{string}]", bench.fbos[string % count]
        steps, knee = pairwise(bench.device.changes(fbo)), 4 * (string % count + 1)
        peaks = [later.time for earlier, later in steps if earlier.value == knee > later.value]
        edges = bench.device.changes(pin)
        lit = enabled >> string & 1
        bench.expect(f"edges on {pin}", len(edges), 2 * (1 + ACAL100) * lit)
        bench.expect(f"back-offs of {fbo}", len(peaks), 1 + ACAL100)
        for off, peak, forced in zip(edges[1::2], peaks, (not INITPWM, ACAL100), strict=False):
            if forced:
                bench.expect_time(
                    f"from the back-off to {pin}'s fall", off.time - peak, -bench.lag, bench.lag
                )
        if ACAL100 and lit:
            bench.expect(f"{pin} is dark until the recalibration", edges[2].time > rested, True)


@test(enables=["none", "1", "2", "3", "all_but_FBOOCFEN"])
@shows("FBOOCEN", "FBOOCFEN", "FBOOC", "FBOOCFLT")
async def a_calibration_that_overruns_255_is_an_open_fbo(bench: MSL216xBench, enables: str) -> None:
    every = _every_optimizer(bench)
    mask = 1 << int(enables) - 1 if enables.isdigit() else every * (enables != "none")
    found = mask & every * enables.isdigit()
    await begin(bench, FBOOCEN=mask, FBOOCFEN=int(enables != "all_but_FBOOCFEN"), INCRSTEP=3)
    await bench.until("fbo1", 255, bench.holds(66))
    await bench.wait(bench.hold // 2)
    bench.expect_steady("fltb_oe", 0, since=0)
    await bench.wait(bench.holds(1))
    bench.expect_pins(gate=bench.all, fltb_oe=int(found > 0), **dict.fromkeys(bench.fbos, 255))
    bench.light(False)
    await bench.wait(bench.holds(1) + bench.sensing)
    for _ in range(2):
        await bench.expect_fields(FBOOC=found, FBOINITCAL=0)
    await bench.expect_fields(FBOOCFLT=int(found > 0), FLTBDRV=int(found > 0))
    await bench.expect_fields(FBOOC=0, FBOOCFLT=0)
    bench.light()
    await bench.wait(bench.holds(1) + bench.sensing)
    await bench.expect_fields(FBOOC=found)


@test(cause=["knee_at_255", "ICHKDIS"])
async def code_255_alone_is_no_open_fbo(bench: MSL216xBench, cause: str) -> None:
    knee = 255 if cause == "knee_at_255" else 256
    await begin(bench, knee, knee, knee, INCRSTEP=3, ICHKDIS=int(cause == "ICHKDIS"))
    await bench.until("fbo1", 255, bench.holds(66))
    await bench.wait(bench.holds(6))
    bench.expect_steady("fltb_oe", 0, since=0)


@test(code=[0x95, 0x69])
async def each_fbo_is_the_smaller_of_its_code_and_its_own_fbi(
    bench: MSL216xBench, code: int
) -> None:
    """The MSL3085's second optimizer has no FBI (O1)."""
    inputs = range(bench.chip.cascade_inputs)
    await bench.reset(fbi_grounded=0, **{f"fbi{n + 1}": 0xFF for n in inputs})
    await begin(bench, *[code + 3] * 3, INCRSTEP=3, DECRSTEP=0)
    await bench.until("fbo1", code, bench.holds(42))
    await bench.wait(bench.hold // 2)
    for n in inputs:
        for level in [0, code, *(code ^ 1 << bit for bit in range(8)), 0x7F, 0xFF]:
            bench.drive(**{f"fbi{n + 1}": level})
            await bench.wait(bench.latency)
            bench.expect_pins(**dict.fromkeys(bench.fbos, code) | {f"fbo{n + 1}": min(code, level)})
    bench.drive(**{f"fbi{n + 1}": 0 for n in inputs})
    for n in inputs:
        bench.drive(fbi_grounded=1 << n)
        await bench.wait(bench.latency)
        bench.expect_pins(**{f"fbo{other + 1}": code * (other == n) for other in inputs})
    await bench.expect_fields(**{f"FBODAC{n + 1}": code for n in range(len(bench.fbos))})


@test()
async def holds_keep_to_one_grid_through_changes_of_settle(bench: MSL216xBench) -> None:
    """The longest hold ends where it would have if SETTLE had never changed."""
    await bench.set(SETTLE=3, ICHKDIS=1)
    (first,) = await bench.changes("fbo1", 1, bench.now, bench.holds(2))
    for code in (0, 1):
        await bench.set(SETTLE=code)
        await bench.wait(bench.random.randrange(4 * bench.hold))
        await bench.set(SETTLE=3)
        (step,) = await bench.changes("fbo1", 1, bench.now, bench.holds(1))
        holds = round((step.time - first.time) / bench.hold)
        shortest = holds * bench.hold * 0.99 - bench.clocks(1)
        bench.expect_time("whole holds", step.time - first.time, shortest, bench.holds(holds))
        first = step


@test(bit=["PWMEN", "PWMGLBLEN", "SLEEP", "GSCMAXFEN"])
async def forced_full_duty_needs_no_frame_but_can_be_held_off(
    bench: MSL216xBench, bit: str
) -> None:
    """`pwm` is low, and GSC is missing."""
    await bench.set(GSCMAXEN=1, SETTLE=3, INITPWM=0)
    for off in (0, 1, 0):
        await bench.set(**{bit: off ^ (bit == "PWMEN")})
        await bench.until("gate", bench.all * (1 - off), bench.lag)
        await bench.stays(bench.sensing, gate=bench.all * (1 - off))
