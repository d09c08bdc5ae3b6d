"""Every way for an I2C message to end, stall or be cut (B3 to B7), which the bins ask for."""

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from ..i2c import TIMINGS
from .bus import BROADCAST
from .corners import CornerBench, test

ENDINGS = ["start", "stop"]


def _header(bench: CornerBench, kind: str) -> list[int]:
    return [BROADCAST, regs.BROADCAST_ID] if kind == "broadcast" else [bench.address << 1]


@test(kind=["write", "broadcast"], ending=ENDINGS)
async def a_write_of_any_length_ends_with_start_or_stop(
    bench: CornerBench, kind: str, ending: str
) -> None:
    """Each burst ends at ISTR, and one with no data only points there."""
    host, istr, value = bench.host, bench.registers["ISTR"], 0x7F
    for length in (3, 0, 1, 2):
        value += length
        first = istr + 1 - max(length, 1)
        data = [*bench.defaults[first:istr], value][:length]
        answers = await host.begin(*_header(bench, kind), first, *data)
        bench.expect("bytes refused", answers.count(False), 0)
        if ending == "stop":
            await host.stop()
        seen = await host.transfer(bench.address, read=1)
        bench.expect("the pointer is still at ISTR", seen == [value], length == 0)
        bench.expect_pins(istr=value)


@test(ending=ENDINGS)
async def a_read_of_any_length_ends_with_start_or_stop(bench: CornerBench, ending: str) -> None:
    """Each burst ends at ISTR, whose first bit is a 1 and so leaves SDA to the host."""
    host, istr = bench.host, bench.registers["ISTR"]
    await bench.write("ISTR", 0xA5)
    for length in range(4):
        first = istr + 1 - max(length, 1)
        await host.transfer(bench.address, first)
        await host.begin(bench.address << 1 | 1)
        seen = [await host.play(host.wave.receive(acknowledge=n > 1)) for n in range(length, 0, -1)]
        bench.expect("bytes read", seen, [*bench.defaults[first:istr], 0xA5][:length])
        if ending == "stop":
            await host.stop()
        bench.expect("byte at the pointer", await host.transfer(bench.address, read=1), [0xA5])


@test(timing=["100kHz", "400kHz", "tightest"])
async def a_broadcast_wraps_at_every_speed_and_needs_its_id(
    bench: CornerBench, timing: str
) -> None:
    host = bench.host
    await bench.disable_timeout()
    host.wave.timing = TIMINGS[timing]
    bench.expect("acknowledges", await host.begin(BROADCAST, 0x43), [True, False])
    await host.stop()
    await host.transfer(BROADCAST, regs.BROADCAST_ID, 0xFF, 0xFF, 0x05)
    bench.expect("0xFF and 0x00", await host.transfer(bench.address, 0xFF, read=2), [0x00, 0x05])


@test(ending=[*ENDINGS, "timeout", "en"])
async def no_byte_of_a_broadcast_is_taken_once_it_has_been_cut(
    bench: CornerBench, ending: str
) -> None:
    """The host sends the rest regardless, except after a START, where it would be an address."""
    host, message = bench.host, [*_header(bench, "broadcast"), bench.registers["ISTR"], 0x11]
    for index, byte in enumerate(message):
        await host.begin(*message[:index])
        await host.play(host.wave.bits(byte, 4))
        since = bench.now
        if ending == "timeout":
            stall = bench.bus_timeout.longest + US
            await host.play(host.wave.bit(byte >> 3 & 1, stall_low=stall))
        elif ending == "en":
            await bench.interrupt()
        elif ending == "stop":
            await host.stop()
        if ending != "start":
            await host.play(host.wave.bits(byte << 4 + (ending == "timeout"), 4))
            for later in message[index + 1 :]:
                await host.play(host.wave.send(later))
            await bench.stays(US, sda_oe=0)
            bench.expect_steady("sda_oe", 0, since)
        await bench.boot()
        await bench.expect_registers(ISTR=0x7F)


@test(ending=ENDINGS)
async def a_read_cut_after_any_bit_leaves_the_pointer(bench: CornerBench, ending: str) -> None:
    host = bench.host
    await bench.write("ISTR", 0xFF)
    for bits in range(1, 8):
        await bench.begin_read("ISTR")
        await host.play(host.wave.bits(0xFF, bits))
        if ending == "stop":
            await host.stop()
        seen = await host.transfer(bench.address, read=1)
        bench.expect(f"byte at the pointer after {bits} bits", seen, [0xFF])


@test(line=["SCL", "SDA"], stall=["just_short", "too_long", "not_timed"])
async def either_line_may_stall_a_write_or_a_read_until_the_timeout(
    bench: CornerBench, line: str, stall: str
) -> None:
    """The byte is 0xA5. SDA stays low in its second bit, or SCL before its third."""
    host, span, dropped = bench.host, bench.bus_timeout, stall == "too_long"
    bench.needs(span.shortest > 30 * US, "a bus_timeout above 30 us")
    length = span.shortest - 3 * US if stall == "just_short" else span.longest * 21 // 20

    async def clock_byte(byte: int) -> int:
        seen = await host.play(host.wave.bit(byte >> 7))
        for bit, phase in ((6, {"stall_high": line == "SDA"}), (5, {"stall_low": line == "SCL"})):
            stalls = {name: length * stalled for name, stalled in phase.items()}
            seen = seen << 1 | await host.play(host.wave.bit(byte >> bit & 1, **stalls))
        return seen << 5 | await host.play(host.wave.bits(byte << 3, 5))

    if stall == "not_timed":
        await bench.disable_timeout()
    await host.begin(bench.address << 1, bench.registers["ISTR"])
    await clock_byte(0xA5)
    bench.expect("SDA in the acknowledge slot", await host.play(host.wave.bit()), int(dropped))
    await bench.expect_registers(ISTR=0x7F if dropped else 0xA5)
    await bench.write("ISTR", 0xA5)
    await bench.begin_read("ISTR")
    bench.expect("byte read", await clock_byte(0xFF), 0xBF if dropped else 0xA5)
    await host.play(host.wave.bit())
    await host.stop()
