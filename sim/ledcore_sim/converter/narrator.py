"""Puts what a MAX16838 does into words, from its pins alone."""

from operator import itemgetter

from ..report.log import Entry, Log
from ..timescale import MS, US
from .circuit import ConverterCircuit

_POWER_UP = US  # The core is out of reset by then.
_QUIET = 10 * MS  # A comparator that trips again sooner than this is telling the same story.
_RECURRING = {
    "over_voltage": "The output reaches the OV threshold, which stops the switch.",
    "current_limit": "The current limit ends pulses.",
}
_STOPPED = {
    "en": "EN falls below its threshold, and the part is off.",
    "uvlo": "The input is under the lockout threshold, and the part is off.",
    "temp_trip": "The die is too hot, and the part shuts down.",
}
_watched = itemgetter("soft_start_done", "ov_regulate", "in_loop", "flt_oe")


class ConverterNarrator:
    """Fills `log` as the circuit runs."""

    def __init__(self, circuit: ConverterCircuit, log: Log) -> None:
        self._circuit, self._log = circuit, log
        [self._inputs], [self._outputs] = circuit.inputs, circuit.outputs
        self._told = 0, 0, 0, 0
        self._running = False
        self._last_high = dict.fromkeys(_RECURRING, -_QUIET)
        self._cut_off: set[int] = set()
        circuit.watchers.append(self._look)

    def _look(self) -> None:
        now, inputs = self._circuit.now, self._inputs
        for pin, text in _RECURRING.items():
            # A pulse that the PWM comparator is already ending may still cross the limit.
            if inputs[pin] and not (pin == "current_limit" and inputs["peak_current"]):
                if now - self._last_high[pin] >= _QUIET:
                    self._say(text)
                self._last_high[pin] = now
        if _watched(self._outputs) != self._told:
            self._tell_changes()
            self._told = _watched(self._outputs)

    def _tell_changes(self) -> None:
        was_done, was_narrow, were_in_loop, was_faulty = self._told
        done, narrow, in_loop, faulty = _watched(self._outputs)
        inputs, volts = self._inputs, self._circuit.converter.stage.voltage
        cause = next((pin for pin in _STOPPED if inputs[pin] == (pin != "en")), None)
        if cause and self._running and not in_loop:
            self._running = False
            self._cut_off.clear()
            self._say(_STOPPED[cause], milestone=True)
        elif in_loop and not self._running:
            self._running = True
            self._say("Soft start begins.", milestone=self._circuit.now > _POWER_UP)
        elif self._running:
            if done and not was_done:
                self._say(f"Soft start ends with the output at {volts:.1f} V.", milestone=True)
            if narrow != was_narrow:
                goal = "95 % of the OV threshold" if narrow else "1 V on the lower OUT pin"
                self._say(f"Pulses are {'narrow' if narrow else 'wide'}: the goal is {goal}.", True)
            for string in 0, 1:
                if were_in_loop & ~in_loop & 1 << string:
                    self._tell_loss(string)
        if faulty != was_faulty:
            self._say("FLT goes low." if faulty else "FLT is released.", milestone=True)
            if not faulty:
                self._cut_off.clear()

    def _tell_loss(self, string: int) -> None:
        if self._outputs["sink_on"] >> string & 1 or self._inputs["out_low"] >> string & 1:
            self._say(f"String {string} is found open, and leaves the loop.", milestone=True)
        elif string in self._cut_off:
            self._say(f"String {string} is tried again, and is still shorted.")
        else:
            self._cut_off.add(string)
            self._say(f"String {string} is turned off for a level 2 short.", milestone=True)

    def _say(self, text: str, milestone: bool = False) -> None:
        self._log.add(Entry(self._circuit.now, text, milestone))
