"""The GSC line between reference models, which carries a description in place of edges."""

from collections.abc import Sequence

from ..models.msl216x import MSL216xModel
from ..models.pin_model import PinModel
from ..square_wave import STOPPED, SquareWave

# A model acts by itself before it takes an input, but an edge of PHI must come before that of GSC
# at the same instant (W1). So GSC is this many picoseconds late.
_LAG = 20
_ROUNDING = 4  # Picoseconds by which two descriptions of one wave may differ.


class GscLine:
    """`leader` is the device that drives the line, if one does."""

    def __init__(self, models: Sequence[PinModel]) -> None:
        self.leader: int | None = None
        self._models = [model for model in models if isinstance(model, MSL216xModel)]
        self._wave = STOPPED

    def feed(self, source: SquareWave | int) -> None:
        """See `Engine.feed_gsc`."""
        if isinstance(source, SquareWave):
            self.leader = None
            self._carry(source)
        else:
            self.leader = source
            self.relay()

    def relay(self) -> None:
        """Pass on any change in the leader's generator. Call it whenever the leader has acted."""
        if self.leader is not None and len(self._models) > 1:
            wave = self._models[self.leader].gsc_wave()
            if not _in_step(wave, self._wave):
                self._carry(wave)

    def _carry(self, wave: SquareWave) -> None:
        now = self._models[0].now
        no_edge = wave.start == now and self._wave.at(now - 1) == wave.level  # T7
        self._wave = wave
        start = wave.start + _LAG + round(wave.period) * no_edge
        for model in self._models:
            model.feed_gsc(wave._replace(start=start))


def _in_step(one: SquareWave, other: SquareWave) -> bool:
    if (one.period, one.level) != (other.period, other.level):
        return False
    return not one.period or (one.start - other.start + _ROUNDING) % one.period <= 2 * _ROUNDING
