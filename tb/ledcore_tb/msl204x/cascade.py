"""Optimizers in a chain (7.6, E8 to E10)."""

from ledcore_sim.models import msl204x_map as regs

from .bench import CONFIG, MSL204xBench, test

OPTIMIZERS = [1, 2]


async def _begin(bench: MSL204xBench, live: int, fbi: int, fboctrl: int = 0x10) -> None:
    """Reset with one FBI live at `fbi`, and the other grounded at 0. Then light the strings."""
    bench.needs_room_in_a_hold()
    await bench.reset(fbi_grounded=0b11 ^ live, **{f"fbi{live}": fbi})
    await bench.write("FBOCTRL", fboctrl)
    bench.light()


@test(number=OPTIMIZERS, code=[0x95, 0x69])
async def fbo_is_the_smaller_of_the_code_and_fbi(
    bench: MSL204xBench, number: int, code: int
) -> None:
    fbi, fbo = f"fbi{number}", f"fbo{number}"
    await _begin(bench, number, 0xFF, 0xC0)
    bench.set_knees({2 * number - 1: code + 3})
    await bench.expect_codes(fbo, [*range(4, code + 4, 4), code], since=0)
    for level in [0, 0xFF, code, *(code ^ 1 << bit for bit in range(8)), 0x7F, 0x0A]:
        bench.drive(**{fbi: level})
        await bench.wait(bench.latency)
        bench.expect(f"{fbo} with {fbi} at 0x{level:02X}", bench.level(fbo), min(code, level))
    await bench.expect_registers(**{f"FBODAC{number}": code})


@test(number=OPTIMIZERS)
async def an_optimizer_above_its_fbi_waits_for_it(bench: MSL204xBench, number: int) -> None:
    fbo, own = f"fbo{number}", f"FBODAC{number}"
    await _begin(bench, number, 2)
    await bench.expect_codes(f"fbo{3 - number}", range(1, 7), since=0)
    bench.expect(fbo, bench.level(fbo), 2)
    await bench.expect_registers(**{own: 3})
    bench.drive(**{f"fbi{number}": 3})
    await bench.wait(bench.holds(3))
    bench.expect(fbo, bench.level(fbo), 3)
    await bench.expect_registers(**{own: 4})


@test(number=OPTIMIZERS, fbi=["grounded", "live"])
async def an_optimizer_with_no_string_does_as_idle_optimizer_says(
    bench: MSL204xBench, number: int, fbi: str
) -> None:
    """Its strings go one by a fault and one by STRINGEN."""
    fbo, first = f"fbo{number}", 2 * number - 2
    await _begin(bench, number if fbi == "live" else 3 - number, 0xA7, 0x30)
    await bench.latch(shorts=1 << first)
    await bench.write("STRINGEN", 0xF ^ 2 << first)
    await bench.wait(bench.holds(await bench.read(f"FBODAC{number}") // 4 + 1))
    await bench.expect_registers(**{f"FBODAC{number}": 0})
    handed_on = 0xA7 if fbi == "live" else 0xFF
    expected = handed_on if bench.options.idle_optimizer == "pass_through" else 0
    await bench.stays(bench.holds(2), **{fbo: expected})


@test(cause=["SLEEP", "FBOEN"])
async def a_stopped_optimizer_hands_fbi_on_only_if_it_has_no_string(
    bench: MSL204xBench, cause: str
) -> None:
    passing = bench.options.idle_optimizer == "pass_through"
    await bench.reset(fbi_grounded=0, fbi1=0x5A, fbi2=0xA5)
    await bench.write("CONFIG", CONFIG ^ getattr(regs, cause))
    for strings, fbo1, fbo2 in ((0b0101, 0, 0), (0b0010, 0, 0xA5), (0b1000, 0x5A, 0)):
        await bench.write("STRINGEN", strings)
        bench.expect_pins(fbo1=fbo1 * passing, fbo2=fbo2 * passing)
    bench.drive(en=0)
    await bench.until("fbo1", 0, bench.latency)


@test()
async def ichkdis_ramps_with_no_string_and_past_fbi(bench: MSL204xBench) -> None:
    await bench.reset(fbi_grounded=0)
    await bench.write("STRINGEN", 0)
    await bench.write("FBOCTRL", 0xC0 | regs.ICHKDIS)
    await bench.stays(bench.holds(3), fbo1=0, fbo2=0)
    for register in ("FBODAC1", "FBODAC2"):
        bench.expect(f"{register} at 12 or more", await bench.read(register) >= 12, True)
