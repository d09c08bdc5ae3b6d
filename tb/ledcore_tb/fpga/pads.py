"""Tests of a wrapper at its pads. Each says which parts it is for; the first two are for all."""

from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge, with_timeout

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import NS, US, ps

from .bench import START, PadBench, test

GSCCTRL, PHICTRL, PWMCTRL0 = 0x20, 0x27, 0x2D  # The MSL216x's, Table 4
PWMEN, PWMDIRECT, INTEN = 0x01, 0x02, 0x01


async def _light(bench: PadBench) -> None:
    """Fail unless every string is on, having told an MSL216x to follow `pwm`."""
    if "phi" in bench.pads:
        await bench.write(PWMCTRL0, PWMEN | PWMDIRECT)
        await bench.wait(20 * US)
    name = "gate" if "gate" in bench.pads else "sink_on"
    bench.expect(name, bench.level(name), "1" * bench.pads[name].width)


@test
async def outputs_rest_from_configuration_until_reset_ends(bench: PadBench) -> None:
    bench.expect("time of configuration", get_sim_time(), 0)
    await bench.expect_rest(5 * US)
    bench.pll(running=True, locked=False)
    await bench.expect_rest(60 * US)
    for _ in range(4):  # A lock that comes and goes never adds up to a whole reset.
        bench.pll(running=True, locked=True)
        await bench.expect_rest(14 * US)
        bench.pll(running=True, locked=False)
        await bench.expect_rest(5 * NS)
    bench.pll(running=True, locked=True)
    await bench.expect_rest(15 * US)
    await bench.wait(START)
    await _light(bench)


@test
async def a_lost_lock_rests_the_outputs_with_no_clock(bench: PadBench) -> None:
    await bench.start()
    await _light(bench)
    bench.pll(running=False, locked=True)
    await bench.wait(US)
    bench.pll(running=False, locked=False)
    await bench.expect_rest(5 * US)
    bench.pll(running=False, locked=True)
    await bench.expect_rest(50 * US)
    await bench.start()
    await _light(bench)


@test
async def a_lost_lock_resets_the_registers(bench: PadBench) -> None:
    """MSL204x."""
    istr = regs.register_addresses(bench.options)["ISTR"]
    await bench.start()
    await bench.write(istr, 0xA5)
    bench.expect("ISTR", await bench.read(istr), 0xA5)
    bench.pll(running=True, locked=False)
    await bench.wait(5 * NS)
    bench.pll(running=True, locked=True)
    await bench.wait(START)
    bench.expect("ISTR", await bench.read(istr), regs.DEFAULTS["ISTR"])


@test
async def en_and_the_thermostat_turn_the_strings_off(bench: PadBench) -> None:
    """MSL204x."""
    await bench.start()
    for pad, stop in ("en", 0), ("temp_trip", 1):
        bench.drive(**{pad: stop})
        await bench.wait(US)
        bench.expect(f"gate with {pad} at {stop}", bench.level("gate"), "0000")
        bench.drive(**{pad: 1 - stop})
        await bench.wait(US)
        await _light(bench)


@test
async def each_reference_follows_istr(bench: PadBench) -> None:
    """MSL204x."""
    await bench.start()
    for code in 0, 1, 0x7F, 0xFF:
        await bench.write(regs.register_addresses(bench.options)["ISTR"], code)
        await bench.expect_densities("iref", [code / 256] * 4, 1024)


@test
async def a_short_folds_its_reference_back_and_then_pulls_fltb(bench: PadBench) -> None:
    """MSL204x, with a `short_verify` of 250 µs."""
    address = regs.register_addresses(bench.options)
    await bench.start()
    await bench.write(address["CONFIG"], regs.DEFAULTS["CONFIG"] | regs.FLDBKEN)
    bench.drive(drain_high=0b0010)
    await bench.wait(5 * US)
    await bench.expect_densities("iref", [127 / 256, 127 / 2560, 127 / 256, 127 / 256], 2560)
    bench.expect("fltb", bench.level("fltb"), "1")
    await bench.wait(ps(bench.options.short_verify) * 0.7)
    bench.expect("gate and fltb", (bench.level("gate"), bench.level("fltb")), ("1101", "0"))
    bench.drive(drain_high=0)
    bench.expect("SCSTAT", await bench.read(address["SCSTAT"]), 0b0010)
    await bench.wait(US)
    bench.expect("gate and fltb", (bench.level("gate"), bench.level("fltb")), ("1111", "1"))
    bench.drive(fltb=0)  # Another device's fault meets no high level.
    await bench.wait(US)
    bench.expect("fltb", bench.level("fltb"), "0")


