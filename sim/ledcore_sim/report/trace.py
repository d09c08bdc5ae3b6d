"""Streams samples to a value change dump."""

from collections.abc import Sequence
from typing import TextIO

import numpy as np
from vcd import VCDWriter

from ..scenario.signals import Channel
from ..timescale import NS
from .probe import Array


class Trace:
    """An `Instrument` with a scope for the board and one for each device."""

    def __init__(self, file: TextIO, channels: Sequence[Channel]) -> None:
        # No date and no title: the same run gives the same bytes, and text cannot become syntax.
        self._writer = VCDWriter(file, "1 ns", date="", version="ledcore", check_values=False)
        self._variables = [
            self._writer.register_var(
                "board" if channel.device is None else f"board.device{channel.device}",
                channel.name,
                "wire" if channel.width else "real",
                channel.width or None,
            )
            for channel in channels
        ]
        self._kinds = [int if channel.width else float for channel in channels]

    def take(self, times: Array, rows: Array) -> None:
        rows = rows.round(5)
        samples, columns = np.nonzero(np.diff(rows, axis=0, prepend=np.nan))
        stamps, values = (times[samples] // NS).tolist(), rows[samples, columns].tolist()
        for stamp, column, value in zip(stamps, columns.tolist(), values, strict=True):
            self._catch_up(int(stamp))
            self._writer.change(self._variables[column], stamp, self._kinds[column](value))

    def close(self, time: int) -> None:
        """End the dump at `time`."""
        self._catch_up(time // NS)
        self._writer.close(time // NS)

    def _catch_up(self, stamp: int) -> None:
        """Write what is not sampled, and changed before `stamp`."""
