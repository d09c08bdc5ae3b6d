"""The MSL204x's tests of dimming, faults and optimizers, wherever its rulings apply unchanged."""

from typing import Any

from ledcore_sim.models import msl204x_map as regs

from ..driver_bench import Span
from ..msl204x import cascade, dimming, faults, optimizer, status
from ..msl204x.bench import ALL, CONFIG, FBO_OF
from .bench import Fields, MSL216xBench
from .fields import FIELDS

_CONFIG_BITS = ("SLEEP", "FLDBKEN", "STRSCFEN", "STROCFEN", "I2CTOEN", "FBOEN")
_FLTSTATUS_BITS = ("FLTBDRV", "STRSCFLT", "STROCFLT")
_FIELD_OF = {"OCSTAT": "OC", "SCSTAT": "SC"}


class AsMSL2041(MSL216xBench):
    """Four strings that follow `pwm`, two to an optimizer, behind the MSL2041's register names."""

    foldback_min_on = Span(0, 0)  # O7

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.latency = self.seen_within
        self.recalibration_holds = round(self.recalibration / self.hold)

    async def reset(self, device: int = 0, **inputs: int) -> None:
        self.needs("fbi2" not in inputs or self.chip.cascade_inputs > 1, "a second FBI")
        inputs["fbi_grounded"] = inputs.get("fbi_grounded", self.grounded) & self.grounded
        await super().reset(device, **inputs)
        await self.set(STREN=ALL, STRSCDLY=4, FLDBKEN=0, FBOOCFEN=0)
        await self.direct(FBOSET=[int(fbo[-1]) for fbo in FBO_OF])
        await self.settle()
        self.device.forget("fbo2")  # It had no strings until now (E10).

    async def write(self, register: str, *data: int) -> None:
        value, fields = data[0], Fields()
        if register == "CONFIG":
            fields |= {bit: int(value & getattr(regs, bit) > 0) for bit in _CONFIG_BITS}
        elif register == "FBOCTRL":  # O1
            fields |= {"INCRSTEP": value >> 6, "DECRSTEP": value >> 4 & 3}
            fields |= {"ACALEN": value >> 1 & 1, "ICHKDIS": value & 1}
        else:
            fields[{"STRINGEN": "STREN"}[register]] = value
        changed = {
            n: v for n, v in fields.items() if n == "STREN" or v != FIELDS[n].get(self.written)
        }
        await self.set(**changed)

    async def read(self, register: str) -> int:
        if register == "FLTSTATUS":
            bits = zip(_FLTSTATUS_BITS, await self.get(*_FLTSTATUS_BITS), strict=True)
            return sum(getattr(regs, name) * value for name, value in bits)
        return (await self.get(_FIELD_OF.get(register, register)))[0]

    async def stop_optimizers(self, config: int = CONFIG) -> None:
        await self.write("CONFIG", config & ~regs.FBOEN)
        await self.wait_till(self.booted + self.open_verify.longest + self.latency)


globals().update(
    AsMSL2041.borrow(
        dimming.each_gate_follows_its_input_down_to_one_clock,
        dimming.dimming_reaches_5000_to_1_at_both_ends,
        dimming.a_steady_input_gives_steady_gates,
        dimming.stringen_switches_each_string,
        dimming.sleep_holds_every_gate_off,
        dimming.bus_traffic_does_not_disturb_dimming,
        faults.an_open_waits_for_its_own_optimizer,
        faults.an_open_starts_a_first_calibration,
        faults.the_comparators_of_dark_strings_are_ignored,
        faults.pulses_shorter_than_blanking_find_no_fault,
        faults.faults_are_found_at_the_least_duty_above_blanking,
        faults.one_sensed_low_starts_the_verification_again,
        faults.suspicion_outlasts_darkness,
        faults.strscfen_stops_short_detection_and_foldback,
        faults.open_detection_can_be_stopped,
        faults.foldback_lasts_as_long_as_suspicion_in_an_old_pulse,
        status.reading_a_status_clears_it_and_lights_its_strings,
        status.each_status_clears_only_itself,
        status.a_lasting_short_is_verified_anew,
        status.a_lasting_open_is_verified_anew,
        status.only_a_read_or_a_reset_clears_a_fault,
        optimizer.calibration_climbs_to_the_knee_and_backs_off_three_codes,
        optimizer.a_lasting_error_backs_off_again_after_a_settling_hold,
        optimizer.a_brief_error_anywhere_in_a_hold_counts,
        optimizer.an_error_in_the_settling_hold_is_ignored,
        optimizer.the_code_saturates_at_255,
        optimizer.a_back_off_saturates_at_0,
        optimizer.darkness_and_narrow_pulses_hold_the_code,
        optimizer.one_dark_string_does_not_block_the_other,
        optimizer.a_supply_that_starts_slowly_is_still_calibrated,
        optimizer.recalibration_follows_the_knee_one_code_at_a_time,
        optimizer.without_acalen_there_is_no_recalibration,
        optimizer.a_stopped_optimizer_ramps_down_and_then_calibrates_again,
        optimizer.ichkdis_ramps_to_255_whatever_the_strings_do,
        optimizer.ichkdis_does_not_move_a_stopped_optimizer,
        cascade.an_optimizer_above_its_fbi_waits_for_it,
        cascade.an_optimizer_with_no_string_does_as_idle_optimizer_says,
    )
)
