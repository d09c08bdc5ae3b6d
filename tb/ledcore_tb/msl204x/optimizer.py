"""The efficiency optimizers (7.4, 8.2.12, 8.2.14, E1 to E7)."""

from collections.abc import Sequence

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from ..device import Change
from .bench import ALL, CONFIG, FBO_OF, STRINGS, MSL204xBench, test

NO_RECALIBRATION = 0x10  # FBOCTRL with both steps at 1
FBOS = ("fbo1", "fbo2")


async def _begin(bench: MSL204xBench, fboctrl: int = NO_RECALIBRATION, **knees: int) -> None:
    """Set FBOCTRL, give each named FBO's last string a knee, and light the strings."""
    bench.needs_room_in_a_hold()
    await bench.write("FBOCTRL", fboctrl)
    bench.set_knees({2 * FBOS.index(pin) + 1: knee for pin, knee in knees.items()})
    bench.light()


async def _expect_both(bench: MSL204xBench, codes: Sequence[int], since: int) -> list[Change]:
    """Fail unless each FBO takes these values in turn after `since`. Return FBO2's changes."""
    await bench.expect_codes("fbo1", codes, since)
    return await bench.expect_codes("fbo2", codes, since)


@test()
async def calibration_climbs_to_the_knee_and_backs_off_three_codes(bench: MSL204xBench) -> None:
    await _begin(bench, fbo1=12, fbo2=5)
    await bench.expect_codes("fbo1", [*range(1, 13), 11, 10, 9], since=0)
    await bench.expect_codes("fbo2", [*range(1, 6), 4, 3, 2], since=0)
    await bench.stays(bench.holds(4), fbo1=9, fbo2=2, gate=ALL, fltb_oe=0)
    await bench.expect_registers(FBODAC1=9, FBODAC2=2)


@test(string=STRINGS)
async def each_string_steers_its_own_optimizer(bench: MSL204xBench, string: int) -> None:
    await _begin(bench)
    bench.set_knees({string: 4})
    await bench.expect_codes(FBO_OF[string], [1, 2, 3, 4, 3, 2, 1], since=0)
    await bench.expect_codes(FBO_OF[3 - string], range(1, 8), since=0)


@test(field=range(4))
async def downstep_and_upstep_set_the_step_sizes(bench: MSL204xBench, field: int) -> None:
    codes = [  # Table 8-11
        [1, 2, 3, 4, 5, 6, 3],
        [2, 4, 6, 5, 4, 3],
        [3, 6, 4, 2],
        [4, 8, 4],
    ][field]
    await _begin(bench, field << 6 | field << 4, fbo1=6, fbo2=6)
    await _expect_both(bench, codes, since=0)
    await bench.stays(bench.holds(3), fbo1=codes[-1], fbo2=codes[-1])


@test()
async def a_lasting_error_backs_off_again_after_a_settling_hold(bench: MSL204xBench) -> None:
    await _begin(bench, 0xD0, fbo1=12, fbo2=12)
    await _expect_both(bench, [4, 8, 12, 11, 10, 9], since=0)
    await bench.wait(bench.holds(2))
    since = bench.now
    bench.set_knees({1: 5, 3: 5})
    for pin in FBOS:
        steps = await bench.expect_codes(pin, [8, 7, 6, 5, 4, 3], since)
        holds = [round((step.time - steps[0].time) / bench.hold) for step in steps]
        bench.expect(f"holds at which {pin} fell", holds, [0, 1, 2, 4, 5, 6])
    await bench.stays(bench.holds(3), fbo1=3, fbo2=3)


@test()
async def a_brief_error_anywhere_in_a_hold_counts(bench: MSL204xBench) -> None:
    await _begin(bench, 0xC0, fbo1=16, fbo2=16)
    *_, last = await _expect_both(bench, [4, 8, 12, 16, 13], since=0)
    for turn, share in enumerate((0.1, 0.5, 0.9)):
        await bench.wait_till(last.time + (1 + share) * bench.hold)
        bench.drive(sink_error=0b0101)
        await bench.wait(bench.glimpse)
        bench.drive(sink_error=0)
        (last,) = await _expect_both(bench, [10 - 3 * turn], last.time)


@test()
async def an_error_in_the_settling_hold_is_ignored(bench: MSL204xBench) -> None:
    await _begin(bench, 0xC0, fbo1=8, fbo2=8)
    await _expect_both(bench, [4, 8, 5], since=0)
    bench.drive(sink_error=0b0101)
    await bench.wait(bench.hold * 0.8)
    bench.drive(sink_error=0)
    await bench.stays(bench.holds(3), fbo1=5, fbo2=5)


@test()
async def the_code_saturates_at_255(bench: MSL204xBench) -> None:
    await _begin(bench, 0xD0)
    await _expect_both(bench, [*range(4, 255, 4), 255], since=0)
    await bench.stays(bench.holds(2), fbo1=255, fbo2=255)
    await bench.expect_registers(FBODAC1=255, FBODAC2=255)
    since = bench.now
    bench.set_knees({1: 255, 3: 255})
    await _expect_both(bench, [254, 253, 252], since)


@test(upstep=[1, 3])
async def a_back_off_saturates_at_0(bench: MSL204xBench, upstep: int) -> None:
    await _begin(bench, upstep << 4, fbo1=2, fbo2=2)
    await _expect_both(bench, [1, 2, 1, 0] if upstep == 1 else [1, 2, 0], since=0)
    await bench.stays(bench.holds(4), fbo1=0, fbo2=0, fltb_oe=0)


