"""Draws a screen. No text of the user's reaches matplotlib, which would read `$` as markup."""

import io
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator
from PIL import Image

from ..scenario.signals import Signal
from ..timescale import show
from .log import Entry
from .probe import Array
from .raster import ROW_HEIGHT, draw_raster
from .screen import Screen

_BACKGROUND, _GRID, _INK = "#0f141a", "#2a333d", "#c5ced8"
_COLOURS = ("#ffd83d", "#3dd6ff", "#ff70c8", "#62e884", "#ffa04d", "#a99bff")
_STYLE = {
    **dict.fromkeys(("figure.facecolor", "axes.facecolor"), _BACKGROUND),
    **dict.fromkeys(("grid.color", "axes.edgecolor"), _GRID),
    **dict.fromkeys(("text.color", "xtick.color", "ytick.color"), _INK),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 0),
    "axes.grid": True,
    "font.size": 8.5,
}
# Sizes are in inches.
_WIDTH, _LEFT, _RIGHT, _BOTTOM, _LINE, _GAP, _LETTER = 10.0, 1.55, 0.3, 0.3, 0.17, 0.1, 0.066
_MOST_LABELS, _MOST_MARKS = 16, 40


class _Label(NamedTuple):
    """Text above the lanes, on `line` counted upwards, for the mark that is `at` inches across."""

    at: float
    left: float
    right: float
    line: int
    text: str


def draw(screen: Screen, log: Sequence[Entry]) -> bytes:
    """Return a PNG with a lane for each signal, and the log's milestones marked."""
    start, stop = screen.edges[0], screen.edges[-1]
    marks = [entry for entry in log if entry.milestone and start <= entry.time < stop]
    places = [(entry.time - start) / (stop - start) for entry in marks]
    labels = _stack(places, marks) if len(marks) <= _MOST_LABELS else []
    top = _GAP + _LINE * max((label.line + 1 for label in labels), default=0)
    lanes = [_lane_height(signal) for signal in screen.signals.values()]
    height = top + sum(lanes) + _GAP * (len(lanes) - 1) + _BOTTOM
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(_WIDTH, height), dpi=160)
        grid = figure.add_gridspec(
            len(lanes), height_ratios=lanes, hspace=_GAP * len(lanes) / sum(lanes),
            left=_LEFT / _WIDTH, right=1 - _RIGHT / _WIDTH,
            top=1 - top / height, bottom=_BOTTOM / height,
        )  # fmt: skip
        for lane, (name, signal) in enumerate(screen.signals.items()):
            axes, colour = figure.add_subplot(grid[lane]), _COLOURS[lane % len(_COLOURS)]
            if signal.strings:
                draw_raster(axes, screen, lane, signal.strings, colour)
            else:
                low, high = screen.envelope(lane)
                _draw_lane(axes, screen.edges, low, high, colour)
                _scale_lane(axes, signal, low.min(), high.max())
            middle = axes.get_position().intervaly.mean()
            words = name.replace(".", "\n").replace("_temperature", "_\ntemperature")
            figure.text(0.01, middle, words, color=colour, va="center")
            axes.set_xticks(*_time_ticks(start, stop))
            axes.tick_params(labelbottom=lane == len(lanes) - 1)
            for entry in marks if len(marks) <= _MOST_MARKS else ():
                axes.axvline(entry.time, color=_INK, linewidth=0.6, dashes=(4, 4))
        for label in labels:
            _draw_label(figure, label, height - top)
        return _png(figure)


def _png(figure: Figure) -> bytes:
    """Use a palette, which keeps a report within its size even if every plot is full of noise."""
    canvas, file = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(method=Image.Quantize.FASTOCTREE).save(file, format="png")
    return file.getvalue()


def _stack(places: Sequence[float], marks: Sequence[Entry]) -> list[_Label]:
    """Put each label above the later ones that it would touch, so that they read downwards."""
    labels: list[_Label] = []
    for place, entry in zip(reversed(places), reversed(marks), strict=True):
        text = entry.text if len(entry.text) <= 60 else entry.text[:59] + "…"
        at, width = _LEFT + place * (_WIDTH - _LEFT - _RIGHT), _LETTER * (len(text) + 3)
        left, right = (at, at + width) if at + width < _WIDTH else (at - width, at)
        below = [each.line for each in labels if each.left <= right and left <= each.right]
        labels.append(_Label(at, left, right, max(below, default=-1) + 1, text))
    return labels


def _draw_label(figure: Figure, label: _Label, floor: float) -> None:
    """Draw a label as a flag whose pole stands on the top lane, `floor` inches up."""
    inches, base = figure.dpi_scale_trans, floor + _LINE * label.line + 0.06
    pole = Line2D([label.at] * 2, [floor, base + 0.1], color=_INK, linewidth=0.6, transform=inches)
    figure.add_artist(pole)
    side, text = "left", f"◂ {label.text}"
    if label.right == label.at:
        side, text = "right", f"{label.text} ▸"
    backing = {"facecolor": _BACKGROUND, "linewidth": 0, "pad": -0.5}  # Hides other flags' poles.
    figure.text(label.at, base, text, ha=side, bbox=backing, transform=inches)


def _is_bit(signal: Signal) -> bool:
    return signal.bit is not None or signal.channel.width == 1


def _lane_height(signal: Signal) -> float:
    if signal.strings:
        return ROW_HEIGHT * len(signal.strings)
    return 0.3 if _is_bit(signal) else 1.5 if signal.channel.name.startswith("supply") else 0.7


def _draw_lane(axes: Axes, edges: Array, low: Array, high: Array, colour: str) -> None:
    times, low, high = edges.repeat(2)[1:-1], low.repeat(2), high.repeat(2)
    axes.fill_between(times, low, high, color=colour, alpha=0.3, linewidth=0)
    axes.plot(times, low, times, high, color=colour, linewidth=0.9)
    axes.set_xlim(edges[0], edges[-1])


def _time_ticks(start: float, stop: float) -> tuple[list[float], list[str]]:
    """Return places and labels. A close look at a late moment counts from its own start."""
    origin = start if stop > 500 * (stop - start) else 0
    steps = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(start - origin, stop - origin)
    ticks = [origin + step for step in steps if start <= origin + step <= stop]
    labels = [f"+{show(t - origin)}" if 0 < origin < t else show(t) for t in ticks]
    return ticks, labels


def _scale_lane(axes: Axes, signal: Signal, low: float, high: float) -> None:
    unit = signal.channel.unit
    if _is_bit(signal):
        axes.set(ylim=(-0.25, 1.25), yticks=[])
        return
    if signal.pulsed:
        low, high = 0, high or 1
    margin = 0.12 * (high - low) if high - low > 1e-4 else 1
    axes.set_ylim(low - margin, high + margin)
    most = 6 if _lane_height(signal) > 1 else 3
    axes.yaxis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=not unit))
    axes.yaxis.set_major_formatter(EngFormatter(unit))
    if unit == "A":  # Round ticks would not say how high the pulses are.
        axes.set_yticks([0, float(f"{high:.3g}")])
