"""The object that puts a scenario, an engine and a board together."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

from ledcore.errors import LedcoreError

from ..engines import start_engine
from ..i2c_host import I2CHost, Waveform
from ..scenario.checks import check_device, check_names
from ..scenario.converter import ConverterScenario
from ..scenario.limits import Limits
from ..scenario.schema import Expect, Scenario
from ..scenario.signals import signals
from .bus import Bus
from .circuit import Circuit
from .expectations import Verdict, judge
from .script import BUS_TIMING, Script, transfer

T = TypeVar("T")


class Simulation:
    """See the package's docstring. `notify` is told before anything slow is built.

    `host` makes the waveforms of `transfer`, at 400 kHz until it is replaced. `verdicts` grows as
    expectations fall due.
    """

    def __init__(
        self,
        scenario: Scenario | ConverterScenario,
        engine: str = "rtl",
        *,
        notify: Callable[[str], None] = lambda _: None,
    ) -> None:
        if isinstance(scenario, ConverterScenario):
            raise LedcoreError("the max16838 has no bus: run its scenario with `ledcore sim`")
        self.scenario = scenario
        self.engine = engine
        self.board = scenario.board()
        self.host = I2CHost(BUS_TIMING)
        self.verdicts: list[Verdict] = []
        cores = start_engine(engine, scenario.chip, scenario.devices, notify)
        self.circuit = Circuit(scenario.chip, cores, self.board)
        self._bus = Bus(self.circuit)
        self.script = Script(scenario, self.circuit, self._bus)
        self._signals = signals(scenario)
        self._final = deque(each for each in scenario.expect if each.at is None)
        self._timed = deque(
            sorted(
                (each for each in scenario.expect if each.at is not None), key=lambda e: e.at or 0
            )
        )
        for expect in self._timed:
            self.circuit.stop_at(expect.at or 0)
        if self._timed:
            self.circuit.watchers.append(self._judge_those_due)
        self.circuit.settle()

    @property
    def now(self) -> int:
        """The time in picoseconds."""
        return self.circuit.now

    def advance(self, duration: int) -> None:
        """Let `duration` picoseconds pass."""
        if not isinstance(duration, int) or duration < 0:
            raise LedcoreError(f"cannot advance by {duration!r}: use whole picoseconds, 0 or more")
        self.circuit.run_until(self.now + duration)

    def run(self) -> list[Verdict]:
        """Run to the scenario's duration and to the end of its transfers. Return `verdicts`."""
        self.circuit.run_until(max(self.scenario.duration, self.now))
        self._bus.finish()
        while self._final:
            self._judge(self._final.popleft())
        return self.verdicts

    def play(self, waveform: Waveform[T], device: int | None = 0) -> T:
        """Play an `i2c_host` waveform to one device, or to all if `device` is None.

        It waits its turn behind the scenario's transfers. Its result is returned, or its error
        raised; the lines stay as it leaves them.
        """
        job = self._bus.submit(waveform, self._devices(device))
        self._bus.finish(job)
        if job.error:
            raise job.error
        return job.result

    def transfer(
        self, address: int, write: Sequence[int] = (), read: int = 0, *, device: int | None = 0
    ) -> bytes:
        """Write bytes, then read `read` bytes. Raises `i2c_host.NotAcknowledged`."""
        if not 0 <= address <= 0x7F:
            raise LedcoreError(f"address {address:#x} does not fit 7 bits: use 0x00 to 0x7F")
        return self.play(transfer(self.host, address, bytes(write), read), device)

    def enable(self, high: bool, device: int | None = None) -> None:
        """Set EN of one device, or of all. It starts high."""
        self.circuit.set_pin("en", int(high), self._devices(device))
        self.circuit.settle()

    def signal(self, name: str) -> float:
        """Return the present value of a signal, named as in a scenario."""
        check_names("signal", [name], self._signals)
        self.circuit.settle()
        signal = self._signals[name]
        value = self.circuit.sample()[signal.column]
        return value if signal.bit is None else int(value) >> signal.bit & 1

    def register(self, name: str, device: int = 0) -> int:
        """Return a register, with no side effect and in no simulated time."""
        check_names("register", [name], self.scenario.chip.registers)
        check_device(self.scenario, device)
        self.circuit.settle()
        return self.circuit.engine.peek(device, self.scenario.chip.registers[name])

    def registers(self, device: int = 0) -> dict[str, int]:
        """Return every register by name, as `register` does."""
        return {name: self.register(name, device) for name in self.scenario.chip.registers}

    def _devices(self, device: int | None) -> Sequence[int]:
        check_device(self.scenario, device)
        return self.circuit.devices if device is None else [device]

    def _judge_those_due(self) -> None:
        while self._timed and self._timed[0].at == self.now:
            self._judge(self._timed.popleft())

    def _judge(self, expect: Expect) -> None:
        if expect.register_name is None:
            value = self.signal(str(expect.signal))
        else:
            value = self.register(expect.register_name, expect.device or 0)
        self.verdicts.append(judge(expect, Limits.of(expect, self._signals), self.now, value))
