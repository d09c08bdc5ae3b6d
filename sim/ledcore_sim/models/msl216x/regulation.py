"""The strings, their faults, and the optimizers that set their supplies."""

from collections.abc import Mapping

from ..msl204x_map import DOWNSTEPS, UPSTEPS
from ..optimizer import FULL_SCALE, Optimizer, Settings
from ..strings import Strings
from ..timers import NEVER
from . import register_map as regs
from .parts import SLOTS, Part
from .register_map import Stored
from .timers import Timers


class Regulation:
    """Switches `strings`, and keeps the value of each `fboN` port in `feedback`.

    The owner calls `run` at each event, and `settle` after that or any other change.
    """

    def __init__(self, part: Part, stored: Stored, timers: Timers, *, pass_through: bool) -> None:
        programmed = timers.programmed(stored)
        self._part = part
        self._stored = stored
        self._timers = timers
        self.feedback: dict[str, int] = {}
        self.strings = Strings(SLOTS, programmed)
        self.optimizers = [
            Optimizer(0, self._settings(), programmed, strings=0, pass_through=pass_through)
            for _ in range(part.optimizers)
        ]
        self.status = 0  # FBOSTATUS
        self._open_outputs = 0  # its FBOnOC bits
        self._fbi = [FULL_SCALE] * part.optimizers
        self._fbi_names = [f"fbi{n + 1}" for n in range(part.cascade_inputs)]
        self._sink_error = self._drain_high = 0
        self._forced = self._unassigned = self._checked_for_opens = 0
        self._demand = self._gathered_until = 0
        self._hold_ends = self._next = NEVER
        self._changed = True

    @property
    def faults(self) -> int:
        """The bits of FLTSTATUS for strings and optimizers (S9)."""
        return (
            (regs.STROCFLT if self.strings.opens else 0)
            | (regs.STRSCFLT if self.strings.shorts else 0)
            | (regs.FBOOCFLT if self._open_outputs else 0)
        )

    def clear_open_outputs(self) -> None:
        """Take a read of FLTSTATUS that reported FBOOCFLT (O6)."""
        self._open_outputs = 0

    def configure(self, now: int) -> None:
        """Take the registers' contents, and the strings' faults."""
        self._gather_evidence(now)
        stored, strings, settings = self._stored, self.strings, self._settings()
        strings.timers = timers = self._timers.programmed(stored)
        enables, checked = stored[regs.FLTEN], stored.pair(regs.FLTMASK)  # O8
        strings.detect_shorts = checked if enables & regs.STRSCFEN else 0
        strings.fold_back = bool(stored[regs.CONFIG] & regs.FLDBKEN)
        detect_opens = enables & regs.STROCFEN and not settings.ignore_errors
        self._checked_for_opens = checked if detect_opens else 0
        self._unassigned = 0
        for optimizer in self.optimizers:
            optimizer.strings, optimizer.timers = 0, timers
        for string in self._part.strings:  # O2
            fboset = stored.pair(regs.STRSET + 2 * string) >> regs.FBOSET_SHIFT
            if 1 <= fboset <= len(self.optimizers):
                self.optimizers[fboset - 1].strings |= 1 << string
            else:
                self._unassigned |= 1 << string
        for optimizer in self.optimizers:
            optimizer.configure(settings, self._usable())
        self._plan_hold(now)
        self._review()

    def take_inputs(self, now: int, inputs: Mapping[str, int]) -> None:
        """Take the comparators' levels and the cascade's codes."""
        sink_error = self._part.to_mask(inputs["sink_error"])
        drain_high = self._part.to_mask(inputs["drain_high"])
        if sink_error != self._sink_error or drain_high != self._drain_high:
            self._gather_evidence(now)
            self._sink_error, self._drain_high, self._changed = sink_error, drain_high, True
        grounded = inputs["fbi_grounded"]
        for n, name in enumerate(self._fbi_names):
            fbi = FULL_SCALE if grounded >> n & 1 else inputs[name]
            if fbi != self._fbi[n]:
                self._fbi[n] = fbi
                self._review()

    def run(self, now: int) -> None:
        """End a hold, if one is due."""
        if now < self._hold_ends:
            return
        self._gather_evidence(now)
        detect = self._stored[regs.FBOCTRL2] if self._stored[regs.FLTEN] & regs.FBOOCFEN else 0
        for n, optimizer in enumerate(self.optimizers):
            optimizer.end_hold(now, self._fbi[n])
            if optimizer.overran and detect & regs.FBO1OCEN << n:  # O6
                self._open_outputs |= regs.FBO1OC << n
            optimizer.overran = False
        self._plan_hold(now)
        self._review()

    def settle(self, now: int, demand: int, allowed: int) -> int:
        """Switch and judge the strings. Return the time of the next event."""
        strings = self.strings
        while (
            self._changed or now >= self._next or (demand | self._forced) & allowed != self._demand
        ):
            self._gather_evidence(now)
            self._demand, self._changed = (demand | self._forced) & allowed, False
            starved, wake = self._starved(now)
            shorts = strings.shorts
            opened = strings.update(now, self._demand, self._drain_high, starved)
            self._next = min(wake, strings.next_event(), self._hold_ends)
            if opened or strings.shorts != shorts:  # F4, F5
                for optimizer in self.optimizers:
                    if opened & optimizer.strings:
                        optimizer.restart()
                self.configure(now)
        return self._next

    def _settings(self) -> Settings:  # O1
        stored = self._stored
        return Settings(
            enabled=self._enabled(),
            ignore_errors=bool(stored[regs.FBOCTRL1] & regs.ICHKDIS),
            recalibrate=bool(stored[regs.FBOCTRL1] & regs.ACALEN),
            up_step=UPSTEPS[stored.two_bits(regs.FBOCTRL1, regs.DECRSTEP_SHIFT)],
            down_step=DOWNSTEPS[stored.two_bits(regs.FBOCTRL1, regs.INCRSTEP_SHIFT)],
            headroom=2 * stored.two_bits(regs.FBOCTRL0, regs.HDRMSTEP_SHIFT) + 1,
        )

    def _enabled(self) -> bool:
        stored = self._stored
        return bool(stored[regs.FBOCTRL2] & regs.FBOEN) and not stored[regs.CONFIG] & regs.SLEEP

    def _usable(self) -> int:
        return self._stored.pair(regs.STRINGEN) & ~(self.strings.opens | self.strings.shorts)

    def _plan_hold(self, now: int) -> None:  # O1
        hold, shift = (
            self.strings.timers.step_hold,
            self._timers.first_hold - self._timers.step_hold,
        )
        self._hold_ends = shift + (max(now - shift, 0) // hold + 1) * hold

    def _review(self) -> None:
        """Work out what follows from the optimizers' state (O3 to O5)."""
        control, watched = self._stored[regs.FBOCTRL1], self._usable() if self._enabled() else 0
        self.status, self._forced, self._changed = self._open_outputs, 0, True
        for n, optimizer in enumerate(self.optimizers):
            self.feedback[f"fbo{n + 1}"] = optimizer.output(self._fbi[n])
            if optimizer.strings & watched:
                self.status |= regs.FBO1ACT << n
            if optimizer.searching(self._fbi[n]):
                again = optimizer.calibrated
                self.status |= regs.FBOCAL if again else regs.FBOINITCAL
                if control & regs.ACAL100 if again else not control & regs.INITPWM:
                    self._forced |= optimizer.strings

    def _starved(self, now: int) -> tuple[int, int]:
        """Return the strings in error at full supply voltage, and when more can be (F4, O2)."""
        starved, wake = 0, NEVER
        if errors := self._sink_error & self._demand & self._checked_for_opens:
            supplies = [(each.strings, each.exhausted_from) for each in self.optimizers]
            for strings, since in (*supplies, (self._unassigned, self._timers.open_verify)):
                if since <= now:
                    starved |= errors & strings
                elif errors & strings:
                    wake = min(wake, since)
        return starved, wake

    def _gather_evidence(self, now: int) -> None:
        """Show the optimizers the time since the last call. Call it before anything changes."""
        if now > self._gathered_until:
            self._gathered_until = now
            if sensed := self.strings.sensed(now):
                for optimizer in self.optimizers:
                    optimizer.observe(sensed, self._sink_error)
