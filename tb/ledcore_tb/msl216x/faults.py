"""Opens, shorts and foldback on every string, and their timing fields (F1 to F6, O7 to O9)."""

from collections.abc import Iterator
from typing import Any

import cocotb

from ledcore_sim.timescale import US

from ..msl204x.corners import KINDS as FAILURES
from .bench import Fields, MSL216xBench, bursts, test
from .fields import shows
from .video import Video

KINDS = list(FAILURES)
COMPARATOR = {"OC": "sink_error", "SC": "drain_high"}


async def _begin(bench: MSL216xBench, **fields: int) -> None:
    """Have the strings follow `pwm` on full supplies, where one sensed error is an open."""
    await bench.direct(**{"STRSCDLY": 0, "FBOEN": 0, **fields})
    await bench.wait_till(bench.booted + bench.open_verify.longest + bench.seen_within)


def _halves(bench: MSL216xBench) -> Iterator[int]:
    """Yield sets of strings that part every two of them, both ways round."""
    for bit in range(bench.strings[-1].bit_length()):
        half = sum(1 << n for n in bench.strings if n >> bit & 1)
        yield from (half, bench.all ^ half)


def _verdict(bench: MSL216xBench) -> int:
    """Return the longest time from lighting a failed string to its fault."""
    return bench.sensing + bench.short_verify.longest + bench.seen_within


@test(kind=KINDS)
@shows("OC", "SC", "STROCFLT", "STRSCFLT")
async def a_fault_turns_off_its_string_alone_until_it_is_read(
    bench: MSL216xBench, kind: str
) -> None:
    await _begin(bench)
    summary = {"STROCFLT": int(kind == "OC"), "STRSCFLT": int(kind == "SC"), "FLTBDRV": 1}
    for string in bench.strings:
        await bench.latch(**{FAILURES[kind]: 1 << string})
        await bench.stays(_verdict(bench), gate=bench.all ^ 1 << string, fltb_oe=1, foldback=0)
        await bench.expect_fields(**summary, **dict.fromkeys(KINDS, 0) | {kind: 1 << string})
        bench.expect_pins(gate=bench.all, fltb_oe=0)


@test(kind=KINDS)
async def each_byte_of_a_status_clears_only_its_own_strings(bench: MSL216xBench, kind: str) -> None:
    await _begin(bench)
    await bench.latch(**{FAILURES[kind]: bench.all})
    since = bench.now
    await bench.host.transfer(bench.address, bench.registers["FLTSTATUS"], *[0x00] * 5)
    await bench.host.transfer(bench.address, bench.registers["FLTSTATUS"], *[0xFF] * 5)
    await bench.expect_fields(FEN=bench.all, FLTBDRV=1)
    bench.expect_steady("gate", 0, since)
    high = bench.chip.to_mask(bench.all) & 0xFF00
    await bench.expect_registers(**{f"{kind}STAT1": high >> 8})
    await bench.wait(bench.write_latency)
    bench.expect_pins(gate=bench.chip.to_port(high), fltb_oe=1)


@test()
async def unused_addresses_show_and_clear_no_status(bench: MSL216xBench) -> None:
    """Both kinds of fault stand in both bytes, and ICHKDIS takes every code off 0."""
    opens, shorts = bench.all & 0x5555, bench.all & 0xAAAA
    await _begin(bench, I2CTOEN=0)
    await bench.latch(opens=opens, shorts=shorts)
    await bench.set(FBOEN=1, ICHKDIS=1)
    await bench.wait(bench.holds(2))
    used = {*bench.registers.values(), *(at for at in range(256) if bench.layout.writable[at])}
    for burst in bursts(sorted(set(range(256)) - used)):
        seen = await bench.host.transfer(bench.address, burst[0], read=len(burst))
        for address, value in zip(burst, seen, strict=True):
            bench.expect(f"register 0x{address:02X}", value, 0)
    await bench.expect_fields(OC=opens, SC=shorts)


@test(kind=KINDS)
@shows("FEN")
async def a_0_in_fltmask_stops_detection_but_hides_nothing(bench: MSL216xBench, kind: str) -> None:
    await _begin(bench)
    for watched in _halves(bench):
        await bench.set(FEN=watched)
        since = bench.now
        bench.drive(**{COMPARATOR[kind]: bench.all})
        bench.light()
        await bench.wait(_verdict(bench))
        bench.drive(**{COMPARATOR[kind]: 0})
        await bench.set(FEN=0)
        bench.expect_pins(gate=bench.all ^ watched, fltb_oe=1)
        folded = {change.value & ~watched for change in bench.device.changes("foldback", since)}
        bench.expect("unwatched strings folded back", sorted(folded - {0}), [])
        await bench.expect_fields(**{kind: watched})


