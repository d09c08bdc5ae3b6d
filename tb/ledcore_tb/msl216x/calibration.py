"""The MSL204x's rulings on optimizers (E1 to E9, F4), on every optimizer and from every string."""

from collections.abc import Sequence

from ledcore_sim.timescale import US

from ..device import Change
from .bench import I2C_BYTE, MSL216xBench, test
from .optimizer import DOWN, begin


async def _expect_codes(
    bench: MSL216xBench, codes: Sequence[int], since: int
) -> list[list[Change]]:
    """Fail unless every FBO takes these values in turn. Return the changes of each."""
    return [await bench.expect_codes(pin, codes, since) for pin in bench.fbos]


async def _expect_rest(bench: MSL216xBench, code: int, holds: float = 3) -> None:
    await bench.stays(bench.holds(holds), **dict.fromkeys(bench.fbos, code))


def _move_knees(bench: MSL216xBench, knee: int) -> int:
    """Give every optimizer this knee. Return the time."""
    bench.set_knees(dict.fromkeys(range(len(bench.fbos)), knee))
    return bench.now


async def _calibrate(bench: MSL216xBench, **fields: int) -> int:
    """Bring every optimizer to rest at 9, with its knee at 12. Return when the last step came."""
    await begin(bench, 12, 12, 12, light=True, INCRSTEP=3, **fields)
    steps = await _expect_codes(bench, [4, 8, 12, 11, 10, 9], since=0)
    await _expect_rest(bench, 9, 1.5)
    return steps[0][-1].time


@test(shift=range(3))
async def one_lit_string_is_enough_for_its_optimizer(bench: MSL216xBench, shift: int) -> None:
    """While the string is dark the code holds. The other strings are disabled."""
    bench.needs_room_in_a_hold()
    numbers = [1 + (n + shift) % len(bench.fbos) for n in bench.strings]
    await bench.direct(STREN=0, FBOSET=numbers)
    await bench.settle()
    for string, number in enumerate(numbers):
        pin = f"fbo{number}"
        await bench.set(STREN=1 << string)
        await bench.wait(bench.seen_within)
        await bench.expect_fields(FBOACT=1 << number - 1)
        code = bench.level(pin)
        await bench.stays(bench.holds(1), **{pin: code})
        bench.light()
        await bench.until(pin, code + 1, bench.holds(1) + 2 * bench.sensing)
        bench.light(False)
        await bench.wait(bench.holds(1))


@test()
async def each_optimizer_counts_open_verify_from_its_return_to_0(bench: MSL216xBench) -> None:
    """Each has already stood at 0 for longer than that, in the dark."""
    span = bench.open_verify
    await begin(bench, light=False, INCRSTEP=1, DECRSTEP=0)
    await bench.wait(span.longest)
    bench.light()
    await _expect_codes(bench, [2], since=0)
    for string, (fell,) in enumerate(await _expect_codes(bench, [0], _move_knees(bench, 0))):
        longest = span.longest + bench.seen_within
        (off,) = await bench.changes(f"gate[{string}]", 1, fell.time, longest)
        bench.expect_time("time at 0", off.time - fell.time, span.shortest - bench.latency, longest)


@test(age=[1.2, 1.7, 2.3])
async def after_any_longer_time_at_0_an_error_is_an_open_at_once(
    bench: MSL216xBench, age: float
) -> None:
    """The ages are spread so that a timer which went round again would be caught out."""
    await begin(bench, light=False)
    await bench.wait(age * bench.open_verify.longest)
    bench.drive(sink_error=bench.all)
    bench.light()
    await bench.until("gate", bench.all, bench.follow)
    await bench.until("gate", 0, bench.sensing)


