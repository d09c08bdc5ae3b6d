"""The Verilog engine, with a memory that spares it from running through idle time twice.

A core is never still, because its prescalers count. But it is deterministic: from the same state
and with the same inputs, it does the same. So time is cut into equal strides. Of each one in which
no input and no watched output changed, the whole state before and after is kept. When the core
comes to one of those states again, byte for byte, it is given the later one without being run.
Nothing here knows what the state means, so nothing can be misjudged as idle.
"""

from collections import deque
from collections.abc import Callable, Collection, Mapping
from math import gcd
from operator import itemgetter

from ..chip import Chip
from ..engines.rtl import RtlEngine
from ..square_wave import SquareWave
from ..timescale import SECOND

_SHORTEST_STRIDE = 2000  # Cycles. Saving a state takes as long as some tens of them.
_MOST_BYTES = 32 << 20

State = tuple[int, bytes]  # The GSC line's level, which the core does not hold, and the core.


class SkippingEngine(RtlEngine):
    """One core, whose `advance` stops only for the `watched` outputs, and which has `gsc_i`.

    `rhythm` is a time in which its prescalers are likely to come round; a wrong one only makes it
    slow. With None, nothing is skipped. `skipped` is the time that has been.
    """

    def __init__(
        self,
        chip: Chip,
        watched: Collection[str],
        rhythm: float | None,
        notify: Callable[[str], None],
    ) -> None:
        self._gsc = 1
        self._gsc_edges: deque[int] = deque(maxlen=3)
        super().__init__(chip, 1, notify)
        self.skipped = 0
        self._watched = itemgetter(*watched)
        self._skips = rhythm is not None
        cycles = max(1, round((rhythm or 0) * self._hertz))
        shortest = cycles // gcd(cycles, 16)
        self._stride = shortest * -(-_SHORTEST_STRIDE // shortest)
        self._after: dict[State, State] = {}

    def drive(self, device: int, pins: Mapping[str, int]) -> None:
        if "gsc_i" in pins:
            pins = dict(pins)
            self._gsc = pins.pop("gsc_i")
            self._gsc_edges.append(self.now)
            self.feed_gsc(SquareWave(level=1 - self._gsc))
        super().drive(device, pins)

    def peek(self, device: int, address: int) -> int:
        """A read takes time, in which a running GSC goes on: else the copy would find it lost."""
        edges = self._gsc_edges
        if len(edges) < 3 or self.now - edges[-1] >= (period := edges[-1] - edges[0]):
            return super().peek(device, address)
        self.feed_gsc(SquareWave(edges[-1], period, self._gsc))
        value = super().peek(device, address)
        self.feed_gsc(SquareWave(level=1 - self._gsc))
        return value

    def advance(self, until: int) -> None:
        due = until * self._hertz // SECOND - self._cycle
        cycles = min(due, self._stride - self._cycle % self._stride)
        if cycles == self._stride and self._skips:
            state = self._gsc, self._cores.save()
            if state in self._after:
                self._skip(state, due // self._stride)
            elif self._run(cycles):
                if 2 * len(self._after) * len(state[1]) > _MOST_BYTES:
                    self._after.clear()
                self._after[state] = self._gsc, self._cores.save()
        elif self._run(cycles) and cycles == due:
            self.now = until
            return
        self.now = -(-self._cycle * SECOND // self._hertz)

    def _run(self, cycles: int) -> bool:
        """Return whether all `cycles` passed with no change of a watched output."""
        outputs = self.outputs[0]
        before = self._watched(outputs)
        while taken := self._cores.run(cycles):
            self._cycle += taken
            cycles -= taken
            if self._watched(outputs) != before:
                return False
        self._cycle += cycles
        return True

    def _skip(self, start: State, most: int) -> None:
        """Follow known strides, up to `most`, and leave out whole laps of any loop among them."""
        state, strides = start, 0
        while strides < most and state in self._after:
            state = self._after[state]
            strides += 1
            if state == start:
                strides = most - (most - strides) % strides
            elif strides > len(self._after):  # On a loop that does not pass `start`.
                break
        self._cores.load(state[1])
        self._cycle += strides * self._stride
        self.skipped += strides * self._stride * SECOND // self._hertz
