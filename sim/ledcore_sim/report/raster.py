"""Draws a port that has a bit for each string as one lane, with a bar wherever a bit is 1."""

import numpy as np
from matplotlib.axes import Axes

from .screen import Screen

ROW_HEIGHT = 0.085  # Inches.
_BAR = 0.36  # Half of a bar's height, in rows.


def draw_raster(
    axes: Axes, screen: Screen, lane: int, strings: tuple[int, ...], colour: str
) -> None:
    """The first string is at the top. A bar is faint where it switches too often to be shown."""
    for row in range(len(strings)):
        for level, alpha in zip(screen.envelope(lane, row), (1.0, 0.4), strict=True):
            ends = screen.edges[np.flatnonzero(np.diff(level > 0, prepend=False, append=False))]
            spans = list(zip(ends[::2], ends[1::2] - ends[::2], strict=True))
            axes.broken_barh(spans, (row - _BAR, 2 * _BAR), color=colour, alpha=alpha, linewidth=0)
    labelled = range(0, len(strings), 1 if len(strings) <= 8 else 2)
    axes.set(xlim=screen.edges[[0, -1]], ylim=(len(strings) - 0.3, -0.7), axisbelow=True)
    axes.set_yticks(labelled, [str(strings[row]) for row in labelled], fontsize=6.5)
    axes.grid(False, axis="y")
