"""Fault status, FLTB, masking and clear on read (8.2.4 to 8.2.7, F6, F7)."""

import cocotb

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from .bench import ALL, CONFIG, FBOCTRL, STRINGS, TRANSFER, MSL204xBench, test

STATUS = ["OCSTAT", "SCSTAT"]


async def _latch(bench: MSL204xBench, register: str, strings: int) -> None:
    await bench.latch(**{"opens" if register == "OCSTAT" else "shorts": strings})


@test(register=STATUS)
async def reading_a_status_clears_it_and_lights_its_strings(
    bench: MSL204xBench, register: str
) -> None:
    await _latch(bench, register, ALL)
    await bench.expect_registers(**{register: ALL})
    bench.expect_pins(gate=ALL, fltb_oe=0)
    await bench.expect_registers(FLTSTATUS=0, **{register: 0})


@test()
async def each_status_clears_only_itself(bench: MSL204xBench) -> None:
    await bench.latch(opens=0b0001, shorts=0b1000)
    await bench.expect_registers(FLTSTATUS=0x0D, OCSTAT=0b0001)
    bench.expect_pins(gate=0b0111, fltb_oe=1)
    await bench.expect_registers(FLTSTATUS=0x09, SCSTAT=0b1000)
    bench.expect_pins(gate=ALL, fltb_oe=0)


@test()
async def a_lasting_short_is_verified_anew(bench: MSL204xBench) -> None:
    await bench.latch(shorts=0b0010)
    bench.drive(drain_high=0b0010)
    since = bench.now
    await bench.expect_registers(SCSTAT=0b0010)
    span = bench.short_verify
    lit, off = await bench.changes("gate[1]", 2, since, span.longest + 2 * bench.sensing)
    shortest, longest = span.shortest + bench.blanking.shortest, span.longest + bench.sensing
    bench.expect_time("time lit", off.time - lit.time, shortest, longest)
    await bench.expect_registers(SCSTAT=0b0010)


@test()
async def a_lasting_open_is_verified_anew(bench: MSL204xBench) -> None:
    await bench.stop_optimizers()
    await bench.latch(opens=0b0100)
    bench.drive(sink_error=0b0100)
    for _ in range(2):
        since = bench.now
        await bench.expect_registers(OCSTAT=0b0100)
        await bench.changes("gate[2]", 2, since, bench.sensing)
        await bench.until("fltb_oe", 1, bench.latency)


@test()
async def unused_addresses_show_and_clear_no_status(bench: MSL204xBench) -> None:
    """Both kinds of fault stand, and ICHKDIS takes both codes off 0."""
    await bench.latch(opens=0b0101, shorts=0b1010)
    await bench.write("FBOCTRL", FBOCTRL | regs.ICHKDIS)
    await bench.disable_timeout()
    await bench.wait(bench.holds(2))
    for address in sorted(set(range(0x20)) - set(bench.registers.values())):
        seen = await bench.host.transfer(bench.address, address, read=1)
        bench.expect(f"register 0x{address:02X}", seen, [0])
    seen = await bench.host.transfer(bench.address, 0x20, read=0xE0)
    for address, value in enumerate(seen, 0x20):
        bench.expect(f"register 0x{address:02X}", value, 0)
    await bench.expect_registers(OCSTAT=0b0101, SCSTAT=0b1010)


@test()
async def touching_the_neighbours_or_writing_clears_nothing(bench: MSL204xBench) -> None:
    await bench.latch(opens=0b0001, shorts=0b1000)
    since = bench.now
    await bench.expect_registers(FLTMASK=0x0F, FLTSTATUS=0x0D)
    await bench.host.transfer(bench.address, 0x0B, read=1)
    await bench.write("OCSTAT")
    for value in (0x00, 0xFF):
        await bench.host.transfer(bench.address, 0x09, value, value)
    bench.expect_steady("gate", 0b0110, since)
    bench.expect_steady("fltb_oe", 1, since)
    expected = [0b0001, 0b1000] if bench.options.status_order == "text" else [0b1000, 0b0001]
    bench.expect("0x09 and 0x0A", await bench.host.transfer(bench.address, 0x09, read=2), expected)
    bench.expect_pins(gate=ALL, fltb_oe=0)


