"""From PHI, GSC and the PWM input to the strings that they ask to be on."""

from collections.abc import Mapping

from ..dimmer import PhaseShiftDimmer
from ..timers import NEVER
from . import register_map as regs
from .parts import SLOTS
from .pwm_engine import PwmEngine
from .register_map import Stored
from .sync_monitor import SyncMonitor
from .time_base import TimeBase

EVERY_STRING = (1 << SLOTS) - 1


class Dimming:
    """`demand` is the mask of strings that dimming wants on, and `allowed` of those it lets be.

    The owner calls `run` before any change and at each event, and `settle` afterwards.
    """

    def __init__(self, stored: Stored, strings: tuple[int, ...], longest_period: int) -> None:
        self.demand = self.allowed = 0
        self.time_base = TimeBase(self._phi_tick, longest_period)
        self.monitor = SyncMonitor(self.time_base, longest_period)
        self.engine = PwmEngine(stored, strings)
        self._stored = stored
        self._longest_period = longest_period
        self._spreader: PhaseShiftDimmer | None = None
        self._phi = self._gsc = self._pwm = self._enabled = 0
        self._direct = self._gated = self._saturated = False

    @property
    def status(self) -> int:
        """PWMSTATUS."""
        return self.monitor.status | regs.GINTMULERR * self._saturated

    def clear_status(self, reported: int) -> None:
        """Take a read of PWMSTATUS (S7)."""
        self.monitor.clear_status(reported)
        if reported & regs.GINTMULERR:
            self._saturated = self.engine.saturates()

    def start(self, inputs: Mapping[str, int]) -> None:
        """Take the levels that the pins start with, which are no edges (T2)."""
        self._phi, self._gsc = inputs["phi_i"], inputs["gsc_i"]
        self._pwm = self.engine.pwm = inputs["pwm"]

    def configure(self, now: int) -> None:
        """Take the registers' contents."""
        stored = self._stored
        control = stored[regs.PWMCTRL0]
        awake = control & regs.PWMEN and not stored[regs.CONFIG] & regs.SLEEP
        self._enabled = stored.pair(regs.STRINGEN) if awake else 0  # W8
        self._direct = bool(control & regs.PWMDIRECT)
        self._gated = bool(control & regs.PWMGLBLEN) and not self._direct
        if not (self._direct and stored[regs.PWMCTRL1] & regs.PHADLYEN):
            self._spreader = None
        elif self._spreader is None:  # W9
            longest = self._longest_period
            self._spreader = PhaseShiftDimmer(self._pwm, strings=SLOTS, longest_period=longest)
        self._saturated |= self.engine.saturates()
        self.monitor.configure(now, stored)
        self.time_base.configure(now, stored)

    def take_inputs(self, now: int, inputs: Mapping[str, int]) -> None:
        """Act on edges of the pins. PHI comes before GSC (W1)."""
        if inputs["pwm"] != self._pwm:
            self._pwm = self.engine.pwm = inputs["pwm"]
            self._saturated |= self.engine.saturates()
            if self._spreader:
                self._spreader.drive(now, self._pwm)
        if inputs["phi_i"] != self._phi:
            self._phi = inputs["phi_i"]
            self.time_base.phi_pin_moved(now, self._phi)
        if inputs["gsc_i"] != self._gsc:
            self._gsc = inputs["gsc_i"]
            self.time_base.gsc_pin_moved(now, self._gsc)

    def run(self, now: int) -> None:
        """Move on to `now`."""
        self.time_base.run(now)
        if self._spreader:
            self._spreader.run(now)

    def settle(self, now: int) -> int:
        """Bring `demand` and `allowed` up to date. Return the time of the next event."""
        base, engine = self.time_base, self.engine
        if engine.next_tick < base.gsc_ticks:
            engine.run(base.gsc_ticks)
        wake = min(base.next_event(), self.monitor.settle(now))
        if engine.next_tick < NEVER:
            wake = min(wake, base.time_of(engine.next_tick))
        if self._spreader:
            self.demand, wake = self._spreader.demand, min(wake, self._spreader.next_event())
        else:
            self.demand = EVERY_STRING * self._pwm if self._direct else engine.demand
        self.allowed = 0 if self.monitor.dark or (self._gated and not self._pwm) else self._enabled
        return wake

    def _phi_tick(self, now: int, gsc_ticks: int, at_edge: bool) -> None:
        self.engine.start_frame_at(gsc_ticks, zero=at_edge)
        self.monitor.phi_tick(now, gsc_ticks, at_edge)
