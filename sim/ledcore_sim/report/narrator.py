"""Puts what the cores and their supplies do into words, from pins and registers alone."""

from collections.abc import Mapping

from ..simulation import Simulation
from ..simulation.script import strings_named
from ..timescale import MS, US, show
from .log import Entry, Log

_PAUSE = 3.5  # A supply that rests for this many holds, or PWM periods, has finished a move.
_GLITCH = US  # Longer than a code takes to pass along a chain, or a fault to reach its register.
_MOST_SINGLY = 4  # More strings than this share a sentence.
_STATUS_INTERVAL = MS  # Reading registers is slow, and a doubtful string may switch at 50 kHz.


class Narrator:
    """Fills a log as the simulation runs."""

    def __init__(self, simulation: Simulation) -> None:
        self._log = log = Log()
        circuit, board = simulation.circuit, simulation.board
        self._supplies = [_SupplyStory(simulation, n, log) for n in range(len(board.supplies))]
        devices = [_DeviceStory(simulation, n, log) for n in circuit.devices]
        circuit.watchers += [each.look for each in self._supplies] + [each.look for each in devices]
        simulation.script.listeners.append(lambda text: log.add(Entry(circuit.now, text, True)))

    def finish(self) -> list[Entry]:
        """Return the log, with the moves that were still under way."""
        for supply in self._supplies:
            supply.finish()
        return self._log.entries()


class _SupplyStory:
    """Tells of a run of steps in one direction as one move."""

    def __init__(self, simulation: Simulation, index: int, log: Log) -> None:
        self._board, self._index, self._log = simulation.board, index, log
        scenario = simulation.scenario
        self._pause = _PAUSE * max(scenario.chip.step_hold, scenario.pwm_period)
        self._origin = self._reached = self._target = self._board.target(index)
        self._began = self._stepped = self._target_since = 0

    def look(self) -> None:
        if self._board.target(self._index) != self._target:
            self._take_step()
            self._target, self._target_since = self._board.target(self._index), self._board.now

    def finish(self) -> None:
        self._take_step()
        self._tell()

    def _take_step(self) -> None:
        """Count the target that is ending, unless it was a glitch."""
        step, since = self._target - self._reached, self._target_since
        if step and self._board.now - since >= _GLITCH:
            if step * (self._reached - self._origin) <= 0 or since - self._stepped > self._pause:
                self._tell()
                self._began = since
            self._reached, self._stepped = self._target, since

    def _tell(self) -> None:
        if self._reached != self._origin:
            verb = "rises" if self._reached > self._origin else "falls"
            text = f"Supply {self._index} {verb} from {self._origin:.2f} V to {self._reached:.2f} V"
            if took := float(f"{self._stepped - self._began:.2e}"):
                text += f" in {show(took)}"
            self._log.add(Entry(self._began, f"{text}."))
        self._origin = self._reached


