"""Puts what the cores and their supplies do into words, from pins and registers alone."""

from functools import partial

from ..simulation import Simulation
from ..timescale import MS, US, show
from .log import Entry, Log

_PAUSE = 3.5  # A supply that rests for this many holds, or PWM periods, has finished a move.
_GLITCH = US  # A code takes a clock to pass each link of a chain.
_STATUS_DELAY = US  # From a gate going off to its status bit being there.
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
    """Tells of one core's strings, faults and temperature. Masks have a bit for each string."""

    def __init__(self, simulation: Simulation, device: int, log: Log) -> None:
        self._circuit, self._device, self._log = simulation.circuit, device, log
        self._chip = simulation.scenario.chip
        self._pins = range(self._chip.family.front_end.strings)
        self._whose = f" of device {device}" * (simulation.scenario.devices > 1)
        self._gate = self._starved = self._high = self._folded = self._fltb_oe = self._hot = 0
        self._faults = dict.fromkeys(self._chip.family.faults, 0)
        self._went_off = [0 for _ in self._pins]
        self._status_due = -_STATUS_INTERVAL
        self._status_awaited = False

    def look(self) -> None:
        circuit, say = self._circuit, self._say_of_strings
        inputs, outputs = circuit.inputs[self._device], circuit.outputs[self._device]
        if (hot := inputs["temp_trip"] | self._hot & inputs["temp_warm"]) != self._hot:
            self._hot = hot
            self._say(
                f"The die{self._whose} is {'too hot to run' if hot else 'cool enough again'}."
            )
        gate = outputs["gate"]
        # A comparator's word stands until its string is next lit.
        starved = self._starved & ~gate | inputs["sink_error"] & gate
        high = self._high & ~gate | inputs["drain_high"] & gate
        folded = (self._folded | outputs["foldback"]) & high
        if (starved, high, folded) != (self._starved, self._high, self._folded):
            say(starved & ~self._starved, "loses regulation")
            say(self._starved & ~starved, "regulates again")
            say(high & ~self._high, "has its drain above the short-circuit threshold")
            say(self._high & ~high & ~starved, "has a normal drain voltage again")
            say(folded & ~self._folded, "is folded back")
        doubtful = self._gate & ~gate & (starved | high)  # Perhaps turned off for a fault.
        for pin in self._pins if doubtful else ():
            if doubtful >> pin & 1:
                self._went_off[pin] = circuit.now
        revived = gate & ~self._gate and any(gate & mask for mask in self._faults.values())
        self._gate, self._starved, self._high, self._folded = gate, starved, high, folded
        if outputs["fltb_oe"] != self._fltb_oe:
            self._fltb_oe = outputs["fltb_oe"]
            self._read_status()
            self._say(f"FLTB{self._whose} {'goes low' if self._fltb_oe else 'is released'}.")
        elif revived:
            self._read_status()
        elif doubtful and not self._status_awaited:
            self._status_awaited = True
            self._status_due = max(circuit.now + _STATUS_DELAY, self._status_due + _STATUS_INTERVAL)
            circuit.schedule(self._status_due, partial(self._read_status, awaited=True))

    def _read_status(self, awaited: bool = False) -> None:
        self._status_awaited &= not awaited
        for register, fault in self._chip.family.faults.items():
            status = self._circuit.engine.peek(self._device, self._chip.registers[register])
            for pin in self._pins:
                if (status & ~self._faults[register]) >> pin & 1:
                    text = f"String {self._string(pin)} is found {fault} and turned off."
                    self._log.add(Entry(self._went_off[pin], text, milestone=True))
            self._say_of_strings(self._faults[register] & ~status, "has its fault cleared")
            self._faults[register] = status

    def _say_of_strings(self, mask: int, predicate: str) -> None:
        for pin in self._pins:
            if mask >> pin & 1:
                self._say(f"String {self._string(pin)} {predicate}.")

    def _say(self, text: str) -> None:
        self._log.add(Entry(self._circuit.now, text))

    def _string(self, pin: int) -> int:
        return self._device * len(self._pins) + pin
