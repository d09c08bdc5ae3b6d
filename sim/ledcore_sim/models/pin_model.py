"""What every reference model shares: pins, time, reset and thermal shutdown."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Protocol

from .timers import NEVER


class Core(Protocol):
    """Everything that reset forgets. It reads the model's `inputs` itself."""

    def catch_up(self, now: int) -> None:
        """Account for the time up to `now`, before inputs change."""

    def take_inputs(self, now: int) -> None:
        """Act on the inputs that have changed."""

    def run(self, now: int) -> None:
        """Do what falls due at `now`."""

    def settle(self, now: int) -> int:
        """Draw the consequences of `take_inputs` or `run`. Return the time of the next event."""

    def outputs(self) -> dict[str, int]:
        """Return the level of every output."""

    def peek(self, address: int) -> int:
        """Return a register's value."""


class PinModel(ABC):
    """A digital core with no clock and no latency. Times are in picoseconds.

    `inputs` and `outputs` hold every port but `clk` by name, and are updated in place; change
    inputs only through `drive`. What the model does by itself at an instant comes before inputs
    driven at that instant.
    """

    def __init__(
        self,
        part: str,
        *,
        widths: Mapping[str, int],
        idle_inputs: Mapping[str, int],
        reset_outputs: Mapping[str, int],
    ) -> None:
        self.part = part
        self.now = 0
        self.inputs = dict.fromkeys(widths, 0) | dict(idle_inputs)
        self.outputs = dict(reset_outputs)
        self._widths = widths
        self._reset_outputs = reset_outputs
        self._overheated = False
        self._running = False
        self._core = self._fresh_core()
        self._next = NEVER

    def drive(self, pins: Mapping[str, int]) -> None:
        """Change inputs, all at once, at `now`."""
        self._check(pins)
        inputs = self.inputs
        if self._running:
            self._core.catch_up(self.now)
        inputs.update(pins)
        hot = inputs["temp_trip"] or (self._overheated and inputs["temp_warm"])
        self._overheated = bool(hot and not inputs["rst"])  # P2
        running = bool(inputs["en"] and not inputs["rst"] and not self._overheated)  # P1
        if running != self._running:
            self._running = running
            self._core = self._fresh_core()
        if running:
            self._core.take_inputs(self.now)
            self._settle()
        else:
            self.outputs.update(self._reset_outputs)
            self._next = NEVER

    def next_event(self) -> int | None:
        """Return the earliest time at which the model may act by itself, if there is one."""
        return self._next if self._next < NEVER else None

    def advance(self, until: int) -> int:
        """Run to `until`, or only to the first instant at which an output changes. Return `now`."""
        if until < self.now:
            raise ValueError(f"time {until} ps has passed: use {self.now} ps or later")
        while self._next <= until:
            self.now = self._next
            self._core.run(self.now)
            if self._settle():
                return self.now
        self.now = until
        return until

    def peek(self, address: int) -> int:
        """Return what a read of `address` would give, with no side effect."""
        return self._core.peek(address)

    @abstractmethod
    def registers(self) -> dict[str, int]:
        """Return every register's value by its name, with no side effect."""

    def _check(self, pins: Mapping[str, int]) -> None:
        for name, value in pins.items():
            width = self._widths.get(name)
            if width is None:
                raise ValueError(f"{self.part} has no input {name}: use {', '.join(self._widths)}")
            if value >> width:
                raise ValueError(f"{name} cannot be {value}: use 0 to {(1 << width) - 1}")

    @abstractmethod
    def _fresh_core(self) -> Core:
        """Return a core whose reset ends, or starts, at `now`."""

    def _settle(self) -> bool:
        """Bring the outputs and the next event up to date. Return whether an output changed."""
        self._next = self._core.settle(self.now)
        outputs = self._core.outputs()
        changed = outputs != self.outputs
        if changed:
            self.outputs.update(outputs)
        return changed
