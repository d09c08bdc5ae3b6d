"""The object that puts a converter's scenario, an engine and the board together."""

from collections import deque
from collections.abc import Callable

from ..engines import start_engine
from ..report.log import Entry, Log
from ..report.probe import Array, Instrument
from ..scenario.converter import ConverterExpect, ConverterScenario
from ..simulation.expectations import Verdict, judge
from ..timescale import show
from .circuit import ConverterCircuit
from .instruments import ConverterProbe, Window
from .narrator import ConverterNarrator
from .script import ConverterScript


class ConverterSimulation:
    """`notify` is told before anything slow is built.

    `log` and `verdicts` grow as the run goes on, and each of `instruments` is given its samples.
    """

    def __init__(
        self,
        scenario: ConverterScenario,
        engine: str = "rtl",
        *,
        notify: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.scenario, self.engine = scenario, engine
        self.board = scenario.board()
        self.log = Log()
        self.verdicts: list[Verdict] = []
        self.instruments: list[Instrument] = []
        cores = start_engine(engine, scenario.chip, 1, notify)
        self.circuit = circuit = ConverterCircuit(scenario.chip, cores, self.board)
        self._probe = ConverterProbe(circuit, [self])
        ConverterNarrator(circuit, self.log)
        ConverterScript(
            scenario, circuit, lambda text: self.log.add(Entry(circuit.now, text, True))
        )
        self._due = deque(
            (expect, self._window(expect)) for expect in sorted(scenario.expect, key=scenario.due)
        )

    @property
    def now(self) -> int:
        """The time in picoseconds."""
        return self.circuit.now

    def run(self, until: int | None = None) -> list[Verdict]:
        """Run to `until`, or to the scenario's duration. Return `verdicts`."""
        until = self.scenario.duration if until is None else until
        while self._due and (due := self.scenario.due(self._due[0][0])) <= until:
            self._run_until(due)
            self._judge(*self._due.popleft())
        self._run_until(until)
        return self.verdicts

    def take(self, times: Array, rows: Array) -> None:
        """Pass the probe's samples on."""
        for instrument in self.instruments:
            instrument.take(times, rows)

    def _run_until(self, time: int) -> None:
        self.circuit.run_until(time)
        self._probe.flush()

    def _window(self, expect: ConverterExpect) -> Window | None:
        if not expect.span:
            return None
        due = self.scenario.due(expect)
        self.instruments.append(
            window := Window(self.scenario, str(expect.signal), due - expect.span, due)
        )
        return window

    def _judge(self, expect: ConverterExpect, window: Window | None) -> None:
        limits, subject = self.scenario.limits(expect), str(expect.signal)
        if window is None:
            signal = self.scenario.signals[subject]
            value = self.circuit.sample()[signal.column]
            value = value if signal.bit is None else int(value) >> signal.bit & 1
        elif expect.average:
            value, subject = window.mean, f"the mean of {subject} over {show(expect.span)}"
            value *= 100 if limits.unit == "%" else 1
        else:
            nearer_low = window.lowest - limits.low < limits.high - window.highest
            value = window.lowest if nearer_low else window.highest
            subject = f"{subject} at its worst in {show(expect.span)}"
        if window:
            self.instruments.remove(window)
        worded = expect.model_copy(update={"signal": subject})
        self.verdicts.append(judge(worded, limits, self.now, value))
