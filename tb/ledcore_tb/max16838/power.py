"""Reset, enable, undervoltage and thermal shutdown (P1 to P3)."""

from itertools import product

from ledcore_sim.models.max16838.model import OFF
from ledcore_sim.models.max16838.timers import SETTLING, SHORT_DELAY
from ledcore_sim.timescale import US

from .bench import BOTH, FAULTS, LEVELS, RUNNING, STRINGS, TEMPERATURES, MAX16838Bench, signs, test

SHUT_DOWN = OFF | {"flt_oe": 1}


@test(cause=list(RUNNING))
async def an_off_part_is_dark_and_only_heat_pulls_flt(bench: MAX16838Bench, cause: str) -> None:
    await bench.hold(bench.settled, dim=1, out_regulated=BOTH)
    await bench.next_rise()
    await bench.hold(bench.latency, **{cause: 1 - RUNNING[cause]})
    bench.start_sync(1.3)
    for dim, low, short in ((1, BOTH, 0), (0, 0, 0), (1, 0, 1)):
        bench.drive(dim=dim, out_low=low, over_voltage=int(low > 0), short_level2=short)
        await bench.stays(bench.verified, **(SHUT_DOWN if cause == "temp_trip" else OFF))
    await bench.hold(bench.latency, **RUNNING)
    await bench.stays(SHORT_DELAY - bench.latency, sink_on=BOTH, in_loop=BOTH, flt_oe=0)


@test(cause=list(RUNNING))
async def two_clocks_off_clear_faults_narrow_mode_and_soft_start(
    bench: MAX16838Bench, cause: str
) -> None:
    async def restart() -> None:
        quiet = {"short_level2": 0, "out_low": 0, "over_voltage": 0, "out_regulated": 0}
        await bench.hold(bench.latency, **quiet)
        await bench.hold(bench.clocks(2), **{cause: 1 - RUNNING[cause]})
        await bench.hold(bench.latency, **RUNNING)
        bench.expect_pins(flt_oe=0, in_loop=BOTH, ov_regulate=0, soft_start=0, soft_start_done=0)

    await bench.enter_narrow_mode()
    await restart()
    await bench.hold(bench.verified, dim=1, short_level2=0b01, out_regulated=BOTH)
    await bench.hold(bench.latency, out_low=0b10, over_voltage=1)
    bench.expect_pins(flt_oe=1, in_loop=0, soft_start_done=1)
    await restart()
    bench.expect_pins(sink_on=BOTH)


@test(cause=list(RUNNING), state=["dark", "narrow", "synchronised", *FAULTS])
async def the_part_goes_off_from_any_state_and_restarts_as_new(
    bench: MAX16838Bench, cause: str, state: str
) -> None:
    if state in FAULTS:
        bit = bench.random.choice((0b01, 0b10))
        await bench.cause_fault(state, bit)
        bench.drive(**signs(state, 0))
    elif state == "narrow":
        await bench.enter_narrow_mode()
    elif state == "synchronised":
        bench.drive(dim=1)
        await bench.settle_oscillator(state)
    if state != "dark":
        await bench.next_rise()
    await bench.hold(bench.latency, **{cause: 1 - RUNNING[cause]})
    bench.stop_sync()
    await bench.stays(bench.latency, **(SHUT_DOWN if cause == "temp_trip" else OFF))

    restart, dark = bench.now, int(state in ("dark", "narrow"))
    await bench.hold(bench.latency, **RUNNING)
    bench.expect_pins(comp_hold=dark, sink_on=0 if dark else BOTH, soft_start=0)
    bench.drive(dim=1)
    pulses = await bench.pulses(2)
    wait = pulses[0].rise - restart
    bench.expect_time("wait", wait, bench.shortest_period, bench.period + bench.latency)
    bench.expect_free_running(pulses)
    for pin, level in {"flt_oe": 0, "in_loop": BOTH, "ov_regulate": 0}.items():
        bench.expect_steady(pin, level, restart + bench.latency)


@test(port=LEVELS, string=STRINGS)
async def a_restart_starts_the_settling_time_and_the_short_delay_again(
    bench: MAX16838Bench, port: str, string: int
) -> None:
    await bench.hold(SHORT_DELAY - US, dim=1, out_regulated=BOTH, **{port: 1 << string})
    await bench.blip("uvlo", bench.clocks(2))
    await bench.wait(bench.latency)
    await bench.stays(SETTLING - bench.latency, soft_start_done=0, flt_oe=0)
    await bench.stays(SHORT_DELAY - SETTLING, flt_oe=0)
    await bench.until("flt_oe", 1, bench.verified - SHORT_DELAY)


