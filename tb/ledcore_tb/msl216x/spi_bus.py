"""SPI on the MSL2160: the timing table and the frames (R5 to R8)."""

import bisect

from ledcore_sim.spi_host import Levels, Waveform
from ledcore_sim.timescale import US

from ..driver_bench import SHUTDOWNS
from ..spi import MISO_RELEASED, MISO_VALID, TIMINGS
from .bench import BROADCAST, BROADCAST_ID, MSL216xBench, test

MODES = [0, 3]


def _use_mode(bench: MSL216xBench, mode: int) -> None:
    bench.spi.wave.timing = TIMINGS[f"20MHz_mode_{mode}"]


@test(timing=list(TIMINGS))
async def transfers_work_and_miso_is_valid_in_time(bench: MSL216xBench, timing: str) -> None:
    """Each read follows its write as closely as it may, at another phase to the clock."""
    host, random = bench.spi, bench.random
    host.wave.timing = TIMINGS[timing]
    rounds = 2 if timing.startswith("1MHz") else 16
    for turn in range(rounds):
        phase = bench.clocks(1) * (turn + random.random()) / rounds
        await bench.wait(-bench.now % bench.clocks(1) + phase)
        first = random.choice((0x2F, 0x40, 0x5F, 0x7D, 0xBD))
        data = random.randbytes(random.randint(1, 3))
        await host.transfer(bench.address, first, *data)
        kept = [byte & bench.layout.writable[first + n] for n, byte in enumerate(data)]
        skip = random.choice((0, len(data) - 1))
        seen = await host.transfer(bench.address, first + skip, read=len(data) - skip)
        bench.expect(f"bytes from 0x{first + skip:02X}", seen, kept[skip:])
    driving = bench.device.changes("miso_oe")
    bench.expect("changes of miso_oe", len(driving), 2 * rounds)
    for on, off in zip(driving[::2], driving[1::2], strict=True):
        rose = host.deselects[bisect.bisect(host.deselects, off.time) - 1]
        bench.expect_time("from CSB's rise to MISO's release", off.time - rose, 0, MISO_RELEASED)
        for change in (on, *bench.device.changes("miso", on.time)):
            if change.time < rose:
                fell = host.falls[bisect.bisect(host.falls, change.time) - 1]
                bench.expect_time(
                    f"from SCK's fall to {change.pin}", change.time - fell, 0, MISO_VALID
                )


@test(mode=MODES)
async def miso_is_driven_from_the_end_of_the_turnaround_byte(
    bench: MSL216xBench, mode: int
) -> None:
    _use_mode(bench, mode)
    await bench.spi.begin(bench.address << 1 | 1, bench.registers["ALTGINT"], 0xFF)
    await bench.wait(US)
    bench.expect_steady("miso_oe", 0, since=0)
    bench.expect("ALTGINT", await bench.spi.play(bench.spi.wave.bits(0xFF)), 0x5F)
    await bench.stays(US, miso_oe=1)


@test()
async def only_its_own_address_and_broadcast_are_heeded(bench: MSL216xBench) -> None:
    """What follows another first byte would be a write, were it taken for the start of a frame."""
    host, istr, ours = bench.spi, bench.registers["ISTR"], bench.address << 1
    for first in set(range(256)) - {ours, ours | 1}:
        await host.play(host.wave.frame([first, istr, ours, istr, 0x11]))
    for bit in range(8):
        await host.transfer(BROADCAST, BROADCAST_ID ^ 1 << bit, istr, BROADCAST_ID, istr, 0x22)
        await host.transfer(1 << bit >> 1 or 0x7F, BROADCAST_ID, istr, 0x33)
    await host.play(host.wave.frame([0x01, BROADCAST_ID, istr, 0x44, 0x44]))
    bench.expect_steady("miso_oe", 0, since=0)
    bench.expect_steady("istr", 0x7F, since=0)
    await bench.expect_map(bench.defaults)


@test()
async def what_mosi_carries_in_a_read_is_not_written(bench: MSL216xBench) -> None:
    host = bench.spi
    seen = await host.play(host.wave.frame([bench.address << 1 | 1, 0x2F, *[0xA1] * 4]))
    bench.expect("0x2F to 0x31", list(seen[3:]), [0x7F, 0x5F, 0x7F])
    await bench.expect_map(bench.defaults)


@test(mode=MODES)
async def a_byte_cut_short_changes_nothing(bench: MSL216xBench, mode: int) -> None:
    host, frame = bench.spi, [bench.address << 1, bench.registers["ISTR"], 0x10]
    _use_mode(bench, mode)
    for whole in range(3):
        for bits in range(8):
            await host.begin(*frame[:whole])
            await host.play(host.wave.bits(frame[whole], bits))
            await host.stop()
            await bench.expect_registers(ISTR=0x7F)
    bench.expect_steady("istr", 0x7F, since=0)


