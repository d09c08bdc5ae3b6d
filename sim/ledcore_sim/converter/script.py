"""Carries out the events of a converter's scenario, and says what it does."""

from collections.abc import Callable
from functools import partial

from ledcore.units import format_quantity

from ..scenario.converter import ConverterEvent, ConverterScenario
from ..scenario.schema import nth
from ..simulation.pwm import Pwm
from ..simulation.ramps import Ramp
from ..timescale import SECOND, show
from .circuit import ConverterCircuit


class ConverterScript:
    """Schedules the events as it is made, and will `say` each in a sentence."""

    def __init__(
        self, scenario: ConverterScenario, circuit: ConverterCircuit, say: Callable[[str], None]
    ) -> None:
        self._circuit, self._board, self._say = circuit, circuit.converter, say
        self._pwm = Pwm(circuit, scenario.pwm, 1)
        self._dimming = scenario.pwm
        self._sync_train = 0
        board = self._board
        self._ramps = {
            "v_in": self._ramp(board.stage, "v_in"),
            "die_temperature": self._ramp(board, "die_temperature"),
        }
        for event in scenario.event:
            circuit.schedule(event.at, partial(self._perform, event))

    def _ramp(self, owner: object, name: str) -> Ramp:
        def apply(value: float) -> None:
            setattr(owner, name, value)
            self._board.refresh()

        return Ramp(self._circuit, getattr(owner, name), apply)

    def _perform(self, event: ConverterEvent) -> None:
        board, value = self._board, getattr(event, event.action)
        pace = f" over {show(event.over)}" if event.over else ""
        match event.action:
            case "open":
                board.loads[value].is_open = True
                self._say(f"String {value} breaks open.")
            case "short":
                board.loads[value].shorted = event.leds or 0
                self._say(f"String {value} has {event.leds} of its LEDs shorted.")
            case "repair":
                board.loads[value].is_open, board.loads[value].shorted = False, 0
                self._say(f"String {value} is repaired.")
            case "v_in":
                self._ramps["v_in"].move(value, event.over)
                self._say(f"The input goes to {value:g} V{pace}.")
            case "die_temperature":
                self._ramps["die_temperature"].move(value, event.over)
                self._say(f"The die goes to {value:g} °C{pace}.")
            case "en":
                board.enabled = value
                self._say("EN is let go." if value else "EN is pulled low.")
            case "pwm":
                self._pwm.change(value)
                self._dimming = self._dimming.model_copy(update=value.model_dump(exclude_none=True))
                self._say(f"From its next period, DIM {self._dimming_in_words()}.")
            case "sync":
                self._sync_train += 1
                self._toggle_sync(self._sync_train, round(SECOND / value / 2) if value else 0, 1)
                self._say(
                    f"Sync runs at {format_quantity(value, 'Hz')}." if value else "Sync stops."
                )
        board.refresh()

    def _dimming_in_words(self) -> str:
        period, duty = SECOND / nth(self._dimming.frequency, 0), nth(self._dimming.duty, 0)
        if duty in (0, 1):
            return "stays high" if duty else "stays low"
        return f"is high for {show(round(period * duty, -3))} in every {show(round(period, -3))}"

    def _toggle_sync(self, train: int, half_period: int, level: int) -> None:
        circuit = self._circuit
        if train == self._sync_train:
            circuit.set_pin("sync", level if half_period else 0, circuit.devices)
            if half_period:
                toggle = partial(self._toggle_sync, train, half_period, 1 - level)
                circuit.schedule(circuit.now + half_period, toggle)
