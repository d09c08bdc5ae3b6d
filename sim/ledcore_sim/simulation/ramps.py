"""Slow changes on the board, made in small steps so that its closed forms still hold."""

from collections.abc import Callable
from functools import partial

from .circuit import Circuit

STEPS = 100


class Ramp:
    """A value that `apply` puts on the board. A new move takes over from one under way."""

    def __init__(self, circuit: Circuit, value: float, apply: Callable[[float], None]) -> None:
        self._circuit = circuit
        self._value = value
        self._apply = apply
        self._move = 0

    def move(self, target: float, duration: int) -> None:
        """Go to `target` in a straight line."""
        self._move += 1
        move, origin, start = self._move, self._value, self._circuit.now

        def take(step: int) -> None:
            if move != self._move:
                return
            self._value = target - (target - origin) * (STEPS - step) / STEPS
            self._apply(self._value)
            if step < STEPS:
                due = start + duration * (step + 1) // STEPS
                self._circuit.schedule(due, partial(take, step + 1))

        take(0 if duration else STEPS)