@test()
async def sck_is_ignored_while_csb_is_high(bench: MSL216xBench) -> None:
    host, istr = bench.spi, bench.registers["ISTR"]
    for bits in (24, 27):  # A whole write, and one that would leave a count of bits askew.
        await bench.write("ISTR")
        frame = (bench.address << 1 << 16 | istr << 8 | 0x11) << 3
        await host.play(_clock_deselected(frame, bits, host.wave.timing.low))
        await bench.expect_registers(ISTR=0x7F)
    bench.expect_steady("istr", 0x7F, since=0)


def _clock_deselected(value: int, bits: int, half: int) -> Waveform[None]:
    for position in range(26, 26 - bits, -1):
        for sck in (0, 1, 0):
            yield Levels(sck, value >> position & 1, 1, half)


@test()
async def a_frame_may_stall_for_any_time(bench: MSL216xBench) -> None:
    host = bench.spi
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await host.play(host.wave.bits(0x50, 4))
    await bench.wait(bench.bus_timeout.longest + US)
    await host.play(host.wave.bits(0xA0, 4))
    await bench.until("istr", 0x5A, bench.write_latency)


@test(cause=list(SHUTDOWNS))
async def a_frame_under_way_as_reset_ends_is_ignored(bench: MSL216xBench, cause: str) -> None:
    host, frame = bench.spi, [bench.address << 1, bench.registers["ISTR"], 0x11]
    for sent in (0, 2):
        await host.begin(*frame[:sent])
        await bench.interrupt(cause)
        await bench.boot()
        for byte in (*frame, *frame):
            await host.play(host.wave.bits(byte))
        await host.stop()
        await bench.expect_map(bench.defaults, 0x40)
    bench.expect_steady("istr", 0x7F, since=0)


@test(cause=list(SHUTDOWNS))
async def shutdown_releases_miso_in_the_middle_of_a_read(bench: MSL216xBench, cause: str) -> None:
    host = bench.spi
    await host.begin(bench.address << 1 | 1, 0x36, 0, 0)
    bench.expect_pins(miso_oe=1)
    await bench.interrupt(cause)
    since = bench.now
    for _ in range(5):
        await host.play(host.wave.bits(bench.address << 1 | 1))
    bench.expect_steady("miso_oe", 0, since)


@test(mode=MODES)
async def a_status_byte_not_clocked_to_its_end_clears_nothing(
    bench: MSL216xBench, mode: int
) -> None:
    host = bench.spi
    _use_mode(bench, mode)
    await bench.direct(STRSCDLY=0)
    await bench.latch(shorts=bench.all)
    since = bench.now
    for before in range(3):
        for bits in range(8):
            await host.begin(bench.address << 1 | 1, bench.registers["SCSTAT0"] - before, 0)
            for count in (*[8] * before, bits):
                await host.play(host.wave.bits(0, count))
            await host.stop()
    await bench.wait(bench.write_latency)
    bench.expect_steady("gate", 0, since)
    await bench.expect_registers(SCSTAT0=0xFF)
    await bench.until("gate", 0x00FF, bench.write_latency)
    await bench.expect_fields(SC=0xFF00)


@test()
async def the_next_frame_already_sees_a_status_cleared(bench: MSL216xBench) -> None:
    bench.spi.wave.timing = TIMINGS["short_high_mode_0"]
    await bench.direct(STRSCDLY=0)
    for turn in range(6):
        await bench.latch(shorts=0x81)
        await bench.wait(bench.clocks(turn) * 7 // 6)
        await bench.expect_registers(SCSTAT0=0x81)
        await bench.expect_registers(**{("SCSTAT0", "FLTSTATUS")[turn % 2]: 0})
        await bench.wait(bench.write_latency)


@test(cause=list(SHUTDOWNS))
async def a_reset_after_any_number_of_bytes_adds_none_and_loses_none(
    bench: MSL216xBench, cause: str
) -> None:
    """A core that counts bytes on both sides of its clock crossing must reset both counts."""
    stop, resume = SHUTDOWNS[cause]
    for count in range(4):
        await bench.reset()
        await bench.write("ISTR", *[0x11] * count)
        bench.drive(**stop)
        await bench.wait(bench.clocks(1))
        bench.drive(**resume)
        await bench.wait(2 * bench.latency)
        await bench.expect_registers(E2CTRLSTA=0x40)
        await bench.boot()
        await bench.write("GINT", 0x22)
        seen = await bench.spi.transfer(bench.address, bench.registers["GINT"], read=3)
        bench.expect("0x2F to 0x31", seen, [0x22, 0x5F, 0x7F])
