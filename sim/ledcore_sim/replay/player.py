"""Plays a recording to one core, and shows its answers to those who judge them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from heapq import merge
from operator import itemgetter

from ..engines import Engine
from ..timescale import NS, US
from .answers import Answers
from .families import Rules
from .findings import Findings
from .lines import Line
from .outputs import Outputs, comparators_by_gate
from .recording import Recording
from .switching import Switching, compare_switching
from .transactions import Byte, Transaction

_WAKING = 2 * US  # For inputs to pass the synchronisers, and for the last to act.
_RELEASING = 450 * NS  # In which a target lets go of SDA.
_POWER = ("en", "temp_trip", "temp_warm")

Cue = tuple[int, Callable[[], None]]


def watched_ports(
    lines: Mapping[str, Line], recording: Recording, outputs: Mapping[str, int]
) -> list[str]:
    """Return the outputs whose every change a `Player` must see."""
    answers = {line.port for line in lines.values() if line.answer and line.pin != "miso"}
    if "ndrv" not in recording.masks:
        answers.discard("ndrv")
    return [port for port in outputs if port in answers or port in ("sda_oe", "miso_oe")]


class Player:
    """Times are the recording's. In the chip's slots the core gets SDA as the host left it: high.

    `pulses` counts those of each of the core's strings, and `bus_drives` the times that it took
    hold of SDA or MISO.
    """

    def __init__(
        self,
        rules: Rules,
        lines: Mapping[str, Line],
        recording: Recording,
        engine: Engine,
        findings: Findings,
    ) -> None:
        self.bus_drives = 0
        self._rules, self._known = rules, rules.known
        self._lines = lines
        self._recording = recording
        self._engine = engine
        self._findings = findings
        self._outputs = Outputs(rules, lines, recording, findings)
        self.pulses = {line.name: 0 for line in self._outputs.strings}
        self._answers = Answers(rules, self._outputs.strings, engine, findings)
        self._switching = Switching()
        self._core = engine.outputs[0]
        self._seen = dict.fromkeys(watched_ports(lines, recording, self._core), 0)
        self._on_port = {port: [e for e in lines.values() if e.port == port] for port in self._seen}
        self._on_mask: dict[int, list[Line]] = {}
        for name, mask in recording.masks.items():
            self._on_mask.setdefault(mask, []).append(lines[name])
        self._comparators = comparators_by_gate(lines, recording)
        self._gate_of = {e.name: gate for gate, some in self._comparators.items() for e in some}
        self._levels = recording.first
        self._inputs = {line.port: 0 for line in lines.values() if not line.answer}
        self._chips_turn = False
        self._turned = recording.start
        self._bits: list[int | None] = []
        # A real chip was up before its recording began, and a simulated one came up with it.
        lead = 0 if recording.simulated else _WAKING + rules.chip.family.boot_time
        self._origin = recording.start - lead
        self.now = self._origin

    def play(self, transactions: Sequence[Transaction], progress: Callable[[float], None]) -> None:
        """Play to the end of the recording. `progress` is told the share that is done."""
        recording = self._recording
        self._progress, self._next_report = progress, recording.start
        self._drive(self._set([line for line in self._lines.values() if not line.answer]))
        self._advance(recording.start)
        for name in recording.masks:
            self._outputs.move(self.now, name, self._known.levels[name], core=False)
        changes: Iterator[Cue] = (
            (time, partial(self._change, levels)) for time, levels in recording.changes()
        )
        cues = (cue for each in transactions for cue in self._cues(each))
        for time, action in merge(changes, cues, key=itemgetter(0)):
            self._advance(time)
            action()
        self._advance(recording.end)
        self._outputs.finish()
        if "ndrv" in recording.masks:
            compare_switching(self._switching, recording, self._findings)
        if self._known.registers:
            self._answers.finish(transactions, self.now)

    def registers(self) -> dict[str, int]:
        """Return the core's registers by name, a pair as one value."""
        chip, peek = self._rules.chip, self._engine.peek
        if "addr" in self._inputs:
            self._engine.drive(0, {"addr": 0})  # Where `peek` looks for it.
        return {
            name: sum(peek(0, address + n) << 8 * n for n in range(chip.sizes[name]))
            for name, address in chip.registers.items()
        }

    def run_on(self, duration: int) -> None:
        """Hold the inputs, so that pulses still on their way to a string are counted."""
        self._advance(self.now + _WAKING + duration)

    def _cues(self, transaction: Transaction) -> Iterator[Cue]:
        if transaction.hidden_start is not None:
            yield transaction.hidden_start, self._start_early
        turns = ((time, self._turn) for time in transaction.turns)
        yield from merge(self._byte_cues(transaction), turns, key=itemgetter(0))

    def _byte_cues(self, transaction: Transaction) -> Iterator[Cue]:
        for index, byte in enumerate(transaction.bytes):
            for time in byte.samples:
                yield time, partial(self._sample, byte)
            ended = byte.samples[-1] if byte.samples else byte.time
            yield ended, partial(self._answers.take, transaction, index)

    def _start_early(self) -> None:
        self._inputs["sda_i"] = 0
        self._drive({"sda_i": 0})

    def _turn(self) -> None:
        self._chips_turn, self._turned = not self._chips_turn, self.now
        self._drive({"sda_i": self._inputs["sda_i"]})

    def _sample(self, byte: Byte) -> None:
        core, bits = self._core, self._bits
        if "sda_oe" in core:
            bits.append(core["sda_oe"] if len(byte.samples) == 1 else 1 - core["sda_oe"])
        else:
            bits.append(core["miso"] if core["miso_oe"] else None)
        if len(bits) == len(byte.samples):
            byte.core = None if None in bits else int("".join(map(str, bits)), 2)
            bits.clear()

    def _change(self, levels: int) -> None:
        known, moved, self._levels = self._known, levels ^ self._levels, levels
        self._outputs.watch_comparators(self.now)
        lines = []
        while mask := moved & -moved:
            moved ^= mask
            for line in self._on_mask[mask]:
                known.levels[line.name] = int(bool(levels & mask))
                lines.append(line)
        lit = [each for line in lines for each in self._comparators.get(line.name, ())]
        pins = self._set([line for line in lines if not line.answer] + lit)
        if not pins.keys().isdisjoint(_POWER):
            was_running = known.running
            known.follow_power()
            if known.running != was_running:
                self._answers.reset(self.now)
        for line in lines:
            if line.answer:
                self._outputs.move(self.now, line.name, known.levels[line.name], core=False)
        hosts_turn = not self._chips_turn and self.now - self._turned > _RELEASING
        if pins.get("scl_i") and hosts_turn and self._core["sda_oe"]:
            text = "The core would hold SDA low while it is the host's turn."
            self._findings.differ(self.now, "sda", text)
        if "csb" in pins and len(pins) > 1:  # CSB surrounds a clock edge in the same sample.
            select = {"csb": pins.pop("csb")}
            self._drive(pins if select["csb"] else select)
            pins = select if select["csb"] else pins
        self._drive(pins)

    def _set(self, lines: Sequence[Line]) -> dict[str, int]:
        """Bring `_inputs` up to date with `lines`. Return the ports that they belong to.

        A comparator keeps its level while the chip's string is dark. The core's may go dark a
        little later, and must not be shown a dark string's drain meanwhile.
        """
        inputs, levels = self._inputs, self._known.levels
        for line in lines:
            if line.name not in self._gate_of or levels[self._gate_of[line.name]]:
                others = inputs[line.port] & ~(1 << line.bit)
                inputs[line.port] = others | levels[line.name] << line.bit
        return {line.port: inputs[line.port] for line in lines}

    def _drive(self, pins: dict[str, int]) -> None:
        if "sda_i" in pins:
            pins["sda_i"] = (pins["sda_i"] | self._chips_turn) & ~self._core["sda_oe"]
        if pins:
            self._engine.drive(0, pins)
            self._look()

    def _advance(self, until: int) -> None:
        engine = self._engine
        while self.now < until:
            engine.advance(until - self._origin)
            self.now = engine.now + self._origin
            self._look()
            if self.now >= self._next_report:
                start, length = self._recording.start, self._recording.end - self._recording.start
                self._progress(min(1, (self.now - start) / length))
                self._next_report = self.now + length // 500

    def _look(self) -> None:
        """Act on changes of the core's outputs."""
        for port, before in self._seen.items():
            if (value := self._core[port]) == before:
                continue
            self._seen[port] = value
            if port in ("sda_oe", "miso_oe"):
                self.bus_drives += value
            if port == "sda_oe":
                self._drive({"sda_i": self._inputs["sda_i"]})
            elif port == "ndrv" and value:
                self._switching.rise(self.now)
            for line in self._on_port[port]:
                if (value ^ before) >> line.bit & 1:
                    level = value >> line.bit & 1
                    if line.name in self.pulses:
                        self.pulses[line.name] += level
                    self._outputs.move(self.now, line.name, level ^ line.rest, core=True)
