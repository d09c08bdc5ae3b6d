"""Component values of the front end, from the datasheets' figures."""

from dataclasses import dataclass, replace

from ..board import MSL204X, MSL216X, FrontEnd
from ..design.values import e96
from .ladder import Ladder

LOGIC, RAIL = 3.3, 12.0
CODES = 256
# Taken for the FPGA and the diode. The page tells the reader to check them.
PAD_RESISTANCE, PULL_UP_CURRENT, DIODE_DROP = 30.0, 150e-6, 0.6
GATE_AT_REST = 0.35  # Volts on a gate's pad while the FPGA pulls it up.

GATE_PULL_DOWN = e96(GATE_AT_REST / PULL_UP_CURRENT, at_most=True)
FILTER_PULL_DOWN = 10e3
DIVIDER_BOTTOM = 10e3
_SHARE = FILTER_PULL_DOWN / (FILTER_PULL_DOWN + PAD_RESISTANCE)
FILTER = Ladder(
    volts=LOGIC * _SHARE, source=PAD_RESISTANCE * _SHARE, r1=1e3, c1=10e-9, r2=10e3, c2=4.7e-9
)


@dataclass(frozen=True)
class Circuit:
    """The front end of a family. `sense` is the sense voltage at ISTR = 255."""

    family: str
    chip: FrontEnd
    sense: float
    open_threshold: float

    @property
    def reference(self) -> Ladder:
        """The filter of a string's reference, which also divides it down to `sense`."""
        gain = self.sense / (FILTER.volts * (CODES - 1) / CODES)
        return replace(
            FILTER, load=e96((FILTER.source + FILTER.r1 + FILTER.r2) * gain / (1 - gain))
        )

    @property
    def fbo_resistor(self) -> float:
        return e96(FILTER.full_scale / CODES / self.chip.fbo_step)


def divider_top(threshold: float) -> float:
    """Return the resistor from the rail that puts `threshold` on `DIVIDER_BOTTOM`."""
    return e96(DIVIDER_BOTTOM * (RAIL / threshold - 1))


def divided(top: float) -> float:
    return RAIL * DIVIDER_BOTTOM / (top + DIVIDER_BOTTOM)


CIRCUITS = (
    Circuit("MSL2041, MSL2042", MSL204X, sense=0.502, open_threshold=5.5),
    Circuit("MSL2160, MSL2161, MSL3085", MSL216X, sense=0.5, open_threshold=8.0),
)
