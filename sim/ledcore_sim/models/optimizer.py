"""The efficiency optimizer (EO) of 7.4. A higher code lowers the supply."""

from dataclasses import dataclass
from enum import Enum, auto

from .timers import NEVER, Timers

FULL_SCALE = 0xFF


@dataclass(frozen=True)
class Settings:
    """What the registers ask of an EO. As in 8.2.12, up and down refer to the supply's voltage."""

    enabled: bool
    ignore_errors: bool
    recalibrate: bool
    up_step: int
    down_step: int
    headroom: int


class _Goal(Enum):
    HIGHEST_SUPPLY = auto()
    LOWEST_SUPPLY = auto()
    REGULATION = auto()


class Optimizer:
    """One EO, in charge of the strings whose bits are set in `strings`. It starts at `now`.

    `exhausted_from` is when it will have stood at code 0 for `open_verify` (F4). `overran` is
    set when a calibration would raise the code beyond full scale, and the owner clears it. The
    owner may also replace `timers`, and `strings` before it calls `configure`.
    """

    def __init__(
        self, now: int, settings: Settings, timers: Timers, *, strings: int, pass_through: bool
    ) -> None:
        self.strings = strings
        self.code = 0
        self.overran = False
        self.exhausted_from = now + timers.open_verify
        self._settings = settings
        self.timers = timers
        self._pass_through = pass_through
        self._watching = True
        self._goal = _Goal.REGULATION
        self.restart()

    def restart(self) -> None:
        """Begin a first calibration from the present code, with no evidence (E7)."""
        self._sensed = self._error = 0
        self._calibrating = True
        self._still_to_back_off = 0
        self._settling = False
        self._holds_since_calibrated: int | None = None

    def configure(self, settings: Settings, usable: int) -> None:
        """Take the settings, and the strings that are enabled and have no fault."""
        self._settings = settings
        self._watching = bool(usable & self.strings)
        if settings.enabled and settings.ignore_errors:
            goal = _Goal.LOWEST_SUPPLY  # E7
        elif settings.enabled and self._watching:
            goal = _Goal.REGULATION
        else:
            goal = _Goal.HIGHEST_SUPPLY  # E6
        if goal is not self._goal:
            self._goal = goal
            self.restart()

    def observe(self, sensed: int, sink_error: int) -> None:
        """Note levels that were present for a part of this hold."""
        self._sensed |= sensed & self.strings
        self._error |= sensed & self.strings & sink_error

    def end_hold(self, now: int, fbi: int) -> None:
        """Act on the evidence of the hold (E1). A grounded `fbi` is given as `FULL_SCALE`."""
        if self._goal is _Goal.HIGHEST_SUPPLY:
            self._move(now, -self._settings.up_step)
        elif self._goal is _Goal.LOWEST_SUPPLY:
            self._move(now, self._settings.down_step)
        else:
            self._regulate(now, in_control=self.code <= fbi)  # E9
        self._sensed = self._error = 0

    def output(self, fbi: int) -> int:
        """Return the code on FBO (E8, E10). A grounded `fbi` is given as `FULL_SCALE`."""
        if fbi < self.code or (self._pass_through and not self._watching):
            return fbi
        return self.code

    @property
    def calibrated(self) -> bool:
        """Whether the first calibration is over."""
        return self._holds_since_calibrated is not None

    def searching(self, fbi: int) -> bool:
        """Return whether a calibration is under way and free to raise the code."""
        free = self.code < FULL_SCALE and self.code <= fbi
        return self._goal is _Goal.REGULATION and self._calibrating and free

    def _regulate(self, now: int, *, in_control: bool) -> None:
        first, due = True, False
        if self._holds_since_calibrated is not None:
            self._holds_since_calibrated += 1
            first, due = False, self._holds_since_calibrated % self.timers.recalibration_holds == 0
        if self._still_to_back_off > 0:
            self._back_off(now)
        elif self._settling:
            self._settling = False
        elif not self._error:
            if due and self._settings.recalibrate:  # E5
                self._calibrating = True
            if self._calibrating and self._sensed and in_control:  # E2
                self.overran |= self.code == FULL_SCALE
                self._move(now, self._settings.down_step if first else 1)
        elif self.code > 0:  # E3, E4
            self._calibrating, self._settling = False, True
            self._still_to_back_off = self._settings.headroom
            self._back_off(now)

    def _back_off(self, now: int) -> None:
        self._move(now, -self._settings.up_step)
        self._still_to_back_off -= self._settings.up_step
        if self._still_to_back_off <= 0 and self._holds_since_calibrated is None:
            self._holds_since_calibrated = 0  # E5: this was the first calibration's last step

    def _move(self, now: int, step: int) -> None:
        self.code = min(max(self.code + step, 0), FULL_SCALE)
        if self.code:
            self.exhausted_from = NEVER
        elif self.exhausted_from == NEVER:
            self.exhausted_from = now + self.timers.open_verify