@test()
async def darkness_and_narrow_pulses_hold_the_code(bench: MSL204xBench) -> None:
    await _begin(bench)
    await bench.until("fbo1", 2, bench.holds(4))
    await bench.wait(bench.hold // 2)
    bench.light(False)
    await bench.until("fbo1", 3, bench.holds(1))
    await bench.wait(bench.latency)
    await bench.stays(bench.holds(2), fbo1=3, fbo2=3)
    period = max(20 * US, bench.hold // 2)
    bench.drive(sink_error=ALL)
    bench.dim(bench.blanking.shortest - bench.clocks(1), period)
    await bench.stays(bench.holds(2) + 3 * period, fbo1=3, fbo2=3)
    bench.drive(sink_error=0)
    since = bench.now
    bench.dim(bench.sensing, period)
    for pin in FBOS:
        await bench.changes(pin, 2, since, bench.holds(3) + 3 * period)
        await bench.expect_codes(pin, [4, 5], since)


@test(lit=[0b0101, 0b1010])
async def one_dark_string_does_not_block_the_other(bench: MSL204xBench, lit: int) -> None:
    bench.needs_room_in_a_hold()
    bench.drive(sink_error=ALL ^ lit)
    if bench.pwm_inputs > 1:
        bench.drive(pwm=lit)
    else:
        await bench.write("STRINGEN", lit)
        bench.light()
    await _expect_both(bench, [1, 2, 3], since=0)


@test()
async def a_supply_that_starts_slowly_is_still_calibrated(bench: MSL204xBench) -> None:
    await bench.write("CONFIG", CONFIG & ~regs.STROCFEN)
    await _begin(bench, 0x50, fbo1=0, fbo2=0)
    await bench.stays(bench.holds(4), fbo1=0, fbo2=0)
    bench.set_knees({1: 6, 3: 6})
    await _expect_both(bench, [2, 4, 6, 5, 4, 3], since=0)


@test()
async def recalibration_follows_the_knee_one_code_at_a_time(bench: MSL204xBench) -> None:
    holds = bench.recalibration_holds
    bench.needs(holds >= 14, "a recalibration of 14 holds or more")
    await _begin(bench, 0xC2, fbo1=8, fbo2=8)
    *_, last = await bench.expect_codes("fbo1", [4, 8, 5], since=0)
    starts = []
    for knee, codes in ((11, [6, 7, 8, 9, 10, 11, 8]), (9, [9, 6])):
        bench.set_knees({1: knee, 3: knee})
        since = last.time + bench.latency
        starts += await bench.changes("fbo1", 1, since, bench.holds(holds))
        *_, last = await _expect_both(bench, codes, since)
    period = bench.options.recalibration * 1e12
    apart = starts[1].time - starts[0].time
    bench.expect_time("time between recalibrations", apart, period * 0.99, period * 1.01)


@test()
async def without_acalen_there_is_no_recalibration(bench: MSL204xBench) -> None:
    await _begin(bench, 0xC0, fbo1=8, fbo2=8)
    await bench.expect_codes("fbo1", [4, 8, 5], since=0)
    await bench.wait(bench.latency)
    await bench.stays(bench.holds(bench.recalibration_holds + 2), fbo1=5, fbo2=5)


@test(cause=["SLEEP", "FBOEN", "STRINGEN"])
async def a_stopped_optimizer_ramps_down_and_then_calibrates_again(
    bench: MSL204xBench, cause: str
) -> None:
    register, stopped = {
        "SLEEP": ("CONFIG", CONFIG | regs.SLEEP),
        "FBOEN": ("CONFIG", CONFIG & ~regs.FBOEN),
        "STRINGEN": ("STRINGEN", 0),
    }[cause]
    visible = cause != "STRINGEN" or bench.options.idle_optimizer == "max_supply"
    await _begin(bench, 0xA0, fbo1=9, fbo2=9)  # DOWNSTEP 3, UPSTEP 2
    await bench.expect_codes("fbo1", [3, 6, 9, 7, 5], since=0)
    await bench.wait(bench.latency)
    since = bench.now
    await bench.write(register, stopped)
    await bench.wait(bench.holds(3))
    await bench.expect_registers(FBODAC1=0, FBODAC2=0)
    for pin in FBOS if visible else ():
        await bench.expect_codes(pin, [3, 1, 0], since)
    since = bench.now
    await bench.write(register, regs.DEFAULTS[register])
    await _expect_both(bench, [0] * (not visible) + [3, 6, 9, 7, 5], since)


@test()
async def ichkdis_ramps_to_255_whatever_the_strings_do(bench: MSL204xBench) -> None:
    bench.needs_room_in_a_hold()
    await bench.write("FBOCTRL", 0x80 | regs.ICHKDIS)
    bench.drive(sink_error=ALL)
    bench.light()
    await _expect_both(bench, range(3, 256, 3), since=0)
    await bench.stays(bench.holds(2), fbo1=255, fbo2=255, gate=ALL, fltb_oe=0)
    since = bench.now
    await bench.write("FBOCTRL", 0x80)
    await _expect_both(bench, [252, 249], since)


@test(cause=["SLEEP", "FBOEN"])
async def ichkdis_does_not_move_a_stopped_optimizer(bench: MSL204xBench, cause: str) -> None:
    await bench.write("CONFIG", CONFIG ^ getattr(regs, cause))
    await bench.write("FBOCTRL", NO_RECALIBRATION | regs.ICHKDIS)
    bench.light()
    await bench.stays(bench.holds(3), fbo1=0, fbo2=0)