class _DeviceStory:
    """Tells of one core's strings, faults and temperature. Masks are laid out like `gate`."""

    def __init__(self, simulation: Simulation, device: int, log: Log) -> None:
        self._circuit, self._device, self._log = simulation.circuit, device, log
        self._chip = simulation.scenario.chip
        self._strings = self._chip.family.front_end.strings_of(device)
        self._pins = range(len(self._strings))
        self._whose = f" of device {device}" * (simulation.scenario.devices > 1)
        self._gate = self._starved = self._high = self._folded = self._fltb_oe = self._hot = 0
        self._faults = dict.fromkeys(self._chip.family.faults, 0)
        self._went_off: dict[int, int] = {}
        self._status_due = -_STATUS_INTERVAL

    def look(self) -> None:
        inputs, outputs = self._circuit.inputs[self._device], self._circuit.outputs[self._device]
        if (hot := inputs["temp_trip"] | self._hot & inputs["temp_warm"]) != self._hot:
            self._hot = hot
            self._say(f"The die{self._whose} is {'too hot' if hot else 'cool enough'} to run.")
        self._follow_comparators(inputs, outputs)
        if outputs["gate"] != self._gate:
            self._follow_gates(outputs["gate"])
        if outputs["fltb_oe"] != self._fltb_oe:
            self._fltb_oe = outputs["fltb_oe"]
            self._read_status()
            news = f"goes low{self._alarms()}" if self._fltb_oe else "is released"
            self._say(f"FLTB{self._whose} {news}.")

    def _alarms(self) -> str:
        """Return the causes of a fault that is no string's."""
        alarms = self._chip.family.alarms
        status = self._peek(self._chip.registers["FLTSTATUS"]) if alarms else 0
        causes = [cause for bit, cause in alarms.items() if status & bit]
        return f": {' and '.join(causes)}" if causes else ""

    def _follow_comparators(self, inputs: Mapping[str, int], outputs: Mapping[str, int]) -> None:
        """A comparator's word stands until its string is next lit."""
        gate, say = outputs["gate"], self._say_of_strings
        starved = self._starved & ~gate | inputs["sink_error"] & gate
        high = self._high & ~gate | inputs["drain_high"] & gate
        folded = (self._folded | outputs["foldback"]) & high
        if (starved, high, folded) != (self._starved, self._high, self._folded):
            say(starved & ~self._starved, "loses regulation")
            say(self._starved & ~starved, "regulates again")
            say(high & ~self._high, "has its drain above the short-circuit threshold")
            say(self._high & ~high & ~starved, "has a normal drain voltage again")
            say(folded & ~self._folded, "is folded back")
            self._starved, self._high, self._folded = starved, high, folded

    def _follow_gates(self, gate: int) -> None:
        """FLTB shows only the first fault, and no masked one, so the gates say when to look."""
        circuit, rose, fell = self._circuit, gate & ~self._gate, self._gate & ~gate
        self._gate = gate
        if any(rose & faulty for faulty in self._faults.values()):
            self._read_status()
        if doubtful := fell & circuit.board.troubled(self._device):
            self._went_off.update((pin, circuit.now) for pin in self._members(doubtful))
            if self._status_due <= circuit.now:
                self._status_due = max(circuit.now + _GLITCH, self._status_due + _STATUS_INTERVAL)
                circuit.schedule(self._status_due, self._read_status)

    def _read_status(self) -> None:
        for register, fault in self._chip.family.faults.items():
            status = self._peek_mask(self._chip.registers[register])
            status &= ~self._gate  # The rest are read again when their gates have gone off.
            for pin in self._members(status & ~self._faults[register]):
                text = f"String {self._strings[pin]} is found {fault} and turned off."
                self._log.add(Entry(self._went_off.get(pin, self._circuit.now), text, True))
            self._say_of_strings(self._faults[register] & ~status, "has its fault cleared")
            self._faults[register] = status

    def _peek(self, address: int) -> int:
        return self._circuit.engine.peek(self._device, address)

    def _peek_mask(self, address: int) -> int:
        """Read the registers from `address` on, in which a string's number is that of its bit."""
        numbers = self._chip.family.front_end.pins
        bits = sum(self._peek(address + n) << 8 * n for n in range(numbers[-1] // 8 + 1))
        return sum((bits >> number & 1) << pin for pin, number in enumerate(numbers))

    def _members(self, mask: int) -> list[int]:
        return [pin for pin in self._pins if mask >> pin & 1]

    def _say_of_strings(self, mask: int, predicate: str) -> None:
        strings = [self._strings[pin] for pin in self._members(mask)]
        if len(strings) > _MOST_SINGLY:
            self._say(f"Each of {strings_named(strings)} {predicate}.")
        else:
            for string in strings:
                self._say(f"String {string} {predicate}.")

    def _say(self, text: str) -> None:
        self._log.add(Entry(self._circuit.now, text))
