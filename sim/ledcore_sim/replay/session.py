"""Takes a file through reading, decoding and playing."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import BinaryIO

from ledcore.errors import LedcoreError, either
from ledcore.parts.catalog import find_part

from ..chip import FAMILIES, Chip
from ..converter.chip import ConverterChip
from ..engines import Engine, start_engine
from . import i2c, spi
from .families import RULES
from .findings import Findings, Kind
from .formats import Channel, open_source
from .knowledge import Knowledge
from .lines import Line, Wiring, lines_of, wire
from .player import Player, watched_ports
from .recording import Recording
from .result import Result
from .skipping import SkippingEngine
from .timing import Timing
from .transactions import Transaction

_DIMMING = ("pwm", "dim", "phi")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The command line. `skip` is there for tests and benchmarks to turn off."""

    path: Path
    part: str
    settings: Mapping[str, object]
    mapping: Mapping[str, str]
    scope: str | None = None
    samplerate: int | None = None
    engine: str = "rtl"
    skip: bool = True
    notify: Callable[[str], None] = lambda _: None  # Is told before anything slow is built.
    progress: Callable[[float], None] = lambda _: None  # Is told the share that has been played.


def replay(request: Request) -> Result:
    """Raises `LedcoreError` for bad input, before any core is built."""
    part = find_part(request.part).name
    chip = Chip(part, request.settings) if part in FAMILIES else ConverterChip(request.settings)
    lines = lines_of(chip.core.ports(), chip.family.front_end.pins)
    with tempfile.TemporaryFile() as spool:
        with _blaming(request.path), _opened(request.path) as file:
            source = open_source(file, request.samplerate)
            wiring = wire(lines, source.channels, request.mapping, request.scope)
            recording = Recording(source, lines, wiring, spool)
        result = _play(request, chip, lines, recording)
        _try_options(request, chip, lines, recording, result.findings)
    if request.scope is None:
        _mention_other_scopes(wiring, source.channels, result.findings)
    return replace(result, channels=_names(lines, wiring, source.channels))


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except LedcoreError as error:
        raise LedcoreError(f"{str(path)!r}: {error}") from None


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        file = path.open("rb")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise LedcoreError(f"cannot read it ({cause}): name a recording") from None
    with file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:  # A pipe.
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            yield copy


def _play(request: Request, chip: Chip, lines: Mapping[str, Line], recording: Recording) -> Result:
    findings = Findings()
    rules = RULES[chip.name](chip, Knowledge(chip, lines, recording))
    timing = Timing({**i2c.LIMITS, **spi.LIMITS, **rules.limits}, recording.resolution, findings)
    with _blaming(request.path):
        transactions = _decode(lines, recording, timing, findings)
    pulses, last_edge = _measure_inputs(lines, recording, timing)
    timing.finish()

    engine: Engine
    if request.engine == "rtl":
        watched = watched_ports(lines, recording, chip.outputs)
        rhythm = rules.rhythm() if request.skip else None
        engine = SkippingEngine(chip, watched, rhythm, request.notify)
    else:
        engine = start_engine(request.engine, chip, 1, request.notify)
    player = Player(rules, lines, recording, engine, findings)
    player.play(transactions, request.progress)
    answered = any(lines[name].answer and name != "miso" for name in recording.masks)
    answered |= bool(player.bus_drives and recording.masks.keys() & {"sda", "miso"})
    if not (answered or findings.of(Kind.DIFFERENCE)):
        findings.note("The recording holds no answer of the chip's, so nothing was compared.")
    registers = player.registers()
    if pulses:
        player.run_on(max(0, last_edge + rules.longest_lag() - recording.end))
        pulses |= player.pulses
    return Result(
        part=chip.name,
        engine=request.engine,
        start=recording.start,
        end=recording.end,
        resolution=recording.resolution,
        transactions=transactions,
        findings=findings,
        pulses=pulses,
        bus_drives=player.bus_drives,
        registers=registers,
        skipped=engine.skipped if isinstance(engine, SkippingEngine) else 0,
    )


def _decode(
    lines: Mapping[str, Line], recording: Recording, timing: Timing, findings: Findings
) -> list[Transaction]:
    if "scl" in recording.masks:
        return i2c.decode_i2c(recording, timing, findings)
    if "sck" in recording.masks:
        if "miso" not in recording.masks:
            findings.note("No channel is called miso, so no answer is compared: see --map.")
        return spi.decode_spi(recording, timing, findings)
    if "scl" in lines or "sck" in lines:
        findings.note("No channel is named for the bus, so it is left idle: see --map.")
    return []


def _measure_inputs(
    lines: Mapping[str, Line], recording: Recording, timing: Timing
) -> tuple[dict[str, int], int]:
    """Time the clocks and dimming inputs. Return the latter's pulses, and their last edge."""
    pulses, last_edge = {}, recording.start
    for name, line in lines.items():
        if name in recording.masks and line.pin in (*_DIMMING, "gsc", "sync"):
            count, rose, time = recording.level_at_start(name), None, recording.start
            for time, level in recording.edges(name):
                timing.check(f"{line.pin.upper()} {'period' if level else 'high time'}", rose, time)
                if level:
                    count, rose = count + 1, time
            if line.pin in _DIMMING:
                pulses[name], last_edge = count, max(last_edge, time)
    return pulses, last_edge


def _try_options(
    request: Request, chip: Chip, lines: Mapping[str, Line], recording: Recording, found: Findings
) -> None:
    """Play the model with each other value of a suspect option, to see what that would cure."""
    differences = found.of(Kind.DIFFERENCE)
    kinds = {each.name: each.metadata["kind"] for each in fields(chip.options)}
    for option, registers in RULES[chip.name].trials.items():
        if not any(each.subject in registers for each in differences):
            continue
        for word in set(kinds[option].words) - {getattr(chip.options, option)}:
            other = Chip(chip.name, {**request.settings, option: word})
            quietly = replace(request, engine="model", progress=lambda _: None)
            left = _play(quietly, other, lines, recording).findings.of(Kind.DIFFERENCE)
            if not any(each.subject in registers for each in left):
                texts = {each.text for each in left}
                for each in differences:
                    if each.text not in texts:
                        each.option = f"{option}={word}"


def _mention_other_scopes(wiring: Wiring, channels: Sequence[Channel], findings: Findings) -> None:
    first = channels[min(wiring.channels.values())]
    namesakes = (each for each in channels if each.name.casefold() == first.name.casefold())
    others = [each.scope for each in namesakes if each.scope != first.scope]
    if others:
        findings.note(f"This is scope {first.scope}. --scope can choose {either(others[:8])}.")


def _names(
    lines: Mapping[str, Line], wiring: Wiring, channels: Sequence[Channel]
) -> dict[str, str]:
    used = {name: channels[wiring.channels[name]] for name in lines if name in wiring.channels}
    mixed = len({channel.scope for channel in used.values()}) > 1
    names = {name: str(channel) if mixed else channel.name for name, channel in used.items()}
    return names | {name: ("low", "high")[level] for name, level in wiring.ties.items()}
