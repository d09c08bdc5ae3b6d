"""I2C on the MSL2161 and MSL3085 (R1, B1 to B7). Most tests are the MSL204x's."""

from ledcore_sim.timescale import US

from ..msl204x import bus, bus_timing, power
from .bench import BROADCAST, BROADCAST_ID, MSL216xBench, test
from .fields import shows

globals().update(
    MSL216xBench.borrow(
        bus.only_its_own_address_and_broadcast_are_acknowledged,
        bus.traffic_for_another_target_is_left_alone,
        bus.bytes_after_stop_are_ignored_until_start,
        bus.a_read_that_the_host_ends_leaves_sda_alone,
        bus.a_byte_cut_short_changes_nothing,
        bus.an_address_cut_short_is_forgotten,
        bus.a_broadcast_with_another_id_is_refused_to_its_end,
        bus.an_independent_host_writes_and_reads,
        bus.a_timeout_drops_the_byte_under_way,
        bus.the_two_lines_are_timed_separately,
        bus.lines_that_are_both_high_never_time_out,
        bus_timing.transfers_work_and_sda_is_valid_in_time,
        bus_timing.spikes_of_50_ns_do_nothing,
        bus_timing.no_spike_hides_the_shortest_start,
        power.shutdown_releases_sda_in_the_middle_of_a_read,
    )
)


@test()
async def the_pointer_survives_stop_and_moves_only_on_an_acknowledge(bench: MSL216xBench) -> None:
    await bench.write("GINT")
    for count, expected in ((1, [0x7F]), (2, [0x7F, 0x5F]), (1, [0x5F])):
        bench.expect("bytes read", await bench.host.transfer(bench.address, read=count), expected)


@test()
async def the_pointer_moves_after_each_byte_written(bench: MSL216xBench) -> None:
    """That includes a low byte, which is held back (R3)."""
    await bench.host.transfer(BROADCAST, BROADCAST_ID, bench.registers["PWM0"], 0x33)
    await bench.host.transfer(bench.address)  # An address alone, as a bus scan sends.
    bench.expect("PWM0's high byte", await bench.host.transfer(bench.address, read=1), [0x02])


@test(enabled=[0, 1])
@shows("I2CTOEN")
async def only_with_i2ctoen_does_a_stall_end_a_read(bench: MSL216xBench, enabled: int) -> None:
    host = bench.i2c
    await bench.set(I2CTOEN=enabled)
    await bench.begin_read("ALTGINT")
    await host.play(host.wave.bit(stall_low=bench.bus_timeout.longest + US))
    seen = await host.play(host.wave.bits(0xFF, 7))
    bench.expect("bits 6 to 0", seen, 0x7F if enabled else 0x5F)


@test(ending=["start", "timeout"])
async def a_low_byte_acts_alone_however_its_message_ends(bench: MSL216xBench, ending: str) -> None:
    """PWM0 goes from 0xFEF to 0xFF0, which is too wide at an intensity of 256 (S6)."""
    host = bench.i2c
    await bench.set(PWM=[0xFEF], GINT=255, GINTEN=1)
    await host.begin(bench.address << 1, bench.registers["PWM0"], 0xF0)
    if ending == "timeout":
        await host.play(host.wave.bit(stall_low=bench.bus_timeout.longest + US))
    await host.begin()
    await bench.wait(bench.setup + bench.write_latency)
    await bench.expect_fields(GINTMULERR=1, PWM=0xFF0)


@test()
async def a_status_read_cut_short_clears_nothing(bench: MSL216xBench) -> None:
    host = bench.i2c
    await bench.direct(STRSCDLY=0)
    await bench.latch(shorts=bench.all)
    since = bench.now
    for bits in (1, 3, 5, 7):  # While the core sends a one, the host can make a START or STOP.
        for ending in (host.wave.start, host.wave.stop):
            await bench.begin_read("SCSTAT0")
            await host.play(host.wave.bits(0xFF, bits))
            await host.play(ending())
    await bench.begin_read("SCSTAT0")
    await host.play(host.wave.bits(0xFF, 6))
    await host.play(host.wave.bit(stall_low=bench.bus_timeout.longest + US))
    await host.play(host.wave.bits(0xFF, 3))
    bench.expect_steady("gate", 0, since)
    await bench.expect_fields(SC=bench.all)


@test()
async def the_pointer_starts_at_0(bench: MSL216xBench) -> None:
    await bench.write("ISTR")
    await bench.reset()
    seen = await bench.host.transfer(bench.address, read=3)
    bench.expect("bytes read with no pointer set", seen, list(bench.defaults[:3]))


@test()
async def a_byte_acts_within_24_clocks_of_the_fall_after_its_eighth_bit(
    bench: MSL216xBench,
) -> None:
    host = bench.i2c
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await host.play(host.wave.bits(0xA6, 8))
    await bench.wait(2 * bench.write_latency)
    await host.play(host.wave.bit(stall_low=bench.write_latency))
    (change,) = await bench.changes("istr", 1, since=0, within=0)
    bench.expect_time(
        "from SCL's fall to istr", change.time - host.falls[-1], 0, bench.write_latency
    )
    bench.expect_pins(istr=0xA6)
