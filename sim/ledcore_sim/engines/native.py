"""Python's handle on the compiled clock loop."""

import ctypes
import weakref
from collections.abc import Callable, Hashable, Mapping
from importlib.resources import files

from ledcore.export.verilog import core_to_verilog

from .. import toolchain
from ..chip import Chip
from ..square_wave import SquareWave
from .compiler import compile_library

_loaded: dict[Hashable, ctypes.CDLL] = {}


def load_library(chip: Chip, notify: Callable[[str], None]) -> ctypes.CDLL:
    """Generate and compile `chip`, or find it in the cache, and load it."""
    key = chip.name, chip.options
    if key not in _loaded:
        _loaded[key] = _load(chip, notify)
    return _loaded[key]


def _load(chip: Chip, notify: Callable[[str], None]) -> ctypes.CDLL:
    try:
        toolchain.verilator()
    except toolchain.MissingTool as missing:
        raise toolchain.MissingTool(f"{missing}; or use --engine model") from None
    ports = "#define HAS_GSC\n" * chip.has_sync
    for kind, names in ("INPUT", chip.inputs), ("OUTPUT", chip.outputs):
        ports += f"#define {kind}S(X) {' '.join(f'X({name})' for name in names)}\n"
        ports += f"#define {kind}_COUNT {len(names)}\n"
    loop = files(__package__).joinpath("clock_loop.cpp").read_text()
    verilog = core_to_verilog(chip.core)
    library = ctypes.CDLL(str(compile_library(verilog, ports + loop, notify)))
    pointer = ctypes.c_void_p
    library.cores_new.argtypes, library.cores_new.restype = [pointer, ctypes.c_int], pointer
    library.cores_free.argtypes = [pointer]
    library.cores_run.argtypes = [pointer, ctypes.c_int64]
    library.cores_run.restype = ctypes.c_int64
    library.cores_save.argtypes = library.cores_load.argtypes = [pointer, pointer, ctypes.c_size_t]
    library.cores_save.restype = ctypes.c_size_t
    library.cores_answer.argtypes = [pointer, ctypes.c_int]
    library.cores_answer.restype = ctypes.c_bool
    library.cores_feed_gsc.argtypes = [pointer, ctypes.c_int, ctypes.c_bool, *[ctypes.c_int64] * 4]
    library.cores_copy.argtypes = [pointer, ctypes.c_int, pointer, ctypes.c_int]
    return library


class NativeCores:
    """Verilated cores that share a clock. Time here is counted in cycles."""

    def __init__(self, library: ctypes.CDLL, chip: Chip, count: int) -> None:
        self.outputs = [dict.fromkeys(chip.outputs, 0) for _ in range(count)]
        self.gsc_leader: int | None = None
        self._library = library
        self._has_spi = chip.has_spi
        self._hertz = round(chip.options.clock)
        self._column = {name: column for column, name in enumerate(chip.inputs)}
        pins = (ctypes.c_uint32 * (len(chip.inputs) + len(chip.outputs)) * count)()
        self._rows = list(pins)
        self._handle = library.cores_new(pins, count)
        weakref.finalize(self, library.cores_free, self._handle)

    def drive(self, device: int, pins: Mapping[str, int]) -> None:
        """Set inputs for the next clock edge. An SPI shifter acts on them at once."""
        row = self._rows[device]
        for name, value in pins.items():
            row[self._column[name]] = value
        if self._has_spi and self._library.cores_answer(self._handle, device):
            self._read_outputs()

    def feed_gsc(self, source: SquareWave | int, now: int, cycle: int) -> None:
        """See `Engine.feed_gsc`. `cycle` clock edges have passed by `now`, in picoseconds."""
        self.gsc_leader, wave = (
            (source, SquareWave()) if isinstance(source, int) else (None, source)
        )
        leader = -1 if self.gsc_leader is None else self.gsc_leader
        level = wave.at(now)
        toggle = wave.next_edge(now, 1 - level) if wave.period else 0
        self._library.cores_feed_gsc(
            self._handle, leader, level, self._hertz, cycle, toggle, round(wave.period / 2)
        )

    def run(self, cycles: int) -> int:
        """Run up to `cycles`. Return how many it took for an output to change, or 0 if none did."""
        taken: int = self._library.cores_run(self._handle, cycles)
        if taken:
            self._read_outputs()
        return taken

    def run_through(self, cycles: int) -> None:
        """Run `cycles`, whatever the outputs do."""
        while taken := self.run(cycles):
            cycles -= taken

    def level(self, device: int, port: str) -> int:
        """Return an input."""
        return int(self._rows[device][self._column[port]])

    def become(self, other: "NativeCores", *devices: int) -> None:
        """Make the cores copies of `other`'s `devices`, pins and all. Give GSC's leader last."""
        for slot, device in enumerate(devices):
            self._library.cores_copy(self._handle, slot, other._handle, device)
            self._rows[slot][:] = other._rows[device][:]
        self._read_outputs()

    def save(self) -> bytes:
        """Return the first core's whole state, with the inputs that it will see next."""
        size = self._library.cores_save(self._handle, None, 0)
        state = ctypes.create_string_buffer(size)
        self._library.cores_save(self._handle, state, size)
        return state.raw

    def load(self, state: bytes) -> None:
        """Give the first core a state that `save` returned."""
        self._library.cores_load(self._handle, state, len(state))
        self._read_outputs()

    def _read_outputs(self) -> None:
        for outputs, row in zip(self.outputs, self._rows, strict=True):
            outputs.update(zip(outputs, row[len(self._column) :], strict=True))
