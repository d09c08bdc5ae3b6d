"""Faults, optimizers, PWM and shutdown in the combinations that the bins ask for.

The MSL216x borrows these tests, so they name fields, and work for any number of strings.
"""

from itertools import pairwise
from typing import Any

from ledcore_sim.models.msl204x_map import DOWNSTEPS, UPSTEPS
from ledcore_sim.timescale import US

from ..driver_bench import SHUTDOWNS
from .bench import ALL, TRANSFER, MSL204xBench
from .bins import chip_of

KINDS = {"OC": "opens", "SC": "shorts"}


class CornerBench(MSL204xBench):
    """The MSL204x behind the methods of the MSL216x's bench."""

    all, mask_hides, width_error, write_latency = ALL, True, 0, 0

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self._chip = chip_of(self.part.name, self.options)
        self.steps = self._chip.steps
        self._written = bytearray(self.defaults)

    async def interrupt(self, cause: str = "en") -> None:
        """Stop the core for a moment."""
        for levels in SHUTDOWNS[cause]:
            self.drive(**levels)
            await self.wait(self.latency)

    async def boot(self) -> None:
        self._written[:] = self.defaults

    async def ready(self, **fields: int) -> None:
        """Have the strings follow `pwm`, some to each optimizer, and set more fields."""
        await self.set(**fields)

    async def set(self, **fields: int) -> None:
        for name, value in fields.items():
            address, mask = self._chip.settings[name]
            self._written[address] = self._written[address] & ~mask | value * (mask & -mask)
            await self.host.transfer(self.address, address, self._written[address])

    async def expect_fields(self, **fields: int) -> None:
        await self.expect_registers(**{f"{name}STAT": value for name, value in fields.items()})

    def status_register(self, kind: str) -> str:
        """Return the register that reports string 0's fault of a kind."""
        return f"{kind}STAT"


test = CornerBench.test


@test(kind=list(KINDS), ending=["read", *SHUTDOWNS])
async def masked_or_not_every_string_stays_off_until_a_read_or_a_shutdown(
    bench: CornerBench, kind: str, ending: str
) -> None:
    await bench.ready(FBOEN=0)
    for masked in (False, True):
        await bench.latch(**{KINDS[kind]: bench.all})
        since = bench.now
        await bench.set(FEN=0 if masked else bench.all)
        bench.expect_pins(fltb_oe=int(not (masked and bench.mask_hides)))
        bench.expect_steady("gate", 0, since)
        if ending == "read":
            await bench.expect_fields(**{kind: bench.all})
        else:
            await bench.interrupt(ending)
            await bench.boot()
            await bench.ready(FBOEN=0)
        await bench.stays(2 * US, gate=bench.all, fltb_oe=0)
        await bench.expect_fields(OC=0, SC=0)


@test(kind=list(KINDS))
async def a_fault_on_a_masked_string_is_latched_unseen(bench: CornerBench, kind: str) -> None:
    await bench.ready(FBOEN=0, FEN=0)
    await bench.latch(**{KINDS[kind]: bench.all})
    await bench.expect_fields(**{kind: bench.all})
    bench.expect_steady("fltb_oe", 0, since=0)


@test(kind=list(KINDS))
async def a_fault_that_comes_in_a_read_outlasts_it_and_every_setting(
    bench: CornerBench, kind: str
) -> None:
    """String 1 already has a fault of the other kind."""
    (other,) = set(KINDS) - {kind}
    host, status = bench.host, bench.status_register(kind)
    await bench.ready(FBOEN=0, I2CTOEN=0)
    await bench.latch(**{KINDS[other]: 0b10})
    await bench.begin_read(status)
    seen = await host.play(host.wave.bits(0xFF, 2))
    await bench.latch(**{KINDS[kind]: 0b01})
    since = bench.now
    bench.expect("the byte under way", seen | await host.play(host.wave.bits(0xFF, 6)), 0)
    await host.play(host.wave.bits(0xFF, 1))
    await host.stop()
    for name, resting in (("SLEEP", 0), (f"STR{kind}FEN", 1), ("STREN", bench.all)):
        for value in (int(not resting), resting):
            await bench.set(**{name: value})
    await bench.write(status, 0xFF)
    bench.expect_steady("gate[1]", 0, since)
    await bench.expect_fields(**{other: 0b10})
    await host.transfer(bench.address, bench.registers[status] - 1, read=1)
    await bench.begin_read(status)
    await host.play(host.wave.bits(0xFF, 7))  # Its last bit is a 1, so I2C can STOP.
    await host.stop()
    bench.expect_steady("gate[0]", 0, since)
    await bench.expect_fields(**{kind: 0b01})