@test()
async def a_restart_gives_soft_start_a_whole_first_step(bench: MAX16838Bench) -> None:
    step = bench.nominal.step
    await bench.wait(1.5 * step)
    await bench.blip("uvlo", bench.latency)
    await bench.stays(0.99 * step, soft_start=0)
    await bench.until("soft_start", 1, 0.02 * step + bench.latency)


@test()
async def a_restart_with_dim_high_starts_a_new_pulse(bench: MAX16838Bench) -> None:
    await bench.hold(bench.wide, dim=1)
    await bench.blip("uvlo", bench.latency)
    await bench.dim_pulse(3 * bench.period)
    bench.expect_pins(ov_regulate=1)


@test()
async def shutdown_lasts_from_165_c_down_to_150_c(bench: MAX16838Bench) -> None:
    await bench.hold(bench.follow, dim=1, temp_warm=1)
    await bench.stays(2 * US, sink_on=BOTH, flt_oe=0)
    await bench.blip("temp_trip", bench.clocks(2))
    await bench.wait(bench.latency - bench.clocks(2))
    await bench.stays(2 * bench.period, **SHUT_DOWN)
    await bench.hold(bench.latency, temp_warm=0)
    await bench.stays(2 * US, sink_on=BOTH, flt_oe=0)


@test(off_by=["nothing", "rst", "en", "uvlo"])
async def the_last_of_hot_and_cool_decides_shutdown_unless_rst_came_since(
    bench: MAX16838Bench, off_by: str
) -> None:
    off = {} if off_by == "nothing" else {off_by: 1 - RUNNING[off_by]}
    back = {port: RUNNING[port] for port in off}
    bench.drive(dim=1)
    for path in product(TEMPERATURES, repeat=2):
        await bench.hold(bench.latency, **TEMPERATURES["cool"], **off)
        for temperature in path:
            await bench.hold(bench.latency, **TEMPERATURES[temperature])
        await bench.hold(bench.latency, **back)
        hot = path[1] == "hot" or (path == ("hot", "warm") and off_by != "rst")
        bench.expect_pins(**(SHUT_DOWN if hot else {"sink_on": BOTH, "flt_oe": 0}))


@test()
async def two_cool_clocks_end_a_shutdown(bench: MAX16838Bench) -> None:
    await bench.hold(US, dim=1, temp_trip=1, temp_warm=1)
    await bench.hold(US, temp_trip=0)
    await bench.hold(bench.clocks(2), temp_warm=0)
    await bench.hold(bench.latency, temp_warm=1)
    await bench.stays(US, sink_on=BOTH, flt_oe=0)


@test(cause=["en", "uvlo"])
async def going_off_in_shutdown_releases_flt_but_does_not_end_it(
    bench: MAX16838Bench, cause: str
) -> None:
    await bench.hold(US, dim=1, temp_trip=1, temp_warm=1)
    await bench.hold(US, temp_trip=0)
    await bench.hold(bench.latency, **{cause: 1 - RUNNING[cause]})
    await bench.stays(US, **OFF)
    await bench.hold(bench.latency, **RUNNING)
    await bench.stays(2 * bench.period, **SHUT_DOWN)


@test(cause=["en", "uvlo"])
async def heat_is_remembered_while_the_part_is_off(bench: MAX16838Bench, cause: str) -> None:
    await bench.hold(bench.latency, dim=1, temp_warm=1, **{cause: 1 - RUNNING[cause]})
    since = bench.now
    await bench.blip("temp_trip", US)
    await bench.stays(US, **OFF)
    await bench.hold(US, **RUNNING)
    bench.expect_steady("sink_on", 0, since)
    bench.expect_pins(**SHUT_DOWN)


@test()
async def rst_forgets_a_shutdown(bench: MAX16838Bench) -> None:
    await bench.hold(US, dim=1, temp_trip=1, temp_warm=1)
    await bench.hold(US, temp_trip=0)
    await bench.blip("rst", bench.clocks(2))
    await bench.wait(bench.latency)
    await bench.stays(US, sink_on=BOTH, flt_oe=0)


@test(cause=["uvlo", "temp_trip"])
async def a_part_that_leaves_reset_unfit_never_lights(bench: MAX16838Bench, cause: str) -> None:
    await bench.hold(bench.latency, rst=1, dim=1, **{cause: 1})
    bench.drive(rst=0)
    await bench.stays(2 * bench.period, sink_on=0, ndrv=0, in_loop=0)


@test()
async def flt_stays_pulled_from_a_fault_into_shutdown(bench: MAX16838Bench) -> None:
    await bench.hold(US, dim=1, out_low=1, over_voltage=1)
    bench.drive(temp_trip=1, temp_warm=1)
    await bench.stays(US, flt_oe=1)
    bench.expect_pins(**SHUT_DOWN)
