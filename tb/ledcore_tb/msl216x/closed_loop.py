"""The core steering supplies and LED strings that its own engine dims."""

import math
from collections.abc import Sequence

from ledcore_sim.board import MSL216X, MSL3085, Board, LedString, Supply
from ledcore_sim.timescale import US

from ..board_link import BoardLink
from .bench import Fields, MSL216xBench, test
from .video import Video

R_TOP, LEDS, HEADROOM = 100e3, 10, 0.5
VOLTS_A_CODE = 1.2e-6 * R_TOP
V_MAX = (38.0, 34.0, 24.0)  # Blue, green and red
FRAME, WIDTH = 20, 12  # In ticks of 1/20 hold


def knee(supply: int, vf: float) -> int:
    """Return the lowest code that starves a string."""
    return math.floor((V_MAX[supply] - LEDS * vf - HEADROOM) / VOLTS_A_CODE) + 1


def connect(
    bench: MSL216xBench, colours: Sequence[dict[int, float]], devices: int = 1
) -> BoardLink:
    """Give each supply its strings, numbered through the devices, with their forward voltages."""
    bench.needs(bench.hold >= 20 * US, "a step_hold of 20 us or more")
    bench.needs_room_in_a_hold()
    supplies = [
        Supply(strings=tuple(own), v_max=v_max, r_top=R_TOP, settling=bench.hold // 20)
        for own, v_max in zip(colours, V_MAX, strict=False)
    ]
    strings = {n: LedString(leds=LEDS, vf=vf) for own in colours for n, vf in own.items()}
    front_end = MSL216X if len(bench.fbos) == 3 else MSL3085
    board = Board(supplies, strings, devices=devices, front_end=front_end)
    return BoardLink(board, bench.devices[:devices], bench.clock)


async def _colours(bench: MSL216xBench) -> tuple[BoardLink, list[int]]:
    """Put a colour on each supply, and dim them with staggered phases. Return the codes at rest.

    The neediest strings are the first of each supply, and the next neediest the second.
    """
    count, slots = len(bench.fbos), bench.chip.strings
    vf = [
        (V_MAX[n % count] - 1.65 - 0.1 * (n % count) - 0.4 * min(n // count, 2)) / LEDS
        for n in bench.strings
    ]
    link = connect(
        bench, [dict(zip(slots[n::count], vf[n::count], strict=True)) for n in range(count)]
    )
    await bench.assign(ACALEN=0, STRSCDLY=2)
    fields: Fields = {"PHDLY": [FRAME * n // len(slots) for n in bench.strings], "PWM": WIDTH}
    video = await Video.start(bench, fields, tick=bench.hold // FRAME)
    await video.repeat(FRAME)
    codes = [knee(n % count, each) - 3 for n, each in enumerate(vf)]
    await bench.wait(bench.holds(max(codes[:count]) + 10))
    await bench.stays(bench.holds(3), **dict(zip(bench.fbos, codes, strict=False)))
    return link, codes


@test()
async def each_supply_settles_just_above_its_neediest_string(bench: MSL216xBench) -> None:
    link, _ = await _colours(bench)
    with link.board() as board:
        for supply, string in enumerate(bench.chip.strings[: len(bench.fbos)]):
            spare = board.voltage(supply) - LEDS * board.strings[string].vf - HEADROOM
            bench.expect("whole codes of spare voltage", math.floor(spare / VOLTS_A_CODE), 2)
    await bench.expect_fields(FLTBDRV=0, FBOINITCAL=0)


@test()
async def an_open_string_is_dropped_and_only_its_supply_recalibrated(bench: MSL216xBench) -> None:
    link, codes = await _colours(bench)
    since = bench.now
    with link.board() as board:
        board.open(bench.chip.strings[1])
    await bench.until("fltb_oe", 1, bench.holds(2 * codes[1] + 4) + bench.open_verify.longest)
    bench.expect_pins(fbo2=0)
    dropped, rest = bench.now + bench.lag, codes[1 + len(bench.fbos)]
    await bench.wait(bench.holds(rest + 10))
    await bench.stays(bench.holds(3), fbo2=rest)
    bench.expect_steady("gate[1]", 0, dropped)
    bench.expect_steady("fbo1", codes[0], since)
    await bench.expect_fields(SC=0, OC=0b10)


@test()
async def shorted_leds_are_folded_back_and_cost_only_their_string(bench: MSL216xBench) -> None:
    link, codes = await _colours(bench)
    since, last = bench.now, bench.strings[-1]
    with link.board() as board:
        board.short(bench.chip.strings[last], leds=4)
    await bench.until("foldback", 1 << last, bench.holds(1) + bench.sensing)
    await bench.until("fltb_oe", 1, bench.short_verify.longest + bench.holds(2))
    await bench.wait(bench.lag)
    await bench.stays(bench.holds(3), foldback=0, **{f"gate[{last}]": 0})
    for pin, code in zip(bench.fbos, codes, strict=False):
        bench.expect_steady(pin, code, since)
    await bench.expect_fields(OC=0, SC=1 << last)