@test(port=["sink_error", "drain_high"])
async def one_comparator_is_ignored_in_pulses_shorter_than_blanking(
    bench: CornerBench, port: str
) -> None:
    await bench.ready(FBOEN=0)
    width = bench.blanking.shortest // 2
    bench.drive(**{port: bench.all})
    bench.dim(width, 20 * US + width)
    await bench.stays(3 * max(bench.short_verify.longest, bench.open_verify.longest), fltb_oe=0)
    bench.drive(**{port: 0})
    await bench.expect_fields(OC=0, SC=0)


async def _fold_back(bench: CornerBench) -> None:
    room = bench.short_verify.shortest - bench.foldback_min_on.longest
    bench.needs(room > TRANSFER + bench.sensing, "a short_verify well above foldback_min_on")
    await bench.ready(FLDBKEN=1)
    bench.drive(drain_high=bench.all)
    bench.light()
    await bench.until("foldback", bench.all, bench.foldback_min_on.longest + 2 * bench.sensing)


@test(field=["FLDBKEN", "STRSCFEN"])
async def clearing_either_enable_ends_foldback(bench: CornerBench, field: str) -> None:
    await _fold_back(bench)
    await bench.set(**{field: 0})
    await bench.until("foldback", 0, bench.latency)
    bench.expect_pins(gate=bench.all, fltb_oe=0)


@test(cause=list(SHUTDOWNS), during=["foldback", "back_off", "sleep", "write", "read"])
async def whatever_a_shutdown_interrupts_the_core_starts_afresh(
    bench: CornerBench, cause: str, during: str
) -> None:
    bench.needs_room_in_a_hold()
    host = bench.host
    if during == "foldback":
        await _fold_back(bench)
    elif during == "back_off":
        await bench.ready()
        bench.light()
        bench.set_knees({0: 5})
        await bench.expect_codes("fbo1", [1, 2, 3, 4, 5, 4], bench.now)
    elif during == "sleep":
        await bench.ready(SLEEP=1)
    else:
        istr = bench.registers["ISTR"]
        await (
            bench.begin_read("ISTR") if during == "read" else host.begin(bench.address << 1, istr)
        )
        await host.play(host.wave.bits(0xFF, 4))
    await bench.wait(bench.latency)
    bench.drive(**SHUTDOWNS[cause][0])
    await bench.wait(bench.latency)
    bench.light()
    await bench.stays(US, gate=0, foldback=0, fltb_oe=0, **dict.fromkeys(bench.fbos, 0))
    bench.light(False)
    bench.drive(drain_high=0)
    await bench.interrupt(cause)
    await bench.boot()
    if during in ("write", "read"):
        bench.expect("the rest of the byte", await host.play(host.wave.bits(0xFF, 4)), 0xF)
        await host.stop()
    await bench.ready()
    bench.light()
    await bench.expect_codes("fbo1", [1, 2], bench.now)
    bench.expect_pins(gate=bench.all, foldback=0, istr=0x7F)


