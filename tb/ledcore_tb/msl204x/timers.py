"""Each timer, measured at the pins against its tolerance. These also run at true timing."""

from itertools import pairwise

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from ..driver_bench import Span
from .bench import ALL, CONFIG, MSL204xBench, test


def _expect_late(bench: MSL204xBench, what: str, seen: int, span: Span) -> None:
    bench.expect_time(what, seen, span.shortest, span.longest + bench.latency)


@test()
async def steps_are_one_step_hold_apart(bench: MSL204xBench) -> None:
    bench.needs_room_in_a_hold()
    bench.light()
    for pin in ("fbo1", "fbo2"):
        times = [change.time for change in await bench.expect_codes(pin, range(1, 6), since=0)]
        first = times[0] - bench.started
        bench.expect_time("first hold", first, bench.hold * 0.99, bench.holds(1))
        for earlier, later in pairwise(times):
            bench.expect_time("step_hold", later - earlier, bench.hold * 0.99, bench.hold * 1.01)


@test()
async def recalibration_comes_at_its_period(bench: MSL204xBench) -> None:
    bench.needs_room_in_a_hold()
    bench.needs(bench.recalibration_holds >= 10, "a recalibration of ten holds or more")
    period = bench.options.recalibration * 1e12
    bench.set_knees({0: 4, 3: 4})
    bench.light()
    last = (await bench.expect_codes("fbo1", [1, 2, 3, 4, 3, 2, 1], since=0))[-1].time
    for pin in ("fbo1", "fbo2"):
        (step,) = await bench.changes(pin, 1, last + bench.latency, period * 1.02)
        bench.expect_time("recalibration", step.time - last, period * 0.99, period * 1.01)
        await bench.expect_codes(pin, [2, 3, 4, 3, 2, 1], last + bench.latency)


@test()
async def an_open_takes_open_verify_at_code_0(bench: MSL204xBench) -> None:
    bench.needs_room_in_a_hold()
    bench.light()
    await bench.until("fbo1", 2, bench.holds(3))
    bench.drive(sink_error=0b0101)
    at_zero = await bench.until("fbo1", 0, bench.holds(4))
    for pin in ("gate[0]", "gate[2]"):
        await bench.until(pin, 0, bench.open_verify.longest + 2 * bench.latency)
        off = bench.device.changes(pin, at_zero)[0].time
        _expect_late(bench, f"open_verify of {pin}", off - at_zero, bench.open_verify)


@test()
async def a_short_takes_short_verify(bench: MSL204xBench) -> None:
    bench.light()
    await bench.wait(bench.sensing + bench.random.randrange(bench.short_verify.longest // 20))
    bench.drive(drain_high=ALL)
    since = bench.now
    await bench.until("gate", 0, bench.short_verify.longest + bench.latency)
    for change in bench.device.changes("gate", since):
        _expect_late(bench, "short_verify", change.time - since, bench.short_verify)


@test()
async def foldback_waits_for_foldback_min_on(bench: MSL204xBench) -> None:
    span = bench.foldback_min_on
    bench.needs(span.shortest >= bench.sensing, "a foldback_min_on longer than blanking")
    bench.needs(bench.short_verify.shortest > span.longest, "short_verify after foldback_min_on")
    await bench.write("CONFIG", CONFIG | regs.FLDBKEN)
    await bench.wait(bench.random.randrange(span.longest // 10))
    bench.drive(drain_high=ALL)
    bench.light()
    lit = await bench.until("gate", ALL, bench.latency)
    await bench.until("foldback", ALL, span.longest + bench.latency)
    for change in bench.device.changes("foldback"):
        _expect_late(bench, "foldback_min_on", change.time - lit, span)


@test()
async def comparators_count_only_after_blanking(bench: MSL204xBench) -> None:
    """With the supply at its maximum, one sensed error is an open."""
    await bench.stop_optimizers()
    for turn in range(8):
        await bench.wait(bench.clocks(bench.random.randrange(20)) + US)
        bench.drive(sink_error=ALL)
        bench.light()
        lit = await bench.until("gate[0]", 1, bench.latency)
        if turn < 7:
            await bench.wait(bench.blanking.shortest - 1)
            bench.drive(sink_error=0)
            await bench.write("STRINGEN", 0x1)  # The others may lag, and are judged elsewhere.
            bench.expect("gate[0] after an error within blanking", bench.level("gate[0]"), 1)
            bench.light(False)
    off = await bench.until("gate[0]", 0, bench.sensing)
    _expect_late(bench, "blanking", off - lit, bench.blanking)


@test(line=["scl", "sda"])
async def a_line_held_low_ends_the_transfer_at_bus_timeout(bench: MSL204xBench, line: str) -> None:
    host, span = bench.host, bench.bus_timeout
    stall = {"stall_low" if line == "scl" else "stall_high": span.longest + 2 * US}
    await bench.begin_read("ISTR")
    # 0x7F has the core hold SDA low from its acknowledge to the end of the first bit.
    await host.play(host.wave.bit(**stall))
    pulled, released = bench.device.changes("sda_oe")[-2:]
    bench.expect("last change of sda_oe", released.value, 0)
    bench.expect_time("bus_timeout", released.time - pulled.time, span.shortest, span.longest + US)
    await host.stop()
    await bench.expect_registers(ISTR=0x7F)


@test()
async def scl_may_be_low_for_nearly_bus_timeout(bench: MSL204xBench) -> None:
    host = bench.host
    for stall, heard in ((bench.bus_timeout.shortest - US, 0), (bench.bus_timeout.longest + US, 1)):
        await host.begin(bench.address << 1, bench.registers["ISTR"])
        await host.play(host.wave.bit(1, stall_low=stall))
        await host.play(host.wave.bits(0xFF, 7))
        bench.expect("SDA in the acknowledge slot", await host.play(host.wave.bit()), heard)