@test(shift=range(3))
async def an_open_makes_its_own_optimizer_calibrate_afresh(bench: MSL216xBench, shift: int) -> None:
    """With every knee at 1, a calibration goes to 1 and comes to rest at 0."""
    bench.needs_room_in_a_hold()
    numbers = [1 + (n + shift) % len(bench.fbos) for n in bench.strings]
    await bench.direct(ACALEN=0, DECRSTEP=0, FBOSET=numbers)
    await bench.settle()
    bench.device.forget(*bench.fbos[1:])  # They had no strings until now (E10).
    bench.set_knees(dict.fromkeys(bench.strings, 1))
    bench.light()
    await _expect_codes(bench, [1, 0], since=0)
    for string, number in enumerate(numbers):
        since, own = bench.now, f"fbo{number}"
        await bench.wait(bench.holds(1))
        bench.set_knees({string: 0})
        await bench.until(
            "gate", bench.all ^ 1 << string, bench.open_verify.longest + bench.sensing
        )
        bench.set_knees({string: 1})
        await bench.expect_codes(own, [1, 0], since)
        await bench.expect_fields(OC=1 << string)
        moved = [pin for pin in bench.fbos if bench.device.changes(pin, since)]
        bench.expect(f"optimizers that moved for string {string}", moved, [own])


@test()
async def a_lasting_error_backs_off_again_after_each_settling_hold_down_to_0(
    bench: MSL216xBench,
) -> None:
    await _calibrate(bench, STROCFEN=0)
    for steps in await _expect_codes(bench, range(8, -1, -1), _move_knees(bench, 0)):
        holds = [round((step.time - steps[0].time) / bench.hold) for step in steps]
        bench.expect(f"holds at which {steps[0].pin} fell", holds, [0, 1, 2, 4, 5, 6, 8, 9, 10])
    await _expect_rest(bench, 0)


@test()
async def an_error_at_code_0_does_not_end_a_calibration(bench: MSL216xBench) -> None:
    await begin(bench, 0, 0, 0, STROCFEN=0, INCRSTEP=1)
    await _expect_rest(bench, 0)
    await _expect_codes(bench, [2, 4, 6, 5, 4, 3], _move_knees(bench, 6))


@test()
async def a_back_off_keeps_the_headroom_that_it_started_with(bench: MSL216xBench) -> None:
    await begin(bench, 12, 12, 12, INCRSTEP=3, HDRMSTEP=3)
    await _expect_codes(bench, [4, 8, 12, 11], since=0)
    await bench.set(HDRMSTEP=0)
    await _expect_codes(bench, [4, 8, *range(12, 4, -1)], since=0)
    await _expect_rest(bench, 5)


@test(HDRMSTEP=range(4), DECRSTEP=range(4))
async def a_back_off_goes_on_in_steps_of_the_new_size(bench: MSL216xBench, **later: int) -> None:
    """The fields change after the first step, with each number of codes still to go."""
    await begin(bench, SETTLE=3, INCRSTEP=3)
    bench.needs(bench.hold >= 4 * I2C_BYTE + 2 * US, "a step_hold of 19 us or more")
    await bench.until("fbo1", 64, bench.holds(18) + bench.sensing)
    bench.light(False)
    await bench.wait(bench.holds(1))
    for HDRMSTEP, DECRSTEP in ((3, 1), (3, 2), (3, 0), (3, 3), (1, 1), (1, 2)):
        await bench.set(HDRMSTEP=HDRMSTEP, DECRSTEP=DECRSTEP)
        code, since = bench.level("fbo1"), bench.now
        bench.drive(sink_error=bench.all)
        await bench.pulse(bench.sensing, bench.sensing + US)
        codes = [code - DOWN[DECRSTEP]]
        await bench.until("fbo1", codes[0], bench.holds(1))
        await bench.set(**later)
        while codes[-1] > code - (2 * HDRMSTEP + 1):
            codes.append(codes[-1] - DOWN[later["DECRSTEP"]])
        await _expect_codes(bench, codes, since)
        await _expect_rest(bench, codes[-1], 1.1)


@test()
async def a_string_that_fltmask_leaves_out_still_steers_its_optimizer(bench: MSL216xBench) -> None:
    await _calibrate(bench, FEN=0)


