"""The I2C protocol (section 9, B3 to B7)."""

from cocotbext.i2c import I2cMaster

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from .bench import CONFIG, TRANSFER, MSL204xBench, test

BROADCAST = 0x00


@test()
async def only_its_own_address_and_broadcast_are_acknowledged(bench: MSL204xBench) -> None:
    host, answered = bench.host, []
    for byte in range(256):
        if await host.begin(byte) == [True]:
            answered.append(byte)
            if byte & 1:
                await host.play(host.wave.receive(acknowledge=False))
    await host.stop()
    expected = [BROADCAST, bench.address << 1, bench.address << 1 | 1]
    bench.expect("address bytes acknowledged", answered, expected)


@test()
async def traffic_for_another_target_is_left_alone(bench: MSL204xBench) -> None:
    istr, ours = bench.registers["ISTR"], bench.address << 1
    for other in (ours ^ 0x02, ours ^ 0x03, 0x01):
        await bench.host.begin(other, ours, istr, 0x11, BROADCAST, regs.BROADCAST_ID, istr, 0x22)
        await bench.host.stop()
    bench.expect_steady("sda_oe", 0, since=0)
    bench.expect_steady("istr", 0x7F, since=0)


@test()
async def bytes_after_stop_are_ignored_until_start(bench: MSL204xBench) -> None:
    host = bench.host
    await bench.write("ISTR")
    since = bench.now
    for byte in (0x11, bench.address << 1, bench.registers["ISTR"], 0x22):
        await host.play(host.wave.send(byte))
    bench.expect_steady("sda_oe", 0, since)
    bench.expect_steady("istr", 0x7F, since)


@test()
async def bursts_move_through_consecutive_registers(bench: MSL204xBench) -> None:
    await bench.write("ISTR", 0x5A, 0xFF, 0xFF, 0x60)
    seen = await bench.host.transfer(bench.address, bench.registers["ISTR"], read=4)
    bench.expect("0x0E to 0x11", seen, [0x5A, 0x00, 0x04, 0x60])


@test()
async def the_pointer_survives_stop_and_moves_only_on_an_acknowledge(bench: MSL204xBench) -> None:
    await bench.write("RESERVED")
    for count, expected in ((1, [0x04]), (2, [0x04, 0x12]), (1, [0x12])):
        bench.expect("bytes read", await bench.host.transfer(bench.address, read=count), expected)


@test()
async def the_pointer_moves_after_each_byte_written(bench: MSL204xBench) -> None:
    await bench.write("RESERVED", 0x04)
    await bench.host.transfer(bench.address)  # An address alone, as a bus scan sends.
    bench.expect("FBOCTRL", await bench.host.transfer(bench.address, read=1), [0x12])


@test()
async def the_pointer_wraps(bench: MSL204xBench) -> None:
    await bench.host.transfer(bench.address, 0xFF, 0xFF, 0x09)
    seen = await bench.host.transfer(bench.address, 0xFF, read=2)
    bench.expect("0xFF and 0x00", seen, [0x00, 0x09])


@test()
async def a_read_that_the_host_ends_leaves_sda_alone(bench: MSL204xBench) -> None:
    host = bench.host
    await bench.begin_read("FLTSTATUS")
    bench.expect("FLTSTATUS", await host.play(host.wave.receive(acknowledge=False)), 0)
    since = bench.now
    await host.play(host.wave.receive(acknowledge=True))
    await host.play(host.wave.receive(acknowledge=False))
    bench.expect_steady("sda_oe", 0, since)


@test(ending=["start", "stop"])
async def a_byte_cut_short_changes_nothing(bench: MSL204xBench, ending: str) -> None:
    """The clock that carries the START or STOP is one more bit, so seven make it the eighth."""
    host, istr = bench.host, bench.registers["ISTR"]
    for head in ([istr], []):  # A data byte is cut, and then a pointer.
        for bits in range(8):
            await host.begin(bench.address << 1, *head)
            await host.play(host.wave.bits(0x10, bits))
            if ending == "stop":
                await host.stop()
            seen = await host.transfer(bench.address, read=1)
            bench.expect(f"byte at the pointer after {bits} bits", seen, [0x7F])
    bench.expect_steady("istr", 0x7F, since=0)


@test()
async def a_byte_acts_whole_as_scl_falls_after_its_eighth_bit(bench: MSL204xBench) -> None:
    fall = bench.now + TRANSFER
    await bench.write_at(fall, "ISTR", 0x80)
    changes = bench.device.changes("istr")
    bench.expect("values on istr", [change.value for change in changes], [0x80])
    longest = bench.data_valid[1] + bench.latency
    bench.expect_time("from SCL's fall to istr", changes[0].time - fall, 0, longest)


@test()
async def an_address_cut_short_is_forgotten(bench: MSL204xBench) -> None:
    for bits in range(8):
        await bench.host.begin()
        await bench.host.play(bench.host.wave.bits(bench.address << 1, bits))
        await bench.write("ISTR", bits)
        bench.expect_pins(istr=bits)


@test()
async def a_broadcast_writes_a_burst(bench: MSL204xBench) -> None:
    istr = bench.registers["ISTR"]
    await bench.host.transfer(BROADCAST, regs.BROADCAST_ID, istr, 0x33, 0x00, 0x04, 0x22)
    await bench.expect_registers(ISTR=0x33, FBOCTRL=0x22)


