"""Carries out a scenario's events, and says what it does."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from ledcore.units import format_quantity

from ..board.components import ROOM_TEMPERATURE
from ..scenario.schema import Event, PwmChange, Scenario, VideoChange
from ..timescale import show
from .bus import Bus
from .circuit import Circuit
from .host import Host
from .pwm import Pwm
from .ramps import Ramp
from .sync import SyncLines
from .video import Video


def listed(items: Iterable[object]) -> str:
    """Return "a, b and c"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def strings_named(strings: Sequence[int]) -> str:
    """Return "string 1" or "strings 1 and 2", or for a long run of them "strings 0 to 15"."""
    if len(strings) > 8 and list(strings) == list(range(strings[0], strings[-1] + 1)):
        return f"strings {strings[0]} to {strings[-1]}"
    return f"string{'s' * (len(strings) > 1)} {listed(strings)}"


class Script:
    """Schedules the events as it is made. Each of `listeners` is told of them in a sentence."""

    def __init__(self, scenario: Scenario, circuit: Circuit, bus: Bus) -> None:
        self.listeners: list[Callable[[str], None]] = []
        self._circuit = circuit
        self._host = Host(scenario, circuit, bus, self._say)
        if scenario.pwm:
            self._pwm = Pwm(circuit, scenario.pwm, scenario.chip.inputs["pwm"])
        if scenario.chip.has_sync:
            self.sync = lines = SyncLines(circuit, self._say)
            lines.on_frame.append(self._host.start_frame)
            if scenario.video:
                self._video = Video(circuit, lines, scenario.video)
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
                if value:
                    self._host.await_boot()
                self._say(f"EN{whose} goes {'high' if value else 'low'}.")
            case "pwm":
                self._pwm.change(value)
                self._say(f"PWM changes to {_described(value)}.")
            case "video":
                self._video.change(value)
                self._say(_video_described(value))
            case "broadcast":
                self._host.write(value, None)
            case "write":
                for device in devices:
                    self._host.write(value, device)
            case "read":
                for device in devices:
                    for name in dict.fromkeys(value):
                        self._host.read(name, device)
            case "each_frame":
                for device in devices:
                    self._host.repeat(value, device)
                names = dict.fromkeys(name for table in value for name in table) or ["nothing"]
                self._say(f"From now on the host writes {listed(names)}{whose} in every frame.")

    def _say(self, sentence: str) -> None:
        for listener in self.listeners:
            listener(sentence)


def _video_described(change: VideoChange) -> str:
    pins = ("PHI", change.phi), ("GSC", change.gsc)
    news = [f"{'resumes' if runs else 'stops'} {pin}" for pin, runs in pins if runs is not None]
    if change.frequency:
        news.append(f"changes to {format_quantity(change.frequency, 'Hz')}")
    return f"The video source {listed(news)}."


def _described(change: PwmChange) -> str:
    def each(value: float | tuple[float, ...] | None) -> tuple[float, ...]:
        return () if value is None else value if isinstance(value, tuple) else (value,)

    frequencies = " / ".join(format_quantity(hertz, "Hz") for hertz in each(change.frequency))
    duties = " / ".join(f"{duty * 100:g} %" for duty in each(change.duty))
    return " at ".join(filter(None, [frequencies, duties]))
