"""Plays a prediction's inputs on the core, and scores its pins against it."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from cocotb_bus.scoreboard import Scoreboard

from ledcore_sim.timescale import show

from .bench import Bench
from .device import Change
from .harness import HOST_LINES
from .prediction import Expected, Prediction


class PinScoreboard(Scoreboard):
    """Fails at the first change of `pins` that is wrong, early, late or missing.

    The prediction's time 0 is the moment at which the scoreboard is made.
    """

    def __init__(self, bench: Bench, prediction: Prediction, pins: Sequence[str]) -> None:
        super().__init__(bench.dut)
        self._bench = bench
        self._prediction = prediction
        self._origin = bench.now
        self._levels = {pin: bench.level(pin) for pin in pins}
        self._due = sorted(prediction.expected, key=attrgetter("latest"))
        self._scoring = True
        self.add_interface(bench.device, self._due, compare_fn=self._score)

    async def play(self) -> None:
        """Drive the inputs to the prediction's end. What the pins do after that is not scored."""
        bench, prediction = self._bench, self._prediction
        inputs = sorted(prediction.inputs, key=attrgetter("time"))
        for time, together in groupby(inputs, attrgetter("time")):
            await bench.wait_till(self._origin + time)
            for _, port, value in together:
                if port in HOST_LINES:
                    bench.dut[HOST_LINES[port]].value = value
                else:
                    bench.device.drive({port: value})
        await bench.wait_till(self._origin + prediction.end)
        self._scoring = False
        self._miss_those_due_before(prediction.end)

    def _score(self, change: Change) -> None:
        if self._scoring:
            self._miss_those_due_before(change.time - self._origin)
            for pin, level in self._levels.items():
                if (value := self._bench.level(pin)) != level:
                    self._levels[pin] = value
                    self._match(change.time - self._origin, pin, value)

    def _match(self, time: int, pin: str, value: int) -> None:
        expected = next((each for each in self._due if each.pin == pin), None)
        if expected and expected.value == value and expected.earliest <= time:
            self._due.remove(expected)
        elif expected:
            seen = "it too early" if value == expected.value else value
            self._fail(f"{pin}: expected {expected.value} {self._window(expected)}, saw {seen}")
        elif time < self._prediction.end - self._prediction.early:
            self._fail(f"{pin}: expected no change, saw {value}")

    def _miss_those_due_before(self, time: int) -> None:
        if self._due and (first := self._due[0]).latest < time:
            problem = f"expected {first.value} {self._window(first)}, saw no change"
            self._fail(f"{first.pin}: {problem}", self._origin + first.latest)

    def _window(self, expected: Expected) -> str:
        earliest, latest = (show(self._origin + time) for time in expected[:2])
        return f"between {earliest} and {latest}"

    def _fail(self, problem: str, when: int | None = None) -> None:
        self.errors += 1
        self._bench.clock.fail(f"against the model, {problem}", when)
