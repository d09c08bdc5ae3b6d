"""Bursts during PWM lose no byte and tear no value (R3, R4, W6)."""

from typing import NamedTuple

import cocotb

from ledcore_sim.spi_host import SPITiming
from ledcore_sim.timescale import US

from ..i2c import TIMINGS
from .bench import MAP_BYTES, MSL216xBench, test
from .fields import FIELDS
from .time_base import CYCLES_A_COUNT, SIGNALS
from .video import Video, square_wave

FRAME = 310
# These do not touch the gates while generators, detectors and intensity are off.
IDLE_FIELDS = ("GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "GINT", "ALTGINT", "ISTR", "E2ADDR")


class _Write(NamedTuple):
    began: int
    ended: int
    image: bytes


def _next_image(bench: MSL216xBench, turn: int) -> bytearray:
    """Delays and widths are by turns just below and just above 0x100, so a torn one is far off."""
    random, image = bench.random, bytearray(bench.written)
    for address in range(MAP_BYTES - 1):
        image[address] |= random.getrandbits(8) & ~bench.layout.writable[address]
    bench.compose(image, **{name: random.getrandbits(FIELDS[name].width) for name in IDLE_FIELDS})
    for name in ("PHDLY", "PWM", "ALTPHDLY", "ALTPWM"):
        values = [0xF0 + 0x10 * (turn % 2) + random.randrange(16) for _ in bench.strings]
        bench.compose(image, **{name: values})
    return image


@test(prefix=["", "ALT"])
async def the_whole_map_is_written_and_read_at_full_speed_during_pwm(
    bench: MSL216xBench, prefix: str
) -> None:
    await bench.set(I2CTOEN=0, FBOOCFEN=0, GSCMUL=0, ALTEN=int(prefix == "ALT"))
    video = await Video.start(bench, {f"{prefix}PHDLY": 0x100, f"{prefix}PWM": 0x100})
    await video.repeat(FRAME)
    writes = [_Write(0, 0, bytes(bench.written))]
    for turn in range(16 if bench.chip.spi else 2):
        await bench.wait(bench.random.randrange(FRAME * video.tick // 4))
        image, began = _next_image(bench, turn), bench.now
        await bench.host.transfer(bench.address, 0x00, *image[:MAP_BYTES])
        writes.append(_Write(began, bench.now + bench.write_latency, bytes(image)))
        await bench.expect_map(image)
    await bench.wait(3 * FRAME * video.tick)
    frames = await video.stop() // FRAME - 1
    for string, slot in enumerate(bench.chip.strings):
        pin = f"gate[{string}]"
        times = [change.time for change in bench.device.changes(pin)]
        bench.expect(f"a pulse on {pin} in each of {frames} frames", len(times) >= 2 * frames, True)
        for frame, on, off in zip(range(frames), times[::2], times[1::2], strict=False):
            start = video.time_of(frame * FRAME)
            first = max(n for n, each in enumerate(writes) if each.ended <= start - bench.setup)
            images = [each.image for each in writes[first:] if each.began <= start + bench.lag]
            lag = times[0] - video.time_of(0x100)
            for name, ticks in (("PHDLY", on - lag - start), ("PWM", off - on)):
                allowed = [FIELDS[prefix + name].of_string(slot).get(each) for each in images]
                if ticks / video.tick not in allowed:
                    seen = f"{ticks / video.tick:g} ticks"
                    bench.clock.fail(f"{name} of {pin}: expected one of {allowed}, saw {seen}", on)


@test(name=["PHDLY", "PWM", "ALTPHDLY", "ALTPWM"], high_byte=["follows", "never_comes"])
async def a_low_byte_waits_for_its_high_byte_or_the_end_of_the_message(
    bench: MSL216xBench, name: str, high_byte: str
) -> None:
    """The host stalls between the two for a whole frame."""
    host, prefix, length = bench.host, name[:3] * name.startswith("ALT"), 2 * FRAME
    string = bench.random.choice(bench.strings)
    fields = {f"{prefix}{each}": {string: 0xF0} for each in ("PHDLY", "PWM")}
    video = await Video.start(bench, {**fields, "I2CTOEN": 0, "ALTEN": int(prefix == "ALT")})
    playing = cocotb.start_soon(video.play(length, length, length))
    address = FIELDS[name].of_string(bench.chip.strings[string]).address
    await host.begin(bench.address << 1, address, 0x08)
    await bench.wait_till(video.time_of(length) + bench.lag)
    if high_byte == "follows" and bench.chip.spi:
        await bench.spi.play(bench.spi.wave.bits(0x01))
    elif high_byte == "follows":
        await bench.i2c.play(bench.i2c.wave.send(0x01))
    if high_byte != "follows":
        await host.stop()
    await playing
    new = 0x108 if high_byte == "follows" else 0x08
    delay, width = (new, 0xF0) if name.endswith("PHDLY") else (0xF0, new)
    old = [(start + 0xF0, start + 2 * 0xF0) for start in (0, length)]
    video.expect_pulses(string, [*old, (2 * length + delay, 2 * length + delay + width)])


@test(signal=SIGNALS)
async def a_generator_never_runs_on_half_of_a_new_count(bench: MSL216xBench, signal: str) -> None:
    """The low byte acts when its message ends. Then the high byte is written alone."""
    name, pin, unit = f"{signal}CNTR", f"{signal.lower()}_o", CYCLES_A_COUNT[signal]

    async def expect_count(count: int) -> None:
        *_, first, _, last = await bench.changes(pin, 5, bench.now, bench.cycles(unit * 0x500))
        due, slack = bench.cycles(unit * (count + 1)), bench.cycles(2 + unit / 2)
        bench.expect_time(f"period of {pin}", last.time - first.time, due - slack, due + slack)

    await bench.set(I2CTOEN=0, **{name: 0x140, f"{signal}INTEN": 1})
    await bench.host.begin(bench.address << 1, bench.registers[name], 0x28)
    await expect_count(0x140)
    await bench.host.stop()
    await bench.wait(bench.write_latency)
    await expect_count(0x128)
    await bench.host.transfer(bench.address, bench.registers[name] + 1, 0x00)
    await bench.wait(bench.write_latency)
    await expect_count(0x028)


@test(signal=SIGNALS)
async def a_detector_never_runs_on_half_of_a_new_limit(bench: MSL216xBench, signal: str) -> None:
    """A tick is 20 cycles and a frame 10 ticks, so the low byte alone makes either a loss."""
    square_wave(bench, "gsc_i", US)
    square_wave(bench, "phi_i", 10 * US)
    await bench.set(I2CTOEN=0, GSCMUL=0, **{f"{signal}MAX": 0xF0})
    await bench.set(**{f"{signal}MAXEN": 1, f"{signal}MAXFEN": 1})
    await bench.host.begin(bench.address << 1, bench.registers[f"{signal}MAX"], 0x04)
    await bench.stays(30 * US, fltb_oe=0)
    await bench.host.stop()
    await bench.until("fltb_oe", 1, 20 * US + bench.lag)


@test()
async def both_bytes_of_gscpcnt_come_from_one_frame(bench: MSL216xBench) -> None:
    """Frames are 0xFF and 0x100 ticks long by turns, and a byte takes nearly as long as one."""
    video = await Video.start(bench, {"I2CTOEN": 0})
    playing = cocotb.start_soon(video.play(*[0xFF, 0x100] * 18))
    await bench.wait_till(video.time_of(0x100) + bench.lag)
    if bench.chip.spi:
        bench.spi.wave.timing = SPITiming.at(100e3)
    else:
        bench.i2c.wave.timing = TIMINGS["100kHz"]
    while not playing.done():
        (count,) = await bench.get("GSCPCNT")
        bench.expect("GSCPCNT", count, 0xFF if count & 1 else 0x100)