@test(register=STATUS)
async def a_read_cut_short_clears_nothing(bench: MSL204xBench, register: str) -> None:
    host = bench.host
    await _latch(bench, register, ALL)
    since = bench.now
    for bits in range(4, 8):  # While the core sends ones, the host can still make a START or STOP.
        for ending in (host.wave.start, host.wave.stop):
            await bench.begin_read(register)
            await host.play(host.wave.bits(0xFF, bits))
            await host.play(ending())
    await bench.begin_read(register)
    await host.play(host.wave.bits(0xFF, 6))
    await host.play(host.wave.bit(stall_low=bench.bus_timeout.longest + US))
    await host.play(host.wave.bits(0xFF, 3))
    bench.expect_steady("gate", 0, since)
    await bench.expect_registers(**{register: ALL})


@test(register=STATUS, early=[0b0101, 0b1010])
async def a_status_is_sampled_as_its_first_bit_goes_out(
    bench: MSL204xBench, register: str, early: int
) -> None:
    host = bench.host
    await bench.stop_optimizers(CONFIG & ~regs.I2CTOEN)
    await bench.begin_read(register)
    await _latch(bench, register, early)
    await host.play(host.wave.bit())
    await _latch(bench, register, ALL ^ early)
    bench.expect(f"bits 6 to 0 of {register}", await host.play(host.wave.bits(0xFF, 7)), early)
    await host.play(host.wave.bit())
    bench.expect_pins(gate=early, fltb_oe=1)
    await bench.expect_registers(**{register: ALL ^ early})


@test()
async def a_fault_at_any_moment_of_a_read_is_reported_exactly_once(bench: MSL204xBench) -> None:
    """An open arrives at each clock around the byte's start and end, and at times in between."""
    await bench.stop_optimizers()
    bench.light()
    await bench.write("OCSTAT")
    start = bench.now
    await bench.host.transfer(bench.address, read=1)
    sampled, ended = (bench.host.falls[n] - start for n in (-10, -2))
    around = [bench.clocks(n) for n in range(-6, 7 + US // 3 // bench.clocks(1))]
    moments = [edge + offset for edge in (sampled, ended) for offset in around]

    async def open_string_3(delay: int) -> None:
        await bench.wait(delay)
        bench.drive(sink_error=0b1000)
        await bench.wait(bench.clocks(2))
        bench.drive(sink_error=0)

    for moment in moments + list(range(sampled, ended, 2 * US)):
        await bench.wait(bench.sensing)
        await bench.latch(opens=0b0001)
        cocotb.start_soon(open_string_3(moment))
        reads = [(await bench.host.transfer(bench.address, read=1))[0] for _ in range(2)]
        late = reads[0] == 0b0001
        bench.expect("two reads of OCSTAT", reads, [0b0001, 0b1000] if late else [0b1001, 0])


@test(register=STATUS)
async def fltmask_hides_a_string_from_fltb_alone(bench: MSL204xBench, register: str) -> None:
    shown = regs.FLTBDRV | (regs.STROCFLT if register == "OCSTAT" else regs.STRSCFLT)
    await bench.stop_optimizers()
    for string in STRINGS:
        bit = 1 << string
        await bench.write("FLTMASK", ALL ^ bit)
        since = bench.now
        await _latch(bench, register, bit)
        await bench.expect_registers(FLTSTATUS=0)
        bench.expect_steady("fltb_oe", 0, since)
        await bench.write("FLTMASK", bit)
        bench.expect_pins(fltb_oe=1, gate=ALL ^ bit)
        await bench.expect_registers(FLTSTATUS=shown, **{register: bit})


@test()
async def only_a_read_or_a_reset_clears_a_fault(bench: MSL204xBench) -> None:
    await bench.latch(opens=0b0010, shorts=0b0100)
    since = bench.now
    for register, value in (("CONFIG", regs.SLEEP), ("STRINGEN", 0), ("FBOCTRL", regs.ICHKDIS)):
        await bench.write(register, value)
        await bench.write(register, regs.DEFAULTS[register])
    await bench.write("CONFIG", CONFIG & ~regs.STROCFEN & ~regs.STRSCFEN)
    await bench.wait(TRANSFER)
    for pin, level in (("gate[1]", 0), ("gate[2]", 0), ("fltb_oe", 1)):
        bench.expect_steady(pin, level, since)
    await bench.expect_registers(OCSTAT=0b0010, SCSTAT=0b0100)
