"""The PWM source, which all devices share."""

from functools import partial

from ..scenario.schema import PwmChange, PwmTable, nth
from ..timescale import SECOND, US
from .circuit import Circuit

START = US  # The cores are out of reset by then, so they see the first edge.


class Pwm:
    """A timer for each PWM input. As in a microcontroller, a change waits for the next period."""

    def __init__(self, circuit: Circuit, table: PwmTable, inputs: int) -> None:
        self._circuit = circuit
        self._levels = 0
        self._periods = [0] * inputs
        self._duties = [0.0] * inputs
        self.change(table)
        for line, period in enumerate(self._periods):
            delay = round(period * nth(table.phase, line))
            circuit.schedule(START + delay, partial(self._start_period, line))

    def change(self, table: PwmTable | PwmChange) -> None:
        """Take whichever of frequency and duty `table` gives."""
        lines = range(len(self._periods))
        if table.frequency is not None:
            self._periods = [round(SECOND / nth(table.frequency, line)) for line in lines]
        if table.duty is not None:
            self._duties = [nth(table.duty, line) for line in lines]

    def _start_period(self, line: int) -> None:
        circuit, period = self._circuit, self._periods[line]
        width = round(period * self._duties[line])
        self._set(line, width > 0)
        if 0 < width < period:
            circuit.schedule(circuit.now + width, partial(self._set, line, False))
        circuit.schedule(circuit.now + period, partial(self._start_period, line))

    def _set(self, line: int, high: bool) -> None:
        self._levels = self._levels & ~(1 << line) | high << line
        self._circuit.set_pin("pwm", self._levels, self._circuit.devices)