async def _hold_different_codes(bench: PadBench) -> list[int]:
    """Let optimizer 2 fall behind optimizer 1, and stop both in the dark. Return their codes."""
    address = regs.register_addresses(bench.options)
    await bench.start()
    for holds, inputs in (4, {"sink_error": 0b0100}), (0.5, {"sink_error": 0}), (5, {"pwm": 0}):
        await bench.wait(holds * ps(bench.options.step_hold))
        bench.drive(**inputs)
    await bench.wait(2 * ps(bench.options.step_hold))
    return [await bench.read(address[name]) for name in ("FBODAC1", "FBODAC2")]


@test
async def each_fbo_follows_its_code(bench: PadBench) -> None:
    """MSL204x, with both FBIs grounded."""
    first, second = await _hold_different_codes(bench)
    bench.expect(f"codes {first} and {second} differ", first > second + 1 > 2, True)
    await bench.expect_densities("fbo1", [first / 256], 1024)
    await bench.expect_densities("fbo2", [second / 256], 1024)
    status = await bench.read(regs.register_addresses(bench.options)["FBISTAT"])
    bench.expect("FBISTAT", status, 0x30)


@test
async def a_chained_fbo_has_the_lower_code(bench: PadBench) -> None:
    """MSL204x, with FBO2 feeding FBI1."""
    first, second = await _hold_different_codes(bench)
    bench.expect(f"codes {first} and {second} differ", first > second > 0, True)
    await bench.expect_densities("fbo1", [second / 256], 1024)
    status = await bench.read(regs.register_addresses(bench.options)["FBISTAT"])
    bench.expect("FBISTAT", status, 0x20)


@test
async def phi_and_gsc_are_driven_only_while_internal(bench: PadBench) -> None:
    """MSL216x."""
    await bench.start()
    for pad, control in ("gsc", GSCCTRL), ("phi", PHICTRL):
        for level in 1, 0:
            bench.drive(**{pad: level})
            await bench.wait(US)
            bench.expect(pad, bench.level(pad), str(level))
        await bench.write(control + 1, 9, 0)  # Its counter.
        await bench.write(control, INTEN)
        bench.expect("control register", await bench.read(control), INTEN)
        await with_timeout(RisingEdge(bench.dut[pad]), 100, "us")


@test
async def miso_is_let_go_between_frames(bench: PadBench) -> None:
    """MSL2160."""
    await bench.start()
    bench.drive(miso=0)
    bench.expect("STRINGEN0", await bench.read(0x00), 0xFF)
    for level in 0, 1:
        bench.drive(miso=level)
        await bench.wait(50 * NS)
        bench.expect("miso", bench.level("miso"), str(level))


@test
async def the_soft_start_reference_ramps_and_the_switch_runs(bench: PadBench) -> None:
    """MAX16838, with a `soft_start` of 6.4 ms: a step in 100 µs."""
    await bench.wait(US)
    bench.pll(running=True, locked=True)
    await with_timeout(bench.dut.sink_on.value_change, 100, "us")
    began = bench.clock.now
    for step in range(3):
        await bench.wait(began + (100 * step + 20) * US - bench.clock.now)
        await bench.expect_densities("soft_start", [step / 64], 512)
    await with_timeout(RisingEdge(bench.dut.ndrv), 5, "us")
    bench.drive(temp_trip=1)
    await bench.wait(US)
    bench.expect("flt and ndrv", (bench.level("flt"), bench.level("ndrv")), ("0", "0"))
