"""Faults, optimizers, pairs, EEPROM and shutdown in the combinations that the bins ask for."""

from typing import Any

from ledcore_sim.models.msl216x.register_map import BLDACT
from ledcore_sim.timescale import US

from ..driver_bench import SHUTDOWNS, Span
from ..i2c import TIMINGS
from ..msl204x import corners as shared
from .bench import MSL216xBench, Value, test
from .video import edge, square_wave

MODES = {
    "engine": {},
    "direct": {"PWMDIRECT": 1, "PHADLYEN": 0},
    "phase_delay": {"PWMDIRECT": 1},
}


class _Direct(MSL216xBench):
    """What the MSL204x's tests ask of their own bench."""

    mask_hides, steps = False, ("INCRSTEP", "DECRSTEP")  # O8, O1
    foldback_min_on = Span(0, 0)  # O7

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.latency, self.width_error = self.seen_within, 0
        self.recalibration_holds = round(self.recalibration / self.hold)

    async def ready(self, **fields: Value) -> None:
        """Only the first strings are dealt out, which is quicker."""
        await self.direct(FBOSET=range(1, len(self.fbos) + 1), **fields)
        await self.settle()
        self.device.forget(*self.fbos[1:])

    def status_register(self, kind: str) -> str:
        return f"{kind}STAT0"


globals().update(
    _Direct.borrow(
        shared.masked_or_not_every_string_stays_off_until_a_read_or_a_shutdown,
        shared.a_fault_that_comes_in_a_read_outlasts_it_and_every_setting,
        shared.one_comparator_is_ignored_in_pulses_shorter_than_blanking,
        shared.clearing_either_enable_ends_foldback,
        shared.whatever_a_shutdown_interrupts_the_core_starts_afresh,
        shared.every_optimizer_ramps_by_each_size_of_step,
        shared.every_optimizer_recalibrates_and_ramps_down_when_it_has_no_work,
        shared.every_gate_keeps_each_width_through_changes_of_duty_and_rate,
    )
)


async def _light(bench: MSL216xBench) -> None:
    """Light every string in any mode. The engine starts a frame and stands still in it."""
    await bench.settle()
    bench.light()
    await edge(bench, bench.now + US, "phi_i", "gsc_i")
    await bench.until("gate", bench.all, bench.lag)


@test(mode=list(MODES))
async def settings_and_faults_turn_lit_gates_off_in_every_mode(
    bench: MSL216xBench, mode: str
) -> None:
    await bench.set(**MODES[mode], FBOEN=0, STRSCDLY=0)
    await _light(bench)
    await shared.switch_off_and_on(bench, SLEEP=1, STREN=0, PWMEN=0)
    for kind, argument in shared.KINDS.items():
        await bench.set(FEN=0)
        bench.drive(**{"sink_error" if kind == "OC" else "drain_high": 1})
        await bench.stays(3 * max(bench.open_verify.longest, bench.short_verify.longest), fltb_oe=0)
        bench.drive(sink_error=0, drain_high=0)
        await bench.set(FEN=bench.all)
        await bench.latch(**{argument: 1})
        await bench.stays(3 * US, gate=bench.all ^ 1, fltb_oe=1)
        await bench.expect_fields(**{kind: 1})


@test(IERRCONF=range(4))
async def only_pulses_that_outlast_ierrconf_raise_a_code(
    bench: MSL216xBench, IERRCONF: int
) -> None:
    await bench.direct(IERRCONF=IERRCONF, SETTLE=3)
    bench.needs(bench.hold > 2.5 * bench.sensing, "a step_hold of several times blanking")
    bench.dim(bench.blanking.shortest // 2, bench.sensing)
    await bench.stays(bench.holds(3), fbo1=0)
    bench.dim(bench.sensing, bench.sensing + US)
    await bench.expect_codes("fbo1", [1, 2], since=0)


@test(mode=list(MODES), forced=[0, 1])
async def a_search_forces_full_duty_in_every_mode_only_if_told_to(
    bench: MSL216xBench, mode: str, forced: int
) -> None:
    await bench.set(FBOEN=0, SETTLE=3, INITPWM=1 - forced, ACAL100=forced)
    bench.needs(bench.hold > 30 * US, "a step_hold above 15 us")
    await bench.set(**MODES[mode], STREN=1, GSCMUL=0, PWM=[10])
    await bench.settle()
    for port, period in (("gsc_i", US), ("phi_i", 20 * US)) if mode == "engine" else ():
        square_wave(bench, port, period)
    bench.dim(10 * US, 20 * US)
    bench.set_knees({0: 5})
    await bench.set(FBOEN=1)
    for codes in ([1, 2, 3, 4, 5, 4, 3, 2], [3, 4, 5, 6, 7, 6, 5, 4]):
        since = bench.now
        await bench.until("fbo1", codes[0], bench.recalibration + bench.holds(3))
        steps = await bench.expect_codes("fbo1", codes, since)
        bench.set_knees({0: 7})
        for start, end, steady in ((steps[0], steps[3], forced), (steps[5], steps[7], 0)):
            edges = [c for c in bench.device.changes("gate", start.time + US) if c.time < end.time]
            bench.expect(f"gate steady from code {start.value} to {end.value}", not edges, steady)


@test()
async def either_byte_of_any_pair_can_be_written_alone(bench: MSL216xBench) -> None:
    """GINT and ALTGINT are no pair, but go along."""
    names = ("GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "STR0SET", "PWM0", "ALTSTR0SET", "ALTPWM0")
    for name in (*names, "GINT"):
        low = bench.registers[name]
        held = list(bench.defaults[low : low + 2])
        for offset, data in ((0, [0x00, 0x00]), (1, [0xFF]), (0, [0xFF]), (1, [0x00])):
            await bench.host.transfer(bench.address, low + offset, *data)
            held[offset : offset + len(data)] = data
            kept = [byte & bench.layout.writable[low + n] for n, byte in enumerate(held)]
            bench.expect(name, await bench.host.transfer(bench.address, low, read=2), kept)


@test(cause=list(SHUTDOWNS))
async def a_shutdown_ends_a_frame_spares_a_store_and_restarts_a_boot_load(
    bench: MSL216xBench, cause: str
) -> None:
    """A code that is no command, given during the store, does not spoil it either."""
    bench.needs(bench.store_time.shortest > 150 * US, "a store_time above 170 us")
    if not bench.chip.spi:
        bench.i2c.wave.timing = TIMINGS["tightest"]  # Quick enough to read within a boot load.
    await _light(bench)
    await bench.write("ISTR", 0x55)
    await bench.begin_store(bench.registers["ISTR"], 0x55)
    await bench.write("E2CTRLSTA", 7)
    await bench.expect_fields(E2BUSY=1, E2ERR=1, RWCTRL=3)
    await bench.interrupt(cause)
    since = bench.now
    await bench.wait(25 * US)
    await bench.interrupt(cause)
    await bench.wait(2 * bench.latency)
    await bench.expect_registers(E2CTRLSTA=BLDACT)
    await bench.boot()
    await bench.expect_registers(E2CTRLSTA=0, ISTR=0x55)
    bench.expect_steady("gate", 0, since)