@test()
async def a_broadcast_can_set_the_pointer_alone(bench: MSL204xBench) -> None:
    await bench.host.transfer(BROADCAST, regs.BROADCAST_ID, bench.registers["RESERVED"])
    seen = await bench.host.transfer(bench.address, read=2)
    bench.expect("0x10 and 0x11", seen, [0x04, 0x12])


@test()
async def a_broadcast_with_another_id_is_refused_to_its_end(bench: MSL204xBench) -> None:
    for other in [regs.BROADCAST_ID ^ 1 << bit for bit in range(8)] + [0x06]:
        seen = await bench.host.begin(
            BROADCAST, other, regs.BROADCAST_ID, bench.registers["ISTR"], 0x33
        )
        bench.expect(f"acknowledges for ID 0x{other:02X}", seen, [True] + [False] * 4)
    await bench.host.stop()
    await bench.expect_registers(ISTR=0x7F)


@test()
async def two_cores_behind_a_switch_take_one_broadcast(bench: MSL204xBench) -> None:
    await bench.reset(device=1)
    for device, value in enumerate((0x03, 0x0C)):
        bench.host.connect(device)
        await bench.write("FLTMASK", value)
    bench.host.connect(0, 1)
    await bench.host.transfer(BROADCAST, regs.BROADCAST_ID, bench.registers["ISTR"], 0xC4)
    for device, value in enumerate((0x03, 0x0C)):
        bench.host.connect(device)
        await bench.expect_registers(FLTMASK=value, ISTR=0xC4)


@test(kilohertz=[100, 400, 1000])
async def an_independent_host_writes_and_reads(bench: MSL204xBench, kilohertz: int) -> None:
    dut, istr = bench.dut, bench.registers["ISTR"]
    await bench.disable_timeout()
    # This host's SCL is half of `speed`, and its `write` does not report a refusal.
    host = I2cMaster(dut.sda, dut.host_sda, dut.scl, dut.host_scl, speed=2e3 * kilohertz)
    await host.send_start()
    refused = [await host.send_byte(byte) for byte in (bench.address << 1, istr, 0xA6)]
    bench.expect("bytes refused", refused, [False] * 3)
    for first, expected in ((istr, [0xA6]), (0x00, list(bench.defaults[:2]))):
        await host.write(bench.address, bytes([first]))
        seen = await host.read(bench.address, len(expected))
        bench.expect(f"bytes from 0x{first:02X}", list(seen), expected)
    await host.send_stop()


@test()
async def a_timeout_drops_the_byte_under_way(bench: MSL204xBench) -> None:
    host = bench.host
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await host.play(host.wave.bit(1, stall_low=bench.bus_timeout.longest + US))
    await host.play(host.wave.bits(0x00, 7))
    bench.expect("acknowledge after the timeout", await host.play(host.wave.bit()), 1)
    await bench.expect_registers(ISTR=0x7F)


@test()
async def the_two_lines_are_timed_separately(bench: MSL204xBench) -> None:
    """One line or the other is low for longer than the timeout, but neither for that long."""
    host, stall = bench.host, bench.bus_timeout.shortest * 2 // 3
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await host.play(host.wave.bit(1, stall_low=stall))
    await host.play(host.wave.bit(1))
    await host.play(host.wave.bit(0, stall_high=stall))
    await host.play(host.wave.bit(1, stall_low=stall))
    await host.play(host.wave.bits(0x50, 4))
    bench.expect("acknowledge", await host.play(host.wave.bit()), 0)
    bench.expect_pins(istr=0xD5)


@test()
async def without_i2ctoen_the_bus_may_stall(bench: MSL204xBench) -> None:
    host, stall = bench.host, bench.bus_timeout.longest + US
    await bench.disable_timeout()
    await bench.begin_read("ISTR")
    bench.expect("bit 7", await host.play(host.wave.bit(stall_low=stall, stall_high=stall)), 0)
    bench.expect("bits 6 to 0", await host.play(host.wave.bits(0xFF, 7)), 0x7F)
    await host.play(host.wave.bit())
    bench.expect("ISTR again", await host.transfer(bench.address, read=1), [0x7F])
    await bench.begin_read("RESERVED")
    await host.play(host.wave.bit(stall_low=stall))
    bench.expect("bits 6 to 0", await host.play(host.wave.bits(0xFF, 7)), 0x04)


@test()
async def lines_that_are_both_high_never_time_out(bench: MSL204xBench) -> None:
    host = bench.host
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await host.play(host.wave.bit(1, stall_high=bench.bus_timeout.longest + US))
    await host.play(host.wave.bits(0x54, 7))
    bench.expect("acknowledge", await host.play(host.wave.bit()), 0)
    bench.expect_pins(istr=0xAA)


@test()
async def time_before_i2ctoen_is_set_does_not_count(bench: MSL204xBench) -> None:
    """SDA is low from long before the byte that sets I2CTOEN counts, through its acknowledge."""
    await bench.disable_timeout()
    await bench.write_at(bench.now + TRANSFER + bench.bus_timeout.longest, "CONFIG", CONFIG)
    held = bench.device.changes("sda_oe")[-1].time - bench.host.falls[-1]
    bench.expect_time("from SCL's fall to the end of the acknowledge", held, *bench.data_valid)
