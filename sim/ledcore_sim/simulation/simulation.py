"""The object that puts a scenario, an engine and a board together."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ledcore.errors import LedcoreError

from ..engines import start_engine
from ..scenario.checks import check_device, check_names
from ..scenario.converter import ConverterScenario
from ..scenario.limits import Limits
from ..scenario.schema import Expect, Scenario
from ..scenario.signals import signals
from .bus import Bus, Waveform
from .circuit import Circuit
from .expectations import Verdict, judge
from .host import bus_host, transfer
from .script import Script

T = TypeVar("T")


class Simulation:
    """See the package's docstring. `notify` is told before anything slow is built.

    `host` makes the waveforms of `transfer` until it is replaced: an `I2CHost`, or for the MSL2160
    an `SPIHost`. `verdicts` grows as expectations fall due.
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
        self.host: Any = bus_host(scenario)
        self.verdicts: list[Verdict] = []
        cores = start_engine(engine, scenario.chip, scenario.devices, notify)
        self.circuit = Circuit(scenario.chip, cores, self.board)
        self._bus = Bus(self.circuit, spi=scenario.chip.has_spi)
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
        """Play a waveform of `host`'s kind to one device, or to all if `device` is None.

        Devices that are strapped to addresses of their own all hear it, whatever `device` is.

        It waits its turn behind the scenario's transfers. Its result is returned, or its error
        raised; the lines stay as it leaves them.
        """
        shared = self.scenario.chip.family.front_end.strapped
        job = self._bus.submit(waveform, self._devices(None if shared else device))
        self._bus.finish(job)
        if job.error:
            raise job.error
        result: T = job.result
        return result

    def transfer(
        self, address: int, write: Sequence[int] = (), read: int = 0, *, device: int | None = 0
    ) -> bytes:
        """Write bytes, then read `read` bytes. Raises `i2c_host.NotAcknowledged`."""
        if not 0 <= address <= 0x7F:
            raise LedcoreError(f"address {address:#x} does not fit 7 bits: use 0x00 to 0x7F")
        if read and len(write) != 1 and self.scenario.chip.has_spi:
            raise LedcoreError(
                f"an SPI read cannot write {len(write)} bytes: give the register alone"
            )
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
        chip, peek = self.scenario.chip, self.circuit.engine.peek
        return sum(peek(device, chip.registers[name] + n) << 8 * n for n in range(chip.sizes[name]))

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
        limits = Limits.of(expect, self._signals, self.scenario.chip.sizes)
        self.verdicts.append(judge(expect, limits, self.now, value))
