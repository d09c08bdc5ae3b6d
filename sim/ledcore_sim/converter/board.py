"""Everything analog around a MAX16838's core. Times are picoseconds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..board import MSL204X, LedString
from ..board.components import ROOM_TEMPERATURE
from ..board.load import Load
from ..timescale import SECOND, US
from . import datasheet as sheet
from .amplifier import ErrorAmplifier
from .components import Components
from .power_stage import PowerStage

_SINK = replace(MSL204X, headroom=sheet.SINK_DROPOUT)  # A load's operating point needs no more.
_LONGEST_STEP = 50 * US  # With no switching, the amplifier and the comparators are read this often.
_NEAR_ENOUGH = 0.2e-3  # Volts on CS: a nanosecond or two of its rise.
_TOP_STEP = 63


class ConverterBoard:
    """`pins` holds the core's comparator inputs, and is brought up to date by `drive`.

    The moments at which CS crosses COMP and the current limit are worked out ahead. The other
    comparators are read at the end of each step. After changing `stage.v_in`, `die_temperature`,
    `enabled` or one of `loads`, call `refresh`.
    """

    def __init__(
        self, components: Components, strings: Sequence[LedString], frequency: float
    ) -> None:
        self.now = 0
        self.stage = PowerStage(components)
        self.amplifier = ErrorAmplifier(components)
        self.loads = [Load(string, _SINK) for string in strings]
        self.die_temperature = ROOM_TEMPERATURE
        self.enabled = True
        self.pins = {"en": 0, "uvlo": 1, "over_voltage": 0}
        self.points = [(0.0, 0.0)] * 2  # The voltage on each OUT pin, and the current into it.
        self.headroom = 0.0  # What the minimum-voltage detector gives.
        self.ov = 0.0
        self.jumps = 0  # Counts the moments at which the OUT pins or COMP may have jumped.
        self._components = components
        self._slope = sheet.SLOPE_PER_CYCLE * frequency
        self._divider = components.r1_ov + components.r2_ov
        self._outputs: dict[str, int] = {}
        self._pulse_began = 0
        self._pulse_ends_at = 0.0  # COMP, as it was when the pulse began.
        self._to_peak = self._to_limit = 0.0
        self.refresh()

    def refresh(self) -> None:
        """Take in a change on the board."""
        parts, v_in, pins = self._components, self.stage.v_in, self.pins
        cfb = _divided(v_in, parts.r1_cfb, parts.r2_cfb) if parts.r1_cfb else sheet.CFB_THRESHOLD
        for load in self.loads:
            load.drive = min(cfb / sheet.CFB_THRESHOLD, 1.0)
            load.refresh()
        en = _divided(v_in, parts.r1_en, parts.r2_en) if self.enabled else 0.0
        pins["en"] = int(en > sheet.EN_THRESHOLD - pins["en"] * sheet.EN_HYSTERESIS)
        pins["uvlo"] = int(v_in < sheet.UVLO_THRESHOLD - (1 - pins["uvlo"]) * sheet.UVLO_HYSTERESIS)
        pins["temp_trip"] = int(self.die_temperature > sheet.TRIP_TEMPERATURE)
        pins["temp_warm"] = int(self.die_temperature > sheet.RESUME_TEMPERATURE)
        if self._outputs:
            self.jumps += 1
            self._sense_output(0.0)

    def drive(self, outputs: Mapping[str, int]) -> None:
        """Take the core's outputs."""
        stage, known = self.stage, self._outputs
        known["ndrv"] = outputs["ndrv"]
        if known != outputs:
            known.update(outputs)
            self.jumps += 1
            self._sense_output(0.0)
        if outputs["ndrv"] and not stage.switch_on:
            self._pulse_began, self._pulse_ends_at = self.now, self.amplifier.comp
        stage.switch_on = bool(outputs["ndrv"])
        self._sense_switch()

    def next_change(self) -> int:
        """Return the time by which `advance` must be called."""
        stage, r_cs = self.stage, self._components.r_cs
        seconds = stage.longest_step()
        if stage.switch_on:
            if not self.pins["peak_current"]:
                seconds = min(seconds, stage.time_to_rise(self._to_peak / r_cs, self._slope / r_cs))
            if not self.pins["current_limit"]:
                seconds = min(seconds, stage.time_to_rise(self._to_limit / r_cs))
        return self.now + math.floor(min(seconds * SECOND, _LONGEST_STEP)) + 1

    def advance(self, now: int) -> None:
        """Move on to `now`, which is no later than `next_change()`."""
        seconds, self.now = (now - self.now) / SECOND, now
        self.stage.advance(seconds)
        self._sense_output(seconds)

    def _sense_switch(self) -> None:
        """The slope ramp starts with the pulse and ends with it."""
        if self.stage.switch_on:
            cs = self.stage.current * self._components.r_cs
            ramp = self._slope * (self.now - self._pulse_began) / SECOND
            self._to_peak, self._to_limit = self._pulse_ends_at - cs - ramp, sheet.CS_LIMIT - cs
        else:
            self._to_peak, self._to_limit = self.amplifier.comp, sheet.CS_LIMIT
        self.pins["peak_current"] = int(self._to_peak <= _NEAR_ENOUGH)
        self.pins["current_limit"] = int(self._to_limit <= _NEAR_ENOUGH)

    def _sense_output(self, seconds: float) -> None:
        """Work out all that follows from the output voltage, `seconds` after the last time."""
        outputs, pins, voltage = self._outputs, self.pins, self.stage.voltage
        sinks, in_loop = outputs["sink_on"], outputs["in_loop"]
        (out1, current1), (out2, current2) = self.points = [
            self.loads[0].operating_point(voltage, bool(sinks & 1)),
            self.loads[1].operating_point(voltage, bool(sinks & 2)),
        ]
        self.stage.load = current1 + current2 + voltage / self._divider
        self.ov = voltage * self._components.r1_ov / self._divider
        self.headroom = out1 if in_loop == 1 else out2 if in_loop == 2 else min(out1, out2)

        threshold = sheet.OV_THRESHOLD - pins["over_voltage"] * sheet.OV_HYSTERESIS
        pins["over_voltage"] = int(self.ov > threshold)
        pins["out_regulated"] = (out1 >= sheet.OUT_REFERENCE) | (out2 >= sheet.OUT_REFERENCE) << 1
        pins["out_low"] = (out1 < sheet.OUT_LOW) | (out2 < sheet.OUT_LOW) << 1
        gap = out1 - out2
        pins["short_level1"] = (gap > sheet.SHORT_LEVEL1) | (-gap > sheet.SHORT_LEVEL1) << 1
        pins["short_level2"] = (gap > sheet.SHORT_LEVEL2) | (-gap > sheet.SHORT_LEVEL2) << 1

        step = outputs["soft_start"]
        if not step or not in_loop:  # Off, just restarted, or with nothing left to light.
            self.amplifier.discharge()
        elif outputs["comp_hold"]:
            self.amplifier.follow(0.0, seconds)
        elif outputs["ov_regulate"] or not outputs["soft_start_done"]:
            reference = sheet.OV_SHARE * sheet.OV_THRESHOLD * step / _TOP_STEP
            self.amplifier.follow(reference - self.ov, seconds)
        else:
            self.amplifier.follow(sheet.OUT_REFERENCE - self.headroom, seconds)


def _divided(volts: float, top: float | None, bottom: float | None) -> float:
    return volts * bottom / (top + bottom) if top and bottom else volts
