"""Every kind of SPI frame, whole or cut, in both modes (R5 to R7), which the bins ask for."""

from ..spi import TIMINGS
from .bench import BROADCAST, BROADCAST_ID, MSL216xBench, test

MODES = [0, 3]


@test(speed=["1MHz", "20MHz"], mode=MODES)
async def frames_of_any_length_write_and_read(bench: MSL216xBench, speed: str, mode: int) -> None:
    host, gint, ours = bench.spi, bench.registers["GINT"], bench.address << 1
    host.wave.timing = TIMINGS[f"{speed}_mode_{mode}"]
    held = list(bench.defaults[gint : gint + 3])
    for header in ([ours], [BROADCAST, BROADCAST_ID]):
        for length in range(4):
            held[:length] = bench.random.randbytes(length)
            await host.play(host.wave.frame([*header, gint, *held[:length]]))
            for count in (length, 3):
                seen = await host.play(host.wave.frame([ours | 1, gint, *bytes(1 + count)]))
                bench.expect("bytes from GINT on", list(seen[3:]), held[:count])
    await host.transfer(BROADCAST, BROADCAST_ID, 0xFF, 0xFF, 0x05)
    bench.expect("0xFF and 0x00", await host.transfer(bench.address, 0xFF, read=2), [0x00, 0x05])


@test(mode=MODES)
async def frames_for_others_are_ignored(bench: MSL216xBench, mode: int) -> None:
    host, ours = bench.spi, bench.address << 1
    host.wave.timing = TIMINGS[f"20MHz_mode_{mode}"]
    for header in ([ours ^ 2], [ours ^ 3], [0x01, BROADCAST_ID], [BROADCAST, BROADCAST_ID ^ 1]):
        await host.play(host.wave.frame([*header, bench.registers["ISTR"], 0x11, 0x11]))
    bench.expect_steady("miso_oe", 0, since=0)
    await bench.expect_registers(ISTR=0x7F)


@test(ending=["csb", "en"], mode=MODES)
async def a_frame_cut_in_any_byte_changes_nothing_and_lets_miso_go(
    bench: MSL216xBench, ending: str, mode: int
) -> None:
    """After a shutdown the host sends the rest regardless."""
    host, istr = bench.spi, bench.registers["ISTR"]
    host.wave.timing = TIMINGS[f"20MHz_mode_{mode}"]
    for frame in ([BROADCAST, BROADCAST_ID, istr, 0x11], [bench.address << 1 | 1, istr, 0, 0]):
        for index, byte in enumerate(frame):
            await host.begin(*frame[:index])
            await host.play(host.wave.bits(byte, 4))
            if ending == "en":
                await bench.interrupt()
                since = bench.now
                await bench.boot()
                await host.play(host.wave.bits(byte << 4, 4))
                for later in frame[index + 1 :]:
                    await host.play(host.wave.bits(later))
                bench.expect_steady("miso_oe", 0, since)
            await host.stop()
            bench.expect_pins(miso_oe=0)
            await bench.expect_registers(ISTR=0x7F)
