"""The PWM engine: frames, delays and widths, counted in GSC ticks."""

from heapq import heapify, heappop, heappush

from ..timers import NEVER
from . import register_map as regs
from .register_map import Stored

WIDEST = 4095
LONGEST_COUNT = 8191  # S8
_OFF, _ON = 0, 1  # in the order in which they act at one tick


class PwmEngine:
    """Drives `demand`, a mask, from `stored` and the level of `pwm`, which the owner sets.

    The owner calls `run` once GSC tick number `next_tick` has come.
    """

    def __init__(self, stored: Stored, strings: tuple[int, ...]) -> None:
        self.demand = self.pwm = 0
        self.next_tick = NEVER
        self._stored = stored
        self._strings = strings
        self._frame_start: int | None = None
        self._last_length: int | None = None
        self._next_start = NEVER
        self._next_is_zero = False
        self._widths: dict[int, int] = {}
        self._ends: dict[int, int] = {}  # the tick at which each lit string turns off
        self._agenda: list[tuple[int, int, int]] = []  # a heap of tick, action and string

    @property
    def counted_length(self) -> int:
        """GSCPCNT (S8)."""
        return min(self._last_length or 0, LONGEST_COUNT)

    def saturates(self) -> bool:
        """Return whether the selected registers make any width too large (S6)."""
        _, widths, intensity = self._selected()
        return intensity > 255 and any(
            self._stored.pair(widths + 2 * string) * intensity // 255 > WIDEST
            for string in self._strings
        )

    def start_frame_at(self, tick: int, *, zero: bool) -> None:
        """Take a PHI tick, after which `tick` is the first of GSC (W1)."""
        self._next_start = self.next_tick = tick
        self._next_is_zero |= zero

    def run(self, ticks: int) -> None:
        """Act on the GSC ticks whose numbers are below `ticks`."""
        if self._next_start < ticks:
            self._switch_before(self._next_start)
            self._start_frame(self._next_start, self._next_is_zero)
            self._next_start, self._next_is_zero = NEVER, False
        self._switch_before(ticks)
        self.next_tick = min(self._agenda[0][0] if self._agenda else NEVER, self._next_start)

    def _selected(self) -> tuple[int, int, int]:
        """Return the addresses of string 0's delay and width, and the intensity over 255 (W5)."""
        control = self._stored[regs.PWMCTRL0]
        if control & regs.ALTEN or (self.pwm and self._stored[regs.PWMCTRL1] & regs.EXTALTEN):
            delays, widths, gint = regs.ALTSTRSET, regs.ALTPWM, regs.ALTGINT
        else:
            delays, widths, gint = regs.STRSET, regs.PWM, regs.GINT
        intensity = self._stored[gint] + bool(control & regs.GINT_PLUS_1EN)
        return delays, widths, intensity if control & regs.GINTEN else 255

    def _start_frame(self, start: int, zero: bool) -> None:
        """Take the registers (W6), and plan the frame as if it had no end."""
        stored = self._stored
        control, phasing = stored[regs.PWMCTRL0], stored[regs.PWMCTRL1]
        if self._frame_start is not None:
            self._last_length = start - self._frame_start
        self._frame_start = start
        if not control & regs.OVRFLOEN or (zero and not control & regs.OVRFLOZEN):  # W3
            self.demand, self._ends = 0, {}
        carry = phasing & regs.PHOVRFLOEN and (phasing & regs.PHOVRFLOZEN or not zero)
        missed = (self._last_length or NEVER) if carry else NEVER
        delays, widths, intensity = self._selected()
        agenda = [(end, _OFF, string) for string, end in self._ends.items()]
        for string in self._strings:  # W2
            delay = stored.pair(delays + 2 * string) & regs.PHDLY if phasing & regs.PHADLYEN else 0
            self._widths[string] = min(stored.pair(widths + 2 * string) * intensity // 255, WIDEST)
            agenda.append((start + delay, _ON, string))
            if delay >= missed:  # W4
                agenda.append((start + delay - missed, _ON, string))
        heapify(agenda)
        self._agenda = agenda

    def _switch_before(self, limit: int) -> None:
        agenda, ends = self._agenda, self._ends
        while agenda and agenda[0][0] < limit:
            tick, action, string = heappop(agenda)
            if action == _ON:
                self.demand |= 1 << string
                ends[string] = tick + self._widths[string]
                heappush(agenda, (ends[string], _OFF, string))
            elif ends.get(string) == tick:
                self.demand &= ~(1 << string)
                del ends[string]
