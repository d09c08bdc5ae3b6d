"""The core steering a supply and LED strings (Figures 3-2, 3-4, 7-2, 7-3 and 7-5)."""

import math

from ledcore_sim.board import Board, LedString, Supply
from ledcore_sim.timescale import US

from ..board_link import BoardLink
from .bench import ALL, MSL204xBench, test

V_MAX, R_TOP, LEDS = 38.0, 100e3, 10
VOLTS_A_CODE = 1.1e-6 * R_TOP  # 7.5
HEADROOM = 0.5


def _knee(vf: float) -> int:
    """Return the lowest code that starves a string."""
    return math.floor((V_MAX - LEDS * vf - HEADROOM) / VOLTS_A_CODE) + 1


async def _connect(bench: MSL204xBench, vf: list[float], devices: int = 1) -> BoardLink:
    """Put strings on one supply, with their optimizers chained, and dim them."""
    bench.needs(bench.hold >= 20 * US, "a step_hold of one PWM period or more")
    bench.needs_room_in_a_hold()
    await bench.write("FBOCTRL", 0x10)
    strings = {n: LedString(leds=LEDS, vf=each) for n, each in enumerate(vf)}
    supply = Supply(strings=tuple(strings), v_max=V_MAX, r_top=R_TOP, settling=bench.hold // 20)
    link = BoardLink(
        Board([supply], strings, devices=devices), bench.devices[:devices], bench.clock
    )
    period = max(20 * US, bench.hold // 2)
    bench.dim(period * 3 // 4, period)
    return link


async def _expect_rest(bench: MSL204xBench, link: BoardLink, vf: float, within: int) -> None:
    """Wait `within` holds. The supply must then stand two to three codes above what `vf` needs."""
    await bench.wait(bench.holds(within))
    await bench.stays(bench.holds(3), fbo1=_knee(vf) - 3)
    with link.board() as board:
        spare = (board.voltage() - LEDS * vf - HEADROOM) / VOLTS_A_CODE
    bench.expect("whole codes of spare voltage", math.floor(spare), 2)


@test()
async def calibration_finds_the_knee_of_the_neediest_string(bench: MSL204xBench) -> None:
    link = await _connect(bench, [3.50, 3.63, 3.55, 3.52])
    await _expect_rest(bench, link, 3.63, within=_knee(3.63) + 6)
    await bench.expect_registers(FLTSTATUS=0)


@test()
async def an_open_string_is_found_dropped_and_recalibrated_around(bench: MSL204xBench) -> None:
    link = await _connect(bench, [3.67, 3.58, 3.55, 3.52])
    await _expect_rest(bench, link, 3.67, within=_knee(3.67) + 6)
    with link.board() as board:
        board.open(0)
    await bench.until("fltb_oe", 1, bench.holds(12) + bench.open_verify.longest)
    bench.expect("fbo1 as the open is verified", bench.level("fbo1"), 0)
    since = bench.now + bench.latency
    await _expect_rest(bench, link, 3.58, within=_knee(3.58) + 6)
    bench.expect_steady("gate[0]", 0, since)
    await bench.expect_registers(SCSTAT=0, OCSTAT=0b0001)


@test()
async def shorted_leds_cost_only_their_string(bench: MSL204xBench) -> None:
    link = await _connect(bench, [3.67, 3.58, 3.55, 3.52])
    await _expect_rest(bench, link, 3.67, within=_knee(3.67) + 6)
    since = bench.now
    with link.board() as board:
        board.short(2, leds=3)
    await bench.until("fltb_oe", 1, bench.short_verify.longest + bench.holds(3))
    bench.light()
    await bench.wait(bench.holds(2))
    bench.expect_pins(gate=ALL ^ 0b0100)
    bench.expect_steady("fbo1", _knee(3.67) - 3, since)
    await bench.expect_registers(OCSTAT=0, SCSTAT=0b0100)


@test()
async def two_chained_cores_serve_a_string_on_the_second(bench: MSL204xBench) -> None:
    await bench.reset(device=1)
    bench.host.connect(0, 1)
    link = await _connect(bench, [3.50, 3.52, 3.55, 3.52, 3.51, 3.63], devices=2)
    bench.devices[1].drive({"pwm": (1 << bench.pwm_inputs) - 1})
    await _expect_rest(bench, link, 3.63, within=_knee(3.63) + 8)
    for device in bench.devices:
        bench.expect(f"fltb_oe of {device.name}", device.level("fltb_oe"), 0)