@test(code=range(4))
async def every_optimizer_ramps_by_each_size_of_step(bench: CornerBench, code: int) -> None:
    """The larger steps go all the way to 255, of which 3 is a factor, and 2 and 4 are not."""
    up, down = DOWNSTEPS[code], UPSTEPS[code]
    await bench.ready(**dict.fromkeys(bench.steps, code))
    since = bench.now
    await bench.set(ICHKDIS=1)
    await bench.wait(bench.holds(5 if up < 3 else 88))
    if up >= 3:
        await bench.expect_registers(**{f"FBODAC{fbo[-1]}": 255 for fbo in bench.fbos})
    await bench.set(FBOEN=0)
    for fbo in bench.fbos:
        await bench.until(fbo, 0, bench.holds(bench.level(fbo) // down + 3))
        codes = [each.value for each in bench.device.changes(fbo, since)]
        top = max(codes, default=0)
        last = top if top == 255 else max(top // up, 4) * up
        bench.expect(fbo, codes, [*range(up, last, up), *range(last, 0, -down), 0])


@test(field=["SLEEP", "STREN"])
async def every_optimizer_recalibrates_and_ramps_down_when_it_has_no_work(
    bench: CornerBench, field: str
) -> None:
    bench.needs_room_in_a_hold()
    bench.needs(field == "SLEEP" or bench.options.idle_optimizer == "max_supply", "max_supply")
    await bench.ready()
    bench.light()
    bench.set_knees(dict.fromkeys(bench.strings, 5))
    since, codes = bench.now, [1, 2, 3, 4, 5, 4, 3, 2]
    await bench.expect_codes("fbo1", codes, since)
    bench.set_knees(dict.fromkeys(bench.strings, 255))
    await bench.until("fbo1", 3, bench.holds(bench.recalibration_holds + 2))
    await bench.set(**{field: int(field == "SLEEP")})
    for fbo in bench.fbos:
        await bench.until(fbo, 0, bench.holds(bench.level(fbo) + 2))
        seen = [each.value for each in bench.device.changes(fbo, since)]
        top = max(3, *seen[len(codes) :])
        bench.expect(fbo, seen, [*codes, *range(3, top), *range(top, -1, -1)])


@test()
async def every_gate_keeps_each_width_through_changes_of_duty_and_rate(bench: CornerBench) -> None:
    """The last whole periods at each setting are measured, which leaves time for D4."""
    await bench.ready()
    settings = [(1, 20), (6, 20), (19, 20), (14, 20), (14, 40), (14, 20), (300, 1000)]
    for rest, microseconds in ((True, settings), (False, settings[:1])):
        for pair in microseconds:
            width, period = (bench.clocks(-(-each * US // bench.clocks(1))) for each in pair)
            await bench.wait(-bench.now % bench.clocks(1))
            for _ in range(7):
                await bench.pulse(width, period)
            for string in bench.strings:
                changes = bench.device.changes(f"gate[{string}]", bench.now - 2 * period)
                bench.expect(f"changes of gate[{string}] in two periods", len(changes), 4)
                for this, then in pairwise(changes):
                    wanted, error = width if this.value else period - width, bench.width_error
                    what = f"gate[{string}] at {this.value}"
                    bench.expect_time(what, then.time - this.time, wanted - error, wanted + error)
        bench.light(rest)
        await bench.wait(period + bench.latency)
        await bench.stays(3 * period, gate=bench.all * rest)
        bench.light(False)
        await bench.wait(period)


@test()
async def sleep_and_stringen_switch_every_lit_gate(bench: CornerBench) -> None:
    await bench.ready()
    bench.light()
    await bench.until("gate", bench.all, 2 * bench.latency)
    await switch_off_and_on(bench, SLEEP=1, STREN=0)


async def switch_off_and_on(bench: Any, **off: int) -> None:
    """Fail unless each of these settings turns all gates off, and its undoing turns them on."""
    for name, value in off.items():
        await bench.set(**{name: value})
        await bench.stays(3 * US, gate=0)
        await bench.set(**{name: bench.all if name == "STREN" else 1 - value})
        await bench.stays(3 * US, gate=bench.all)
