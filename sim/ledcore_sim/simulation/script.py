"""Carries out a scenario's events, and says what it does."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from ledcore.units import format_quantity

from ..board.components import ROOM_TEMPERATURE
from ..i2c_host import BusTiming, I2CHost, Levels, NotAcknowledged, Waveform
from ..scenario.schema import Event, PwmChange, Scenario
from ..timescale import show
from .bus import Bus
from .circuit import Circuit
from .pwm import Pwm
from .ramps import Ramp

BUS_TIMING = BusTiming.at(400e3)


def transfer(host: I2CHost, address: int, write: Sequence[int], read: int) -> Waveform[bytes]:
    """Leave the bus free, so that a device that has just been enabled is ready, then transfer."""
    yield Levels(1, 1, host.timing.bus_free)
    return (yield from host.transfer(address, write, read))


def listed(items: Iterable[object]) -> str:
    """Return "a, b and c"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def strings_named(strings: Sequence[int]) -> str:
    """Return "string 1" or "strings 1 and 2"."""
    return f"string{'s' * (len(strings) > 1)} {listed(strings)}"


class Script:
    """Schedules the events as it is made. Each of `listeners` is told of them in a sentence."""

    def __init__(self, scenario: Scenario, circuit: Circuit, bus: Bus) -> None:
        self.listeners: list[Callable[[str], None]] = []
        self._chip = scenario.chip
        self._circuit = circuit
        self._bus = bus
        self._host = I2CHost(BUS_TIMING)
        self._pwm = Pwm(circuit, scenario.pwm, scenario.chip.inputs["pwm"])
        board, room = circuit.board, ROOM_TEMPERATURE
        self._drifts = {n: Ramp(circuit, 0, partial(board.drift, n)) for n in board.strings}
        self._leds = {n: Ramp(circuit, room, partial(board.heat_leds, n)) for n in board.strings}
        self._dies = [
            Ramp(circuit, room, partial(board.heat_die, device=n)) for n in circuit.devices
        ]
        for event in scenario.event:
            circuit.schedule(event.at, partial(self._perform, event))

    def _perform(self, event: Event) -> None:
        circuit, board = self._circuit, self._circuit.board
        strings = event.strings or list(board.strings)
        devices = circuit.devices if event.device is None else [event.device]
        whose = "" if event.device is None else f" of device {event.device}"
        pace = f" over {show(event.over)}" if event.over else ""
        value = getattr(event, event.action)
        match event.action:
            case "open":
                board.open(value)
                self._say(f"String {value} breaks open.")
            case "short":
                board.short(value, event.leds or 0)
                self._say(f"String {value} has {event.leds} of its LEDs shorted.")
            case "repair":
                board.repair(value)
                self._say(f"String {value} is repaired.")
            case "drift":
                for string in strings:
                    self._drifts[string].move(value, event.over)
                self._say(f"Each LED of {strings_named(strings)} drifts to {value:+g} V{pace}.")
            case "led_temperature":
                for string in strings:
                    self._leds[string].move(value, event.over)
                self._say(f"The LEDs of {strings_named(strings)} go to {value:g} °C{pace}.")
            case "die_temperature":
                for device in devices:
                    self._dies[device].move(value, event.over)
                self._say(f"The die{whose} goes to {value:g} °C{pace}.")
            case "en":
                circuit.set_pin("en", int(value), devices)
                self._say(f"EN{whose} goes {'high' if value else 'low'}.")
            case "pwm":
                self._pwm.change(value)
                self._say(f"PWM changes to {_described(value)}.")
            case "broadcast":
                for name, byte in value.items():
                    self._bus.submit(self._access(name, byte, None), circuit.devices)
            case "write" | "read":
                accesses = value if event.write else dict.fromkeys(value)
                for device in devices:
                    for name, byte in accesses.items():
                        self._bus.submit(self._access(name, byte, device), [device])

    def _access(self, name: str, byte: int | None, device: int | None) -> Waveform[None]:
        """Write `byte`, or read if it is None. With no `device`, broadcast."""
        address, message = self._chip.options.address, [self._chip.registers[name]]
        if device is None:
            address, message = 0x00, [self._chip.family.broadcast_id, *message]
        elif len(self._circuit.devices) > 1:
            name += f" of device {device}"
        try:
            if byte is None:
                data = yield from transfer(self._host, address, message, 1)
                self._say(f"The host reads 0x{data[0]:02X} from {name}.")
            else:
                yield from transfer(self._host, address, [*message, byte], 0)
                verb = "broadcasts" if device is None else "writes"
                self._say(f"The host {verb} 0x{byte:02X} to {name}.")
        except NotAcknowledged as refusal:
            self._say(f"The host cannot {'read' if byte is None else 'write'} {name}: {refusal}.")

    def _say(self, sentence: str) -> None:
        for listener in self.listeners:
            listener(sentence)


def _described(change: PwmChange) -> str:
    def each(value: float | tuple[float, ...] | None) -> tuple[float, ...]:
        return () if value is None else value if isinstance(value, tuple) else (value,)

    frequencies = " / ".join(format_quantity(hertz, "Hz") for hertz in each(change.frequency))
    duties = " / ".join(f"{duty * 100:g} %" for duty in each(change.duty))
    return " at ".join(filter(None, [frequencies, duties]))
