"""The microcontroller that makes a scenario's transfers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle

from .. import spi_host
from ..i2c_host import BusTiming, I2CHost, Levels, NotAcknowledged
from ..scenario.schema import Scenario
from ..scenario.writes import Burst, bursts, hexadecimal
from ..spi_host import SPIHost, SPITiming
from .bus import Bus, Job, Waveform
from .circuit import Circuit

I2C_FREQUENCY, SPI_FREQUENCY = 400e3, 20e6


def bus_host(scenario: Scenario) -> I2CHost | SPIHost:
    """Return a maker of waveforms for the scenario's bus."""
    frequency = scenario.bus.frequency if scenario.bus else None
    if scenario.chip.has_spi:
        return SPIHost(SPITiming.at(frequency or SPI_FREQUENCY))
    return I2CHost(BusTiming.at(frequency or I2C_FREQUENCY))


def transfer(
    host: I2CHost | SPIHost, address: int, write: Sequence[int], read: int
) -> Waveform[bytes]:
    """Leave I2C free, so that a device that has just been enabled is ready, then transfer."""
    if isinstance(host, I2CHost):
        yield Levels(1, 1, host.timing.bus_free)
    return (yield from host.transfer(address, write, read))


class Host:
    """Queues transfers on `bus`, and tells `say` how each went. A `device` of None broadcasts."""

    def __init__(
        self, scenario: Scenario, circuit: Circuit, bus: Bus, say: Callable[[str], None]
    ) -> None:
        self._chip = scenario.chip
        self._circuit = circuit
        self._bus = bus
        self._say = say
        self._host = bus_host(scenario)
        self._films: dict[int, Iterator[list[Burst]]] = {}
        self._last_of_frame: Job | None = None
        self.await_boot()

    def await_boot(self) -> None:
        """Keep off the bus until a device that starts now will take writes."""
        self._ready_at = self._circuit.now + self._chip.family.boot_time

    def write(self, table: Mapping[str, object], device: int | None) -> None:
        """Make a transfer for each entry of `table`."""
        for burst in bursts(self._chip, "write", table):
            self._submit(self._write(burst, device, tell=True), device)

    def read(self, name: str, device: int) -> None:
        """Read a register, with whatever effect that has."""
        self._submit(self._read(name, device), device)

    def repeat(self, tables: Sequence[Mapping[str, object]], device: int) -> None:
        """From now on write the next of `tables`, round and round, at each `start_frame`."""
        self._films[device] = cycle([bursts(self._chip, "write", each) for each in tables] or [[]])

    def start_frame(self) -> None:
        """Send every device its next table, unless the last ones are still on their way."""
        due = [(device, burst) for device, film in self._films.items() for burst in next(film)]
        if due and self._last_of_frame and not self._last_of_frame.done:
            self._say("The host skips a frame: the bus is still busy with the one before.")
            return
        for device, burst in due:
            self._last_of_frame = self._submit(self._write(burst, device, tell=False), device)

    def _submit(self, waveform: Waveform[None], device: int | None) -> Job:
        shared = device is None or self._chip.family.front_end.strapped
        return self._bus.submit(waveform, self._circuit.devices if shared else [device or 0])

    def _write(self, burst: Burst, device: int | None, *, tell: bool) -> Waveform[None]:
        name, message = self._named(burst.name, device), [burst.address, *burst.data]
        try:
            yield from self._transfer(device, message, 0)
        except NotAcknowledged as refusal:
            self._say(f"The host cannot write {name}: {refusal}.")
        else:
            if tell:
                verb = "broadcasts" if device is None else "writes"
                self._say(f"The host {verb} {burst.shown} to {name}.")

    def _read(self, register: str, device: int) -> Waveform[None]:
        name, size = self._named(register, device), self._chip.sizes[register]
        try:
            data = yield from self._transfer(device, [self._chip.registers[register]], size)
        except NotAcknowledged as refusal:
            self._say(f"The host cannot read {name}: {refusal}.")
        else:
            value = hexadecimal(int.from_bytes(data, "little"), size)
            self._say(f"The host reads {value} from {name}.")

    def _transfer(self, device: int | None, message: list[int], read: int) -> Waveform[bytes]:
        while (wait := self._ready_at - self._circuit.now) > 0:
            yield spi_host.Levels(0, 0, 1, wait) if self._chip.has_spi else Levels(1, 1, wait)
        if device is None:
            message = [self._chip.family.broadcast_id, *message]
        address = 0x00 if device is None else self._chip.address(device)
        return (yield from transfer(self._host, address, message, read))

    def _named(self, register: str, device: int | None) -> str:
        alone = device is None or len(self._circuit.devices) == 1
        return register if alone else f"{register} of device {device}"
