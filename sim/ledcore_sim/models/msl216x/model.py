"""The model as its caller sees it."""

from ledcore.errors import either
from ledcore.parts.msl216x.options import Options

from ...square_wave import STOPPED, SquareWave
from ..pin_model import PinModel
from .core import Core, reset_outputs
from .eeprom import SIZE
from .parts import PARTS
from .register_map import layout
from .timers import Timers


class MSL216xModel(PinModel):
    """The digital core of `part`. `eeprom` is the EEPROM's content, which no reset touches.

    `sda_i` is the line, so the caller feeds `sda_oe` back into it. Edges of `phi_i` and `gsc_i`
    are simultaneous (W1) if they come in one call of `drive`.

    Without `gsc_edges`, `gsc_o` stays 0 and an internal GSC costs no events, however fast it is.
    `feed_gsc` does the same for an external one.
    """

    _core: Core

    def __init__(
        self, part: str, options: Options, timers: Timers | None = None, *, gsc_edges: bool = True
    ) -> None:
        if part not in PARTS:
            raise ValueError(f"part {part} has no such model: use {either(PARTS)}")
        self._part = PARTS[part]
        self._gsc_edges = gsc_edges
        self._gsc_feed = STOPPED
        self.options = options
        self.timers = timers or Timers.nominal(options)
        self.eeprom = bytearray(options.eeprom or layout(self._part).defaults[:SIZE])  # M1
        super().__init__(
            part,
            widths=self._part.input_widths(),
            idle_inputs=self._part.idle_inputs(),
            reset_outputs=reset_outputs(self._part),
        )

    def feed_gsc(self, wave: SquareWave) -> None:
        """Have GSC follow `wave` after `now`, in place of `gsc_i`."""
        self._gsc_feed = wave
        if self._running:
            self._core.feed_gsc(self.now, wave)
            self._settle()

    def gsc_wave(self) -> SquareWave:
        """Return what `gsc_o` does from now on, unless an input or a PHI edge disturbs it."""
        return self._core.gsc_wave()

    def registers(self) -> dict[str, int]:
        """Return every register's value by its name, with no side effect. A pair is one value."""
        return {
            name: sum(self.peek(each.address + byte) << 8 * byte for byte in range(each.size))
            for name, each in layout(self._part).registers.items()
        }

    def _fresh_core(self) -> Core:
        core = Core(
            self._part,
            self.options,
            self.timers,
            inputs=self.inputs,
            eeprom=self.eeprom,
            booted_at=self.now + self.timers.boot_load,
            gsc_edges=self._gsc_edges,
            gsc_feed=self._gsc_feed,
        )
        if self._running:
            core.boot()
        return core
