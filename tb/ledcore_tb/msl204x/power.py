"""Reset, the enable pin and thermal shutdown (7.3, P1, P2)."""

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from ..driver_bench import SHUTDOWNS
from .bench import ALL, CONFIG, MSL204xBench, test

AT_REST = {"gate": 0, "foldback": 0, "sda_oe": 0, "fltb_oe": 0, "istr": 0x7F, "fbo1": 0, "fbo2": 0}


@test()
async def outputs_are_at_rest_after_reset(bench: MSL204xBench) -> None:
    await bench.wait(5 * US)
    for pin, value in AT_REST.items():
        bench.expect_steady(pin, value, since=0)


@test(cause=list(SHUTDOWNS))
async def shutdown_turns_the_strings_off_and_ignores_the_bus(
    bench: MSL204xBench, cause: str
) -> None:
    stop, resume = SHUTDOWNS[cause]
    bench.light()
    await bench.until("gate", ALL, bench.latency)
    bench.drive(**stop)
    await bench.until("gate", 0, bench.latency)
    since = bench.now
    acknowledged = await bench.host.begin(bench.address << 1, bench.registers["ISTR"], 0x11)
    await bench.host.stop()
    bench.expect("bytes acknowledged", acknowledged, [False] * 3)
    for pin, value in AT_REST.items():
        bench.expect_steady(pin, value, since)
    bench.drive(**resume)
    await bench.until("gate", ALL, bench.latency)


@test(cause=list(SHUTDOWNS))
async def one_clock_of_shutdown_restores_every_default(bench: MSL204xBench, cause: str) -> None:
    stop, resume = SHUTDOWNS[cause]
    changed = {"STRINGEN": 0x05, "CONFIG": 0x81, "FLTMASK": 0x03, "ISTR": 0x80, "FBOCTRL": 0xE1}
    for register, value in changed.items():
        await bench.write(register, value)
    bench.drive(**stop)
    await bench.wait(bench.clocks(1))
    bench.drive(**resume)
    await bench.wait(2 * bench.latency)
    at_pointer = await bench.host.transfer(bench.address, read=1)
    bench.expect("STRINGEN, read with no pointer set", at_pointer, [0x0F])
    await bench.expect_registers(**regs.DEFAULTS)


@test(cause=list(SHUTDOWNS))
async def shutdown_releases_sda_in_the_middle_of_a_read(bench: MSL204xBench, cause: str) -> None:
    await bench.begin_read("FLTSTATUS")
    await bench.host.play(bench.host.wave.bits(0xFF, 3))
    bench.expect_pins(sda_oe=1)
    bench.drive(**SHUTDOWNS[cause][0])
    await bench.until("sda_oe", 0, bench.latency)
    bench.drive(**SHUTDOWNS[cause][1])
    rest = await bench.host.play(bench.host.wave.bits(0xFF, 8))
    bench.expect("the rest of the read", rest, 0xFF)


@test(cause=list(SHUTDOWNS))
async def shutdown_clears_faults_and_calibration(bench: MSL204xBench, cause: str) -> None:
    stop, resume = SHUTDOWNS[cause]
    await bench.write("CONFIG", CONFIG | regs.FLDBKEN)
    await bench.latch(opens=0b0001, shorts=0b0100)
    await bench.wait(bench.holds(3) + bench.sensing)
    bench.expect_pins(gate=0b1010, fltb_oe=1)
    bench.expect("both codes above 0", min(bench.level("fbo1"), bench.level("fbo2")) > 0, True)
    bench.drive(**stop)
    await bench.wait(bench.latency)
    await bench.stays(US, **AT_REST)
    bench.drive(**resume)
    since = bench.now
    await bench.until("gate", ALL, bench.latency)
    await bench.expect_codes("fbo1", [1, 2], since)
    await bench.expect_registers(FLTSTATUS=0, OCSTAT=0, SCSTAT=0)


@test()
async def lasting_faults_return_after_en_is_toggled(bench: MSL204xBench) -> None:
    await bench.latch(opens=0b0001, shorts=0b0100)
    bench.drive(en=0, sink_error=0b0001, drain_high=0b0100)
    await bench.until("fltb_oe", 0, bench.latency)
    bench.drive(en=1)
    await bench.until("gate", ALL, bench.latency)
    slowest = max(bench.open_verify.longest, bench.short_verify.longest)
    await bench.until("gate", 0b1010, slowest + 2 * bench.sensing)
    await bench.expect_registers(FLTSTATUS=0x0D, OCSTAT=0b0001, SCSTAT=0b0100)


@test()
async def thermal_shutdown_lasts_until_the_die_has_cooled(bench: MSL204xBench) -> None:
    bench.light()
    await bench.until("gate", ALL, bench.latency)
    bench.drive(temp_warm=1)
    await bench.stays(2 * US, gate=ALL)
    bench.drive(temp_trip=1)
    await bench.until("gate", 0, bench.latency)
    bench.drive(temp_trip=0)
    await bench.stays(2 * US, gate=0)
    bench.drive(temp_warm=0)
    await bench.until("gate", ALL, bench.latency)
    bench.drive(temp_warm=1)
    await bench.stays(2 * US, gate=ALL)


@test()
async def temp_trip_alone_holds_the_shutdown(bench: MSL204xBench) -> None:
    bench.drive(temp_trip=1)
    await bench.wait(bench.latency)
    bench.light()
    await bench.stays(2 * US, gate=0)


@test()
async def rst_forgets_a_thermal_shutdown_but_en_does_not(bench: MSL204xBench) -> None:
    bench.drive(temp_trip=1, temp_warm=1)
    await bench.wait(bench.latency)
    bench.light()
    for levels in ({"temp_trip": 0}, {"en": 0}, {"en": 1}, {"rst": 1}):
        bench.drive(**levels)
        await bench.stays(2 * US, gate=0)
    bench.drive(rst=0)
    await bench.until("gate", ALL, bench.latency)
