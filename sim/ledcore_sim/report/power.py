"""Adds up what the supplies deliver, and what they would have without an optimizer."""

import numpy as np

from ..scenario.schema import Scenario
from ..scenario.signals import signals
from .probe import Array


class PowerMeter:
    """An `Instrument` that averages from `start` to the scenario's end.

    `drawn` is the watts that the strings and their sinks take. `saved` is how many more the same
    currents would have taken with every supply at `v_max`.
    """

    def __init__(self, scenario: Scenario, start: int) -> None:
        self.start = start
        self.drawn = self.saved = 0.0
        self._stop = scenario.duration
        named = signals(scenario)
        self._supplies = [
            (
                supply.v_max,
                named[f"supply{index}"].column,
                [named[f"current{string}"].column for string in supply.strings],
            )
            for index, supply in enumerate(scenario.supply)
        ]

    @property
    def share_saved(self) -> float:
        """`saved` as a fraction of the power at `v_max`."""
        return self.saved / (self.drawn + self.saved) if self.saved else 0.0

    def take(self, times: Array, rows: Array) -> None:
        shares = np.diff(times.clip(self.start, self._stop)) / (self._stop - self.start)
        for v_max, voltage, currents in self._supplies:
            volts, amperes = rows[:-1, voltage], rows[:-1, currents].sum(axis=1) * shares
            self.drawn += float(volts @ amperes)
            self.saved += float((v_max - volts) @ amperes)
