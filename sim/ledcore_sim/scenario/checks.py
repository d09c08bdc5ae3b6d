"""The checks that need more than one table of a scenario."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from ledcore.errors import LedcoreError
from ledcore.units import format_quantity

from ..board import Board
from ..converter.datasheet import STRINGS
from ..timescale import NS, SECOND, show
from .converter import ConverterEvent, ConverterExpect, ConverterScenario
from .limits import Limits
from .schema import Event, Scenario, Table, nth, unknown
from .signals import signals
from .writes import bursts

MOST_PERIODS = 1_000_000
FASTEST_GSC, FASTEST_I2C = 10e6, 1e6


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any `LedcoreError`."""
    try:
        yield
    except LedcoreError as error:
        raise LedcoreError(f"{place}: {error}") from None


def check(scenario: Scenario) -> None:
    """Refuse anything that could not run to the end."""
    inputs = scenario.chip.inputs["pwm"]
    with located("[strings]"):
        _check_lengths(scenario.strings, len(scenario.fitted), "string on a supply")
    with located("[[supply]]"):
        board = scenario.board()
    if scenario.pwm:
        with located("[pwm]"):
            _check_lengths(scenario.pwm, inputs, "PWM input")
    elif not scenario.chip.has_sync:
        raise LedcoreError("[pwm] is missing: add it")
    if scenario.video:
        with located("[video]"):
            _check_video(scenario, scenario.video.frequency)
    if scenario.bus and scenario.bus.frequency > FASTEST_I2C and not scenario.chip.has_spi:
        frequency = format_quantity(scenario.bus.frequency, "Hz")
        raise LedcoreError(f"[bus]: frequency {frequency} is too fast for I2C: use up to 1 MHz")
    for number, event in enumerate(scenario.event, 1):
        with located(f"[[event]] {number}"):
            _check_event(scenario, event, board)
    _check_periods(scenario)
    names = signals(scenario)
    for number, expect in enumerate(scenario.expect, 1):
        with located(f"[[expect]] {number}"):
            _check_time(scenario, "at", expect.at or 0)
            check_device(scenario, expect.device)
            check_names("register", [expect.register_name], scenario.chip.registers)
            check_names("signal", [expect.signal], names)
            Limits.of(expect, names, scenario.chip.sizes)
    _check_plots(scenario, names)


def _check_plots(scenario: Scenario | ConverterScenario, names: Collection[str]) -> None:
    for number, plot in enumerate(scenario.plot, 1):
        with located(f"[[plot]] {number}"):
            stop = scenario.duration if plot.stop is None else plot.stop
            check_names("signal", plot.signals, names)
            _check_time(scenario, "stop", stop)
            if plot.start + 100 * NS > stop:
                raise LedcoreError(
                    f"start {show(plot.start)} leaves nothing to plot:"
                    f" use a time at least 100 ns before {show(stop)}"
                )


def _check_event(scenario: Scenario, event: Event, board: Board) -> None:
    _check_time(scenario, "at", event.at)
    check_device(scenario, event.device)
    check_names("register", event.read or (), scenario.chip.registers)
    for table in (event.write, event.broadcast, *(event.each_frame or ())):
        bursts(scenario.chip, event.action, table or {})
    for string in (event.open, event.short, event.repair, *(event.strings or ())):
        if string is not None:  # The board refuses strings and LEDs that it does not have.
            board.short(string, event.leds or 0)
    if event.pwm:
        if not scenario.pwm:
            raise LedcoreError("there is no PWM source to change: add [pwm]")
        _check_lengths(event.pwm, scenario.chip.inputs["pwm"], "PWM input")
    if event.video:
        _check_video(scenario, event.video.frequency)
        if event.video.gsc is not None and scenario.video and not scenario.video.lines:
            raise LedcoreError("there is no GSC to switch: add lines to [video]")
    if event.each_frame is not None and not scenario.chip.has_sync:
        raise LedcoreError(f"the {scenario.chip.name} has no PHI to mark frames: use write")


