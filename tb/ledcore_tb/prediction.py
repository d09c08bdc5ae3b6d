"""Works out what the pins must do, for any core whose timing is within tolerance.

The same inputs go to several reference models, each at a *corner*: every timer and input delay at
one end of its tolerance. The corners must agree on the values that each pin takes, and each change
must come first in the corner where all is early and last in the one where all is late; those two
give its window. Any other inputs set up a race that a correct core may settle either way, at a
time that no corner need show, so they are refused and never played.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, Protocol

from .device import Change, pin_value


class Model(Protocol):
    """A reference model, at its pins."""

    outputs: dict[str, int]

    def drive(self, pins: Mapping[str, int]) -> None: ...

    def advance(self, until: int) -> int: ...


class Expected(NamedTuple):
    """A change that must come, from time `earliest` to `latest`."""

    earliest: int
    latest: int
    pin: str
    value: int


def corners(factors: Sequence[str]) -> Iterator[dict[str, int]]:
    """Yield 13 ways to put each of up to 11 `factors` at end 0 (early) or end 1 (late).

    The first has all early and the last all late. Any three factors occur in all eight of their
    combinations (a Plackett-Burman design).
    """
    pattern = (1, 1, 0, 1, 1, 1, 0, 0, 0, 1, 0)
    if len(factors) > len(pattern):
        raise ValueError(f"{len(factors)} factors are too many: use {len(pattern)} at most")
    rows = [pattern[n:] + pattern[:n] for n in range(len(pattern))]
    for row in ((0,) * len(pattern), *rows, (1,) * len(pattern)):
        yield dict(zip(factors, row, strict=False))


class Answer(NamedTuple):
    """A pin that answers a host, `soonest` to `latest` after the change of `port` that it follows.

    That holds however late the host's messages act, and all corners must send the same bits.
    """

    port: str
    soonest: int
    latest: int


class Corner:
    """A model that sees each input port `delays[port]` late, and whose `pins` are recorded.

    For "sda_i", give the host's level: the model's own pull is added here.
    """

    def __init__(self, model: Model, delays: Mapping[str, int], pins: Iterable[str]) -> None:
        self._model = model
        self.delays = delays
        self._levels = {pin: pin_value(model.outputs, pin) for pin in pins}
        self._waiting: list[Change] = []
        self._host_sda = 1

    def run(self, inputs: Sequence[Change], until: int) -> dict[str, list[Change]]:
        """Take more inputs and run to `until`. Return what each pin did meanwhile."""
        seen: dict[str, list[Change]] = {pin: [] for pin in self._levels}
        delayed = [Change(time + self.delays[port], port, value) for time, port, value in inputs]
        queue = sorted(self._waiting + delayed, key=lambda change: change.time)
        self._waiting = [change for change in queue if change.time >= until]
        for time, together in groupby(queue[: len(queue) - len(self._waiting)], lambda c: c.time):
            self._advance(time, seen)
            levels = {change.pin: change.value for change in together}
            self._host_sda = levels.pop("sda_i", self._host_sda)
            self._settle(time, levels, seen)
        self._advance(until, seen)
        return seen

    def _advance(self, until: int, seen: dict[str, list[Change]]) -> None:
        while (now := self._model.advance(until)) < until:
            self._settle(now, {}, seen)

    def _settle(self, now: int, levels: dict[str, int], seen: dict[str, list[Change]]) -> None:
        outputs = self._model.outputs
        if (pulled := outputs.get("sda_oe")) is None:
            self._model.drive(levels)
        else:
            self._model.drive(levels | {"sda_i": self._host_sda & ~pulled})
            if outputs["sda_oe"] != pulled:
                self._model.drive({"sda_i": self._host_sda & pulled})
        for pin, level in self._levels.items():
            if (value := pin_value(outputs, pin)) != level:
                self._levels[pin] = value
                seen[pin].append(Change(now, pin, value))


class Prediction:
    """Grows as inputs are accepted. Windows reach `early` and `late` beyond the corners' times.

    The first of `corners` is the earliest in every way, and the last the latest.
    """

    def __init__(
        self,
        corners: Sequence[Corner],
        *,
        early: int,
        late: int,
        answers: Mapping[str, Answer] | None = None,
    ) -> None:
        self.inputs: list[Change] = []
        self.expected: list[Expected] = []
        self.end = 0
        self._corners = corners
        self._answers = answers or {}
        self.early, self.late = early, late

    def extend(self, inputs: Sequence[Change], until: int) -> bool:
        """Add `inputs`, timed from `end` to `until`, if they set up no race. Return whether."""
        trial, results, agreed = [], [], None
        for corner in self._corners:
            trial.append(copy.deepcopy(corner))
            results.append(trial[-1].run(inputs, until))
            values = [[change.value for change in changes] for changes in results[-1].values()]
            if agreed not in (None, values):
                return False
            agreed = values
        expected = []
        for pin in results[0]:
            for same in zip(*(result[pin] for result in results), strict=True):
                if (window := self._window(pin, [change.time for change in same])) is None:
                    return False
                expected.append(Expected(*window, pin, same[0].value))
        self.expected += expected
        self._corners, self.end = trial, until
        self.inputs += inputs
        return True

    def _window(self, pin: str, times: Sequence[int]) -> tuple[int, int] | None:
        """Return when a change must come that the corners make at `times`, or None for a race."""
        if answer := self._answers.get(pin):
            delays = (corner.delays[answer.port] for corner in self._corners)
            cause, *others = {time - delay for time, delay in zip(times, delays, strict=True)}
            return None if others else (cause + answer.soonest, cause + answer.latest)
        if all(times[0] <= time <= times[-1] for time in times):
            return times[0] - self.early, times[-1] + self.late
        return None