@test(bit=["STROCFEN", "STRSCFEN", "ICHKDIS"])
@shows("STROCFEN", "STRSCFEN", "ICHKDIS")
async def each_kind_of_detection_can_be_stopped(bench: MSL216xBench, bit: str) -> None:
    kind, stopped = "SC" if bit == "STRSCFEN" else "OC", int(bit == "ICHKDIS")
    await _begin(bench, **{bit: stopped})
    bench.drive(**{COMPARATOR[kind]: bench.all})
    bench.light()
    await bench.stays(2 * _verdict(bench), fltb_oe=0, foldback=0)
    await bench.set(**{bit: 1 - stopped})
    await bench.until("gate", 0, _verdict(bench))
    bench.light(False)
    await bench.expect_fields(**{kind: bench.all})


@test()
@shows("STREN")
async def a_disabled_string_is_dark_and_has_no_fault(bench: MSL216xBench) -> None:
    await _begin(bench)
    bench.light()
    for enabled in _halves(bench):
        await bench.set(STREN=enabled)
        bench.drive(sink_error=bench.all ^ enabled, drain_high=bench.all ^ enabled)
        await bench.stays(_verdict(bench), gate=enabled, fltb_oe=0, foldback=0)
        bench.drive(sink_error=0, drain_high=0)


@test(FLDBKEN=[0, 1])
@shows("FLDBKEN")
async def a_suspect_string_is_folded_back_whenever_it_is_on(
    bench: MSL216xBench, FLDBKEN: int
) -> None:
    await _begin(bench, STRSCDLY=7, FLDBKEN=FLDBKEN)
    for suspect in _halves(bench):
        bench.drive(drain_high=suspect)
        for on, within in ((True, bench.sensing), (False, 0), (True, 0)):
            bench.light(on)
            await bench.wait(within + bench.follow + bench.seen_within)
            await bench.stays(2 * US, gate=bench.all * on, foldback=suspect * on * FLDBKEN)
        bench.drive(drain_high=0)
        await bench.wait(bench.sensing)
        await bench.stays(2 * US, foldback=0)