def _check_video(scenario: Scenario, frequency: float | None) -> None:
    if not scenario.chip.has_sync:
        raise LedcoreError(f"the {scenario.chip.name} has no PHI or GSC pin: use [pwm] alone")
    if not scenario.video:
        raise LedcoreError("there is no video source to change: add [video]")
    if frequency is None:
        return
    if (gsc := frequency * (scenario.video.lines or 0)) > FASTEST_GSC:
        raise LedcoreError(
            f"GSC would run at {format_quantity(gsc, 'Hz')}:"
            " lower frequency or lines, for 10 MHz at most"
        )
    _check_count(scenario, frequency * scenario.duration / SECOND, "frames")


def _check_periods(scenario: Scenario) -> None:
    if not scenario.pwm:
        return
    changes = sorted((event for event in scenario.event if event.pwm), key=lambda event: event.at)
    ends = [event.at for event in changes] + [scenario.duration]
    frequencies = [scenario.pwm.frequency, *(event.pwm.frequency for event in changes if event.pwm)]
    periods, since, fastest = 0.0, 0, 0.0
    for frequency, until in zip(frequencies, ends, strict=True):
        if frequency is not None:
            fastest = max(nth(frequency, n) for n in range(scenario.chip.inputs["pwm"]))
        periods, since = periods + fastest * (until - since) / SECOND, until
    _check_count(scenario, periods, "PWM periods")


def _check_count(scenario: Scenario, periods: float, what: str) -> None:
    if periods > MOST_PERIODS:
        raise LedcoreError(
            f"duration {show(scenario.duration)} holds {periods:,.0f} {what}:"
            f" shorten it or lower the frequency, to {MOST_PERIODS:,} at most"
        )


def _check_lengths(table: Table, count: int, thing: str) -> None:
    for key, value in table:
        if isinstance(value, tuple) and len(value) != count:
            raise LedcoreError(
                f"{key} lists {len(value)}: give one value for all,"
                f" or a list of {count}, one for each {thing}"
            )


def _check_time(scenario: Scenario | ConverterScenario, key: str, time: int) -> None:
    if time > scenario.duration:
        raise LedcoreError(
            f"{key} {show(time)} is after the end: use up to {show(scenario.duration)},"
            " or a longer duration"
        )


def check_device(scenario: Scenario, device: int | None) -> None:
    """Refuse a device that the scenario does not have."""
    if device is not None and not 0 <= device < scenario.devices:
        raise LedcoreError(
            f"device {device} does not exist: devices is {scenario.devices}, counted from 0"
        )


def check_names(kind: str, names: Iterable[str | None], known: Collection[str]) -> None:
    """Refuse any of `names` that is given but not `known`."""
    for name in names:
        if name is not None and name not in known:
            raise LedcoreError(unknown(kind, name, list(known)))


def check_converter(scenario: ConverterScenario) -> ConverterScenario:
    """Return the scenario of a MAX16838, unless it could not run to the end."""
    scenario.check_cycles()
    with located("[strings]"):
        _check_lengths(scenario.strings, STRINGS, "string")
    with located("[pwm]"):
        _check_lengths(scenario.pwm, 1, "PWM input")
    for number, event in enumerate(scenario.event, 1):
        with located(f"[[event]] {number}"):
            _check_converter_event(scenario, event)
    for number, expect in enumerate(scenario.expect, 1):
        with located(f"[[expect]] {number}"):
            _check_converter_expect(scenario, expect)
    _check_plots(scenario, scenario.signals)
    return scenario


def _check_converter_event(scenario: ConverterScenario, event: ConverterEvent) -> None:
    _check_time(scenario, "at", event.at)
    if event.pwm:
        _check_lengths(event.pwm, 1, "PWM input")
    if event.leds and event.leds > (has := nth(scenario.strings.leds, event.short or 0)):
        raise LedcoreError(f"cannot short {event.leds} LEDs of string {event.short}: it has {has}")


def _check_converter_expect(scenario: ConverterScenario, expect: ConverterExpect) -> None:
    due = scenario.due(expect)
    _check_time(scenario, "at", due)
    check_names("signal", [expect.signal], scenario.signals)
    scenario.limits(expect)
    if expect.span > due:
        raise LedcoreError(
            f"{'average' if expect.average else 'throughout'} {show(expect.span)} reaches back"
            f" before the start: use up to {show(due)}"
        )