@test(cause=["ACALEN", "error", "back-off"])
async def a_recalibration_that_cannot_start_waits_a_whole_period(
    bench: MSL216xBench, cause: str
) -> None:
    """The cause is there from a few holds before it is due until a few after."""
    bench.needs(bench.options.recalibration <= 0.1, "a recalibration of 100 ms or less")
    bench.needs(bench.recalibration >= 16 * bench.hold, "a recalibration of 16 holds or more")
    due = await _calibrate(bench, ACALEN=int(cause != "ACALEN"), STROCFEN=0) + bench.recalibration
    error = max(bench.recalibration // 50, 2 * bench.hold) + bench.latency
    await bench.wait_till(due - bench.hold * {"error": 12.5, "back-off": 2.5}.get(cause, 0))
    _move_knees(bench, {"error": 0, "back-off": 7}.get(cause, 12))
    await bench.wait_till(due + error)
    _move_knees(bench, 12)
    await bench.set(ACALEN=1)
    code = {"error": 0, "back-off": 6}.get(cause, 9)
    await bench.stays(
        due + bench.recalibration - error - bench.now, **dict.fromkeys(bench.fbos, code)
    )
    for pin in bench.fbos:
        await bench.until(pin, code + 1, 2 * error)


@test(cause=["SLEEP", "FBOEN", "STREN", "ICHKDIS"])
async def however_brief_a_stop_a_first_calibration_follows(bench: MSL216xBench, cause: str) -> None:
    """Its steps are 4, where a recalibration's are 1, from whatever code the stop left."""
    stop, resume = {"FBOEN": (0, 1), "STREN": (0, bench.all)}.get(cause, (1, 0))
    await _calibrate(bench)
    _move_knees(bench, 256)
    await bench.set(**{cause: stop})
    await bench.set(**{cause: resume})
    await bench.wait(bench.seen_within)
    since, codes = bench.now, [bench.level(pin) for pin in bench.fbos]
    for pin, code in zip(bench.fbos, codes, strict=True):
        await bench.expect_codes(pin, [code + 4, code + 8], since)


@test(cause=["SLEEP", "FBOEN"])
async def every_stopped_optimizer_falls_to_0_even_with_ichkdis(
    bench: MSL216xBench, cause: str
) -> None:
    since = await _calibrate(bench) + bench.lag
    await bench.set(DECRSTEP=2)
    await bench.set(**{cause: int(cause == "SLEEP")}, ICHKDIS=1)
    await _expect_codes(bench, [7, 5, 3, 1, 0], since)
    await _expect_rest(bench, 0)


@test(strings=["enabled", "disabled"])
async def ichkdis_raises_every_code_whatever_its_fbi_and_is_no_search(
    bench: MSL216xBench, strings: str
) -> None:
    """Every FBI is live at 0. A search would light the strings."""
    await bench.reset(fbi_grounded=0)
    await bench.assign(STREN=bench.all * (strings == "enabled"))
    await bench.set(INCRSTEP=3, ICHKDIS=1)
    await bench.set(INITPWM=0)
    await bench.expect_fields(FBOINITCAL=0, FBOCAL=0)
    await bench.wait(bench.holds(64))
    await bench.expect_fields(**{f"FBODAC{n + 1}": 255 for n in range(len(bench.fbos))})
    for pin in ("gate", "fbo1", "fltb_oe"):
        bench.expect_steady(pin, 0, since=0)


@test()
async def an_optimizer_above_its_fbi_stops_searching_until_that_catches_up(
    bench: MSL216xBench,
) -> None:
    """Only the search lights the strings, and only one optimizer has any."""
    for n in range(1, bench.chip.cascade_inputs + 1):
        await bench.reset(fbi_grounded=0)
        await begin(bench, light=False, STREN=1 << n - 1, INITPWM=0)
        for level in (0, 1, 5):
            bench.drive(**{f"fbi{n}": level})
            await bench.wait(bench.holds(level + 2))
            await bench.stays(bench.holds(1), gate=0, **{f"fbo{n}": level})
            await bench.expect_fields(FBOINITCAL=0, **{f"FBODAC{n}": level + 1})


@test(evidence=["sensed", "error"])
async def evidence_from_before_a_first_calibration_does_not_count(
    bench: MSL216xBench, evidence: str
) -> None:
    """One hold has the evidence, then darkness, and then the write that sets FBOEN."""
    bench.needs(bench.hold >= 20 * US, "a step_hold of 20 us or more")
    await _calibrate(bench, SETTLE=3)
    await bench.set(FBOEN=0)
    await bench.until("fbo1", 7, bench.holds(2))
    bench.drive(sink_error=bench.all * (evidence == "error"))
    await bench.wait(2 * bench.seen_within)
    bench.light(False)
    await bench.set(FBOEN=1)
    await _expect_rest(bench, 7, 2)