@test()
@shows("STRSCDLY")
async def each_step_of_strscdly_doubles_the_time_to_verify_a_short(bench: MSL216xBench) -> None:
    await _begin(bench)
    bench.light()
    for code in range(8):
        await bench.set(STRSCDLY=code, OSCFREQ=bench.random.choice((0, 4, 7)))
        span = bench.short_verify
        await bench.wait(bench.sensing + bench.random.randrange(span.shortest // 4))
        bench.drive(drain_high=bench.all)
        await bench.stays(span.shortest, gate=bench.all)
        await bench.until("gate", 0, span.longest - span.shortest + bench.seen_within)
        bench.drive(drain_high=0)
        await bench.expect_fields(SC=bench.all)


@test(IERRCONF=range(4), OSCFREQ=[0, 7])
@shows("IERRCONF")
async def each_step_of_ierrconf_doubles_the_blanking(bench: MSL216xBench, **fields: int) -> None:
    await _begin(bench, **fields)
    span = bench.blanking
    for _ in range(12):
        await bench.wait(US + bench.random.randrange(span.shortest))
        bench.drive(sink_error=bench.all, drain_high=bench.all)
        bench.light()
        await bench.until("gate", bench.all, bench.follow)
        await bench.wait(span.shortest - 1)
        bench.drive(sink_error=0, drain_high=0)
        await bench.wait(bench.sensing)
        bench.light(False)
    for pin in ("fltb_oe", "foldback"):
        bench.expect_steady(pin, 0, since=0)
    await bench.wait(US)
    bench.drive(sink_error=bench.all)
    bench.light()
    await bench.until("gate", bench.all, bench.follow)
    await bench.until("gate", 0, bench.sensing)


@test(kind=KINDS)
async def faults_are_found_in_the_engines_pulses_and_not_between(
    bench: MSL216xBench, kind: str
) -> None:
    """Every comparator is high. Even strings have pulses that are sensed, odd ones too narrow."""
    widths = [1 if n % 2 else -(-bench.sensing // US) for n in bench.strings]
    fields: Fields = {"PHDLY": list(bench.strings), "PWM": widths, "STRSCDLY": 1, "FBOEN": 0}
    video = await Video.start(bench, fields, tick=US)
    bench.drive(**{COMPARATOR[kind]: bench.all})
    await video.play(*[30] * (3 + bench.open_verify.longest // (30 * US)))
    await bench.expect_fields(**{kind: bench.all & 0x5555})


@test()
async def a_fault_at_any_moment_of_a_read_is_reported_exactly_once(bench: MSL216xBench) -> None:
    """The byte that is read already reports string 0."""

    async def open_string_3(delay: int) -> None:
        await bench.wait(delay)
        bench.drive(sink_error=0b1000)
        await bench.wait(bench.glimpse)
        bench.drive(sink_error=0)

    await _begin(bench)
    first, second = (bench.chip.to_mask(1 << string) for string in (0, 3))
    for moment in await bench.moments_of_a_read("OC"):
        await bench.latch(opens=0b0001)
        await bench.wait(bench.sensing)
        opening = cocotb.start_soon(open_string_3(bench.lag + moment))
        await bench.wait(bench.lag)
        reads = [await bench.read("OCSTAT0")]
        await opening
        await bench.wait(bench.seen_within)
        reads.append(await bench.read("OCSTAT0"))
        expected = [first, second] if reads[0] == first else [first | second, 0]
        bench.expect("two reads of OCSTAT0", reads, expected)
        await bench.wait(bench.write_latency)


@test(kind=KINDS, byte=[0, 1])
async def a_fault_in_the_middle_of_a_status_byte_is_kept_on_every_string(
    bench: MSL216xBench, kind: str, byte: int
) -> None:
    host: Any = bench.host  # Both buses clock bits with the same calls.
    register, failure = f"{kind}STAT{byte}", FAILURES[kind]
    await _begin(bench, I2CTOEN=0)
    for early in _halves(bench):
        await bench.latch(**{failure: early})
        await bench.begin_read(register)
        high = await host.play(host.wave.bits(0xFF, 4))
        await bench.latch(**{failure: bench.all ^ early})
        low = await host.play(host.wave.bits(0xFF, 4))
        if not bench.chip.spi:
            await host.play(host.wave.bit())
        await host.stop()
        reported = bench.chip.to_mask(early) & 0xFF << 8 * byte
        bench.expect(register, high << 4 | low, reported >> 8 * byte)
        await bench.expect_fields(**{kind: bench.all ^ bench.chip.to_port(reported)})


@test()
async def a_shorter_strscdly_ends_a_verification_that_is_under_way(bench: MSL216xBench) -> None:
    await _begin(bench, STRSCDLY=7)
    bench.drive(drain_high=bench.all)
    bench.light()
    await bench.wait(bench.random.randrange(bench.sensing, bench.short_verify.shortest // 2))
    await bench.set(STRSCDLY=1)
    await bench.until("gate", 0, bench.short_verify.longest + bench.seen_within)


@test(kept=["even", "odd"])
async def suspicion_outlasts_darkness_but_not_a_sensed_low(bench: MSL216xBench, kept: str) -> None:
    """All strings become suspect, and half are cleared before the pulse ends."""
    await _begin(bench, STRSCDLY=2)
    suspect, span = bench.all & (0x5555 if kept == "even" else 0xAAAA), bench.short_verify
    bench.light()
    for high in (bench.all, suspect):
        bench.drive(drain_high=high)
        await bench.wait(bench.follow + bench.sensing)
    bench.light(False)
    await bench.wait(bench.follow)
    bench.drive(drain_high=0)
    await bench.stays(span.longest, gate=0, fltb_oe=0)
    bench.drive(drain_high=bench.all)
    bench.light()
    lit = await bench.until("gate", bench.all, bench.follow)
    await bench.stays(bench.blanking.shortest, gate=bench.all)
    await bench.until("gate", bench.all ^ suspect, bench.sensing)
    await bench.stays(
        lit + bench.blanking.shortest + span.shortest - bench.now, gate=bench.all ^ suspect
    )
    await bench.until("gate", 0, _verdict(bench) - span.shortest)


@test()
async def a_lasting_short_is_verified_from_the_start_on_every_string(bench: MSL216xBench) -> None:
    await _begin(bench, STRSCDLY=1)
    await bench.latch(shorts=bench.all)
    bench.drive(drain_high=bench.all)
    since, shortest = bench.now, bench.blanking.shortest + bench.short_verify.shortest
    await bench.expect_fields(SC=bench.all)
    for pin in (f"gate[{string}]" for string in bench.strings):
        on, off = await bench.changes(pin, 2, since, _verdict(bench))
        bench.expect_time(f"time that {pin} is lit", off.time - on.time, shortest, _verdict(bench))


@test()
async def a_string_whose_fault_is_read_comes_back_in_mid_pulse(bench: MSL216xBench) -> None:
    video = await Video.start(bench, {"STRSCDLY": 0})
    playing = cocotb.start_soon(video.play(600))
    await bench.until("gate", bench.all, 2 * video.tick + bench.lag)
    bench.drive(drain_high=bench.all)
    await bench.until("gate", 0, _verdict(bench))
    bench.drive(drain_high=0)
    await bench.expect_fields(SC=bench.all)
    await bench.stays(video.time_of(512) - bench.now, gate=bench.all)
    await bench.until("gate", 0, bench.lag)
    await playing


@test(cause=["STRSCFEN", "FEN", "open"])
async def suspicion_ends_with_detection_or_with_an_open_on_every_string(
    bench: MSL216xBench, cause: str
) -> None:
    """Foldback would show it as soon as the strings were lit again."""
    await _begin(bench, STRSCDLY=7)
    bench.drive(drain_high=bench.all)
    bench.light()
    await bench.until("foldback", bench.all, bench.follow + bench.sensing)
    bench.drive(sink_error=bench.all * (cause == "open"))
    await bench.wait(bench.seen_within)
    bench.light(False)
    await bench.wait(bench.follow)
    bench.drive(sink_error=0)
    if cause == "open":
        await bench.expect_fields(OC=bench.all)
    else:
        await bench.set(**{cause: 0})
        await bench.set(**{cause: bench.all if cause == "FEN" else 1})
    bench.light()
    await bench.until("gate", bench.all, bench.follow)
    await bench.stays(bench.blanking.shortest, foldback=0)
