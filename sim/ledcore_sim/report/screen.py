"""What each plot shows, held in a fixed amount of memory as an oscilloscope holds it."""

import math
from collections.abc import Sequence

import numpy as np

from ..scenario.converter import ConverterScenario
from ..scenario.schema import Scenario
from ..scenario.signals import signals
from .probe import Array

COLUMNS = 1400
_MOST_LANES = 4  # A part with more strings shows them in one raster.
_MOST_PULSES = COLUMNS // 12  # More than this many across a screen cannot be told apart.


class Screen:
    """An `Instrument` that keeps the extremes of each signal in each column of a plot."""

    def __init__(
        self,
        scenario: Scenario | ConverterScenario,
        title: str,
        names: Sequence[str],
        start: int,
        stop: int,
    ) -> None:
        self.title = title
        named = signals(scenario) if isinstance(scenario, Scenario) else scenario.signals
        self.signals = {name: named[name] for name in names}
        self.edges = np.linspace(start, stop, COLUMNS + 1)
        # A whole port with a bit for each string takes a row for each of them.
        heights = [len(signal.strings) or 1 for signal in self.signals.values()]
        self._low = [np.full((height, COLUMNS), np.inf) for height in heights]
        self._high = [-low for low in self._low]
        periods = (stop - start) / scenario.pwm_period
        self._band = math.ceil(COLUMNS / periods) if periods > _MOST_PULSES else 1

    def take(self, times: Array, rows: Array) -> None:
        cuts = np.union1d(times, self.edges)
        cuts = cuts[
            (cuts >= max(times[0], self.edges[0])) & (cuts < min(times[-1], self.edges[-1]))
        ]
        rows = rows[times.searchsorted(cuts, "right") - 1]
        columns = self.edges.searchsorted(cuts, "right") - 1
        for lane, signal in enumerate(self.signals.values()):
            values = rows[:, signal.column]
            for row, bit in enumerate(range(len(signal.strings)) or [signal.bit]):
                shown = values if bit is None else values // (1 << bit) % 2
                np.minimum.at(self._low[lane][row], columns, shown)
                np.maximum.at(self._high[lane][row], columns, shown)

    def envelope(self, lane: int, row: int = 0) -> tuple[Array, Array]:
        """Return a signal's lowest and highest value between each of `edges` and the next."""
        low, high = self._low[lane][row], self._high[lane][row]
        if not list(self.signals.values())[lane].pulsed:
            return low, high
        # Taken a whole period at a time, dense pulses make an even band instead of a moiré.
        starts = np.arange(0, COLUMNS - self._band + 1, self._band)
        widths = np.diff(starts, append=COLUMNS)
        low, high = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        return low.repeat(widths), high.repeat(widths)


def screens(scenario: Scenario) -> list[Screen]:
    """Return the scenario's own plots, or else an overview of each device and a close-up."""
    end = scenario.duration
    if scenario.plot:
        return [
            Screen(scenario, plot.title, plot.signals, plot.start, plot.stop or end)
            for plot in scenario.plot
        ]
    front_end = scenario.chip.family.front_end
    chains, many = scenario.board().chains, front_end.strings > _MOST_LANES
    found = []
    for device in range(scenario.devices):
        strings = [n for n in scenario.fitted if n // front_end.stride == device]
        supplies = [n for n, each in enumerate(scenario.supply) if set(each.strings) & set(strings)]
        wired = [n for chain in chains for owner, n in chain if owner == device]
        codes = [
            f"fbo{n + 1}" for n in (sorted(wired) if many else range(len(front_end.optimizers)))
        ]
        prefix, title = (
            (f"device{device}.", f"Device {device}") if device else ("", "The whole run")
        )
        names = [f"supply{n}" for n in supplies] + [prefix + code for code in codes]
        names += [prefix + "gate"] if many else [f"current{n}" for n in strings]
        found.append(Screen(scenario, title, [*names, prefix + "fltb"], 0, end))
    names = ["pwm0", *(f"drain{n}" for n in scenario.fitted[:8])]
    if many:
        names = ["phi_i", *["pwm0"] * bool(scenario.pwm), "gate"]
        names += [f"device{n}.gate" for n in range(1, scenario.devices)]
    start = max(end - 2 * scenario.pwm_period, 0)
    return [*found, Screen(scenario, "The end, close up", names, start, end)]
