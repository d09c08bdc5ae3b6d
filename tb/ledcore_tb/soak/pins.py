"""The core under test, compiled with the virtual board's clock loop, at its ports."""

import ctypes
import weakref
from importlib.resources import files
from pathlib import Path

from ledcore.parts.core import Core
from ledcore_sim.engines.compiler import compile_library

from ..harness import clock_period

# Bits of the lines that `Pins.hold` takes. Bits 0 and up are SCL and SDA, or SCK, MOSI and CSB.
SPIKES = {"SCL": 1 << 2, "SDA": 1 << 3, "both lines": 3 << 2}  # These invert the core's inputs.
SHUTDOWNS = {"rst": 1 << 4, "en": 1 << 5, "heat": 1 << 6}  # P1
# Bits of what it returns. `istr` is the byte above them.
DRIVES, PULLS_LOW = 1 << 0, 1 << 1


def build(core: Core, verilog: str) -> Path:
    """Compile `verilog`, which has the ports of `core`, unless the cache has it."""
    ports = {port.name for port in core.ports()}
    straps = [name for name in ("fbi_grounded", "addr") if name in ports]
    loop = [
        "#define HAS_SPI" if "sck" in ports else "",
        f"#define INPUTS(X) {' '.join(f'X({name})' for name in straps)}",
        f"#define INPUT_COUNT {len(straps)}\n#define OUTPUTS(X)\n#define OUTPUT_COUNT 0",
        files("ledcore_sim.engines").joinpath("clock_loop.cpp").read_text(),
        files(__package__).joinpath("pins.cpp").read_text(),
    ]
    return compile_library(verilog, "\n".join(loop), lambda _: None)


class Pins:
    """A core as it powers up. Inputs that `hold` does not set are 0, apart from the straps."""

    def __init__(self, library: Path, clock: float, *, fbi_grounded: int, addr: int) -> None:
        self.now = 0
        self.period = clock_period(clock)
        self.outputs = 0
        code, pointer = ctypes.CDLL(str(library)), ctypes.c_void_p
        code.cores_new.restype, code.cores_free.argtypes = pointer, [pointer]
        code.cores_hold.argtypes = [pointer, ctypes.c_uint32, ctypes.c_int64]
        self._hold = code.cores_hold
        self._straps = (ctypes.c_uint32 * 2)(fbi_grounded, addr)
        self._handle = code.cores_new(self._straps, 1)
        weakref.finalize(self, code.cores_free, self._handle)

    @property
    def istr(self) -> int:
        return self.outputs >> 8

    def hold(self, lines: int, until: int) -> None:
        """Set the inputs, and run the clock up to a time in picoseconds."""
        cycles = until // self.period - self.now // self.period
        self.now, self.outputs = until, self._hold(self._handle, lines, cycles)
