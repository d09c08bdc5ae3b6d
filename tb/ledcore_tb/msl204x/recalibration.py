"""When an optimizer calibrates again, hold by hold (8.2.12, E1, E3, E5 to E7)."""

from collections.abc import Mapping
from dataclasses import dataclass

import cocotb

from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US

from .bench import ALL, CONFIG, TRANSFER, MSL204xBench, test

STEPS = 0xD0  # FBOCTRL with DOWNSTEP 4, UPSTEP 1 and no recalibration
UNTIMED = CONFIG & ~regs.I2CTOEN
# The register that interrupts regulation, and its value before and during the interruption.
INTERRUPTIONS = {
    "SLEEP": ("CONFIG", UNTIMED, UNTIMED | regs.SLEEP),
    "FBOEN": ("CONFIG", UNTIMED, UNTIMED & ~regs.FBOEN),
    "ICHKDIS": ("FBOCTRL", STEPS, STEPS | regs.ICHKDIS),
}


@dataclass
class Holds:
    """A core's own holds. Number 0 ends at `origin`."""

    bench: MSL204xBench
    origin: int
    length: int

    def at(self, number: float) -> int:
        return self.origin + round(number * self.length)

    async def error_in(self, number: int, strings: int = ALL) -> None:
        """Put strings out of regulation for a moment, early in a hold."""
        await self.bench.wait_till(self.at(number - 0.8))
        self.bench.drive(sink_error=strings)
        await self.bench.wait(self.bench.glimpse)
        self.bench.drive(sink_error=0)

    async def expect(self, codes: Mapping[int, int], after: float = 0.5, until: int = 0) -> None:
        """Fail unless both FBOs take these codes as these holds end, and change at no other."""
        bench = self.bench
        await bench.wait_till(self.at(max(*codes, until) + 0.1))
        for pin in bench.fbos:
            changes = bench.device.changes(pin, self.at(after))
            seen = {round((c.time - self.origin) / self.length): c.value for c in changes}
            bench.expect(f"codes on {pin}, by hold", seen, codes)
            for change, number in zip(changes, codes, strict=True):
                late = change.time - self.at(number)
                bench.expect_time(f"{pin} after its hold", late, -bench.latency, bench.latency)


async def _calibrate(bench: MSL204xBench, fboctrl: int, codes: list[int]) -> Holds:
    """Calibrate through `codes`, and then take the knee away. Hold 0 ends with the last code."""
    bench.needs_room_in_a_hold()
    bench.needs(2 * bench.hold >= TRANSFER, "a step_hold of 20 us or more")
    await bench.write("FBOCTRL", fboctrl)
    bench.set_knees(dict.fromkeys((0, 2), max(codes)))
    bench.light()
    *_, before, last = await bench.expect_codes("fbo1", codes, since=0)
    bench.set_knees(dict.fromkeys((0, 2), 256))
    return Holds(bench, last.time, last.time - before.time)


def _period(bench: MSL204xBench) -> int:
    """Return the holds between recalibrations, where 1 % allows only one count."""
    bench.needs(10 <= bench.recalibration_holds < 100, "a recalibration of 10 to 99 holds")
    return bench.recalibration_holds


@test()
async def a_recalibration_due_during_a_back_off_is_skipped(bench: MSL204xBench) -> None:
    """It falls due with the error, with each later step, as the supply settles, and just after."""
    period, code = _period(bench), 17
    codes: dict[int, int] = {}
    holds = await _calibrate(bench, STEPS | regs.ACALEN, [4, 8, 12, 16, 20, 19, 18, 17])
    for early in range(5):
        first = (early + 1) * period - early
        await holds.error_in(first)
        codes |= {first + n: code - 1 - n for n in range(3)}
        code -= 3
    await holds.expect(codes | {5 * period: 3, 5 * period + 1: 4})


@test()
async def a_recalibration_due_with_an_error_at_code_0_is_skipped(bench: MSL204xBench) -> None:
    """The back-off from code 1 saturates, so its last step comes two holds after code 0."""
    period = _period(bench)
    await bench.write("CONFIG", CONFIG & ~regs.STROCFEN)
    holds = await _calibrate(bench, regs.DEFAULTS["FBOCTRL"], [1, 0])
    await holds.error_in(2 + period)
    await holds.expect({2 + 2 * period: 1, 3 + 2 * period: 2})


@test()
async def acalen_counts_only_as_a_recalibration_falls_due(bench: MSL204xBench) -> None:
    period = _period(bench)
    await bench.disable_timeout()
    holds = await _calibrate(bench, STEPS, [4, 8, 7, 6, 5])
    await bench.write_at(holds.at(period + 0.5), "FBOCTRL", STEPS | regs.ACALEN)
    await bench.write_at(holds.at(2 * period + 0.5), "FBOCTRL", STEPS)
    await holds.expect({2 * period + n: 6 + n for n in range(4)})


@test(cause=list(INTERRUPTIONS))
async def after_an_interruption_a_first_calibration_starts_from_the_code_reached(
    bench: MSL204xBench, cause: str
) -> None:
    register, usual, interrupted = INTERRUPTIONS[cause]
    await bench.disable_timeout()
    holds = await _calibrate(bench, STEPS, [4, 8, 7, 6, 5])
    await bench.write_at(holds.at(2.5), register, interrupted)
    await bench.write_at(holds.at(4.5), register, usual)
    codes = [9, 13, 17, 21] if cause == "ICHKDIS" else [4, 3, 7, 11]
    await holds.expect(dict(enumerate(codes, start=3)))


@test(cause=["FBOEN", "ICHKDIS"], errors=[0b0011, 0b1100])
async def evidence_from_before_a_first_calibration_does_not_count(
    bench: MSL204xBench, cause: str, errors: int
) -> None:
    """In hold 5 one optimizer sees an error and the other good strings. Then all go dark."""
    register, usual, interrupted = INTERRUPTIONS[cause]
    await bench.disable_timeout()
    holds = await _calibrate(bench, STEPS, [4, 8, 7, 6, 5])
    await bench.write_at(holds.at(2.5), register, interrupted)
    cocotb.start_soon(bench.write_at(holds.at(4.5), register, usual))
    await holds.error_in(5, errors)
    bench.light(False)
    await holds.expect({3: 9, 4: 13} if cause == "ICHKDIS" else {3: 4, 4: 3}, until=6)


@test(strings=[0b0101, 0b1010])
async def a_moment_with_no_string_starts_a_first_calibration(
    bench: MSL204xBench, strings: int
) -> None:
    """Each optimizer's only string is found shorted and read back to life, all in one hold."""
    verify, host = bench.short_verify, bench.host
    moment = verify.longest - verify.shortest + 10 * US
    bench.needs(moment < 0.8 * bench.hold, "a step_hold above a tenth of short_verify")
    await bench.disable_timeout()
    holds = await _calibrate(bench, STEPS, [4, 8, 7, 6, 5])
    await bench.write("STRINGEN", strings)
    await bench.begin_read("SCSTAT")
    last = (bench.now + verify.shortest - holds.origin) // holds.length + 1
    await bench.wait_till(holds.at(last + 0.05) - verify.shortest)
    bench.drive(drain_high=strings)
    await bench.until("gate", 0, verify.longest + bench.latency)
    bench.drive(drain_high=0)
    bench.expect("SCSTAT", await host.play(host.wave.receive(acknowledge=False)), strings)
    await bench.wait(bench.holds(1) + bench.sensing)
    for pin in bench.fbos:
        await bench.expect_codes(pin, [9, 13], holds.at(last + 0.9))
