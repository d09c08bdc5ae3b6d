"""The PHI and GSC lines, which join all devices and the video source."""

from collections import deque
from collections.abc import Callable

from ..square_wave import STOPPED, SquareWave
from .circuit import Action, Circuit


class SyncLines:
    """The first device that drives a line wins over the rest and the video. Both are pulled up.

    The video source sets `phi` and `gsc`. Each of `on_frame` is called as the PHI line falls.
    `say` is told when a line gains a second driver. `gsc_feeds` has the latest changes of what the
    video source puts on GSC, with their times.
    """

    def __init__(self, circuit: Circuit, say: Callable[[str], None]) -> None:
        self.phi: int | None = None
        self.gsc: SquareWave | None = None
        self.gsc_feeds: deque[tuple[int, SquareWave]] = deque(maxlen=1 << 16)
        self.on_frame: list[Action] = []
        self._circuit = circuit
        self._say = say
        self._phi_line = 1
        self._gsc_source: SquareWave | int = STOPPED
        self._contended = {"PHI": False, "GSC": False}
        circuit.set_pin("phi_i", 1, circuit.devices)
        circuit.links.append(self._carry)

    def _carry(self) -> None:
        circuit, outputs = self._circuit, self._circuit.outputs
        phi = [each["phi_o"] for each in outputs if each["phi_oe"]]
        gsc: list[SquareWave | int] = [n for n, each in enumerate(outputs) if each["gsc_oe"]]
        if self.phi is not None:
            phi.append(self.phi)
        if self.gsc is not None:
            gsc.append(self.gsc)
        if (level := phi[0] if phi else 1) != self._phi_line:
            self._phi_line = level
            circuit.set_pin("phi_i", level, circuit.devices)
            for listener in () if level else self.on_frame:
                circuit.schedule(circuit.now, listener)
        if (source := gsc[0] if gsc else STOPPED) != self._gsc_source:
            self._gsc_source = source
            circuit.engine.feed_gsc(source)
            self.gsc_feeds.append((circuit.now, STOPPED if isinstance(source, int) else source))
        for line, drivers in ("PHI", phi), ("GSC", gsc):
            if len(drivers) > 1 and not self._contended[line]:
                self._say(f"{line} has more than one driver; the first device's level is used.")
            self._contended[line] = len(drivers) > 1
