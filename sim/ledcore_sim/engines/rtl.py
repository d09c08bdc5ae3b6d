"""The engine that runs the generated Verilog, cycle by cycle."""

from collections.abc import Callable, Mapping

from ..chip import Chip
from ..square_wave import SquareWave
from ..timescale import SECOND
from .native import NativeCores, load_library
from .readback import SETTLING_CYCLES, Readback

_LONGEST_RUN = 1 << 16  # Cycles without a return to Python, which alone can see Ctrl-C.


class RtlEngine:
    """An `Engine` whose clock rises at whole multiples of its period, rounded up to picoseconds."""

    def __init__(self, chip: Chip, devices: int, notify: Callable[[str], None]) -> None:
        library = load_library(chip, notify)
        self._cores = NativeCores(library, chip, devices)
        self._readback = Readback(library, chip)
        self._hertz = round(chip.options.clock)
        self._cycle = 0
        self.now = 0
        self.outputs = self._cores.outputs
        idle = chip.idle_bus | {"phi_i": 1} if chip.has_sync else chip.idle_bus
        for reset in 1, 0:
            for device in range(devices):
                self.drive(device, {"rst": reset, **idle})
            self._cores.run_through(SETTLING_CYCLES)

    def drive(self, device: int, pins: Mapping[str, int]) -> None:
        self._cores.drive(device, pins)

    def feed_gsc(self, source: SquareWave | int) -> None:
        self._cores.feed_gsc(source, self.now, self._cycle)

    def advance(self, until: int) -> None:
        due = until * self._hertz // SECOND - self._cycle
        cycles = min(due, _LONGEST_RUN)
        changed_after = self._cores.run(cycles)
        self._cycle += changed_after or cycles
        early = changed_after or cycles < due
        self.now = -(-self._cycle * SECOND // self._hertz) if early else until

    def peek(self, device: int, address: int) -> int:
        return self._readback.read(self._cores, device, address)
