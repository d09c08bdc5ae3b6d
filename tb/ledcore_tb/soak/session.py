"""The course of a soak on either bus: disturbances, clean transactions and checks."""

import random
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any

from ledcore_sim.i2c_host import NotAcknowledged
from ledcore_sim.timescale import US, show

from .pins import SHUTDOWNS
from .traffic import OURS, TRAITS, Message, Traffic
from .wires import Wires

SWEEP = "part of the whole map"
# Bytes in each such read. Even if they are all 0, SDA is not low for long enough to time out.
_SWEEP_BYTES = 25
_RETRIES = 20  # A disturbance may miss: no host can make a STOP while the core pulls SDA.

Waveform = Generator[Any, int, bytes]
Disturbance = Callable[[], None]


class Mismatch(Exception):
    """The core did what no ruling allows."""


class Playback:
    """A message that is played level by level. `result` is what it read, or its refusal."""

    def __init__(self, wires: Wires, waveform: Waveform) -> None:
        self.result: bytes | NotAcknowledged | None = None
        self._wires = wires
        self._waveform = waveform
        self._seen: Any = None

    def until(self, reached: Callable[[], object]) -> None:
        """Play one level or more, up to the first that may be paused at with `reached` true."""
        wires, send = self._wires, self._waveform.send
        try:
            while self.result is None:
                self._seen = wires.hold(send(self._seen))
                if reached() and wires.may_pause:
                    return
        except StopIteration as end:
            self.result = end.value
        except NotAcknowledged as refusal:
            self.result = refusal

    def advance(self, levels: int) -> None:
        """Play about this many more levels."""
        left = iter(range(levels, 0, -1))
        self.until(lambda: next(left, 0) <= 1)

    def finish(self) -> None:
        self.until(bool)


class Session(ABC):
    """Plays episodes: a disturbed message, and then a clean one that must succeed.

    So that no write hides corruption, an episode first reads whatever it may overwrite, and the
    whole map is read before a reset.
    """

    kinds: dict[str, int]  # Of message, with their weights.
    timings: Iterable[str]
    levels_in_a_byte: int
    resets: int  # Of each cause in a round: the map takes long to read on some parts.

    def __init__(self, wires: Wires, generator: random.Random) -> None:
        self.wires = wires
        self.shadow = wires.shadow
        self.random = generator
        self.transactions = 0
        self.log: list[tuple[int, object]] = []
        self.traffic = Counter(dict.fromkeys([*self.kinds, SWEEP, *TRAITS, *self.timings], 0))
        self._messages = Traffic(generator, self.shadow, wires.address)
        self._sequel = self._messages.message(self.kinds)
        self._round = self._disturbances()
        for cause in SHUTDOWNS:
            self._round += [(f"reset by {cause}", partial(self._reset, cause))] * self.resets
        wires.tally.update(dict.fromkeys((kind for kind, _ in self._round), 0))

    @abstractmethod
    def _disturbances(self) -> list[tuple[str, Disturbance]]:
        """Return a round of this bus's disturbances, each with the kind that it is counted as."""

    @abstractmethod
    def _waveform(self, message: Message) -> tuple[str, Waveform]:
        """Return the name of a random timing, and `message` at that timing."""

    @abstractmethod
    def _free_the_bus(self) -> None:
        """Do what a host must before it can start again."""

    def run(self, transactions: int) -> None:
        """Play at least this many, and every disturbance. Raises `Mismatch`."""
        self._restart()
        while self.transactions < transactions:
            for kind, disturb in self.random.sample(self._round, len(self._round)):
                before = self.wires.tally[kind]
                for _ in range(_RETRIES):
                    self._episode(disturb)
                    if self.wires.tally[kind] > before:
                        break
                if self.transactions >= transactions and all(self.wires.tally.values()):
                    break
        self._sweep()
        self._restart()  # This brings out the EEPROM's content.
        self._sweep()

    def note(self, event: object) -> None:
        self.log.append((self.wires.pins.now, event))

    def begin(self, message: Message) -> Playback:
        """Count a message, which is to start at any phase to the clock."""
        timing, waveform = self._waveform(message)
        self.wires.linger(self.random.randrange(self.wires.pins.period))
        self.note(f"{message} ({timing})")
        self.transactions += 1
        count, traffic = len(message.data) + message.read, self.traffic
        traffic[message.kind] += 1
        traffic[timing.partition(":")[0]] += 1
        traffic["burst"] += count > 1
        traffic["unused register"] += not all(map(self.shadow.names.get, message.registers(count)))
        return Playback(self.wires, waveform)

    def prepare(self, kinds: dict[str, int] | None = None, spare: int = 0) -> Message:
        """Choose the message to disturb, and the clean one to follow it. Read what they write.

        The disturbance may make the first one write `spare` more bytes.
        """
        message = self._messages.message(kinds or self.kinds)
        self._sequel = sequel = self._messages.message(self.kinds)
        if message.register is not None and self.random.random() < 0.5:
            self._sequel = sequel = self._read(message.register, len(message.data) or 1)
        writes: list[tuple[int, int]] = []
        for each, extra in (message, spare), (sequel, 0):
            addresses = each.registers(len(each.data) + extra)
            writes += zip(addresses, each.data + (0,) * extra, strict=False)
            if any(self.shadow.layout.writable[n] for n in set(addresses) - self.shadow.read):
                self.clean(self._read(addresses[0], len(addresses)))
        for address in sorted(self.shadow.copied(writes)):
            self.clean(self._read(address, 1))
        return message

    def interrupt(self, message: Message) -> Playback:
        """Play `message` up to any moment."""
        playback = self.begin(message)
        playback.advance(self.random.randint(1, message.size * self.levels_in_a_byte))
        return playback

    def clean(self, message: Message) -> None:
        """Play a message that must succeed."""
        shadow, booting = self.shadow, self.shadow.booting
        playback = self.begin(message)
        playback.finish()
        if not isinstance(playback.result, bytes):
            raise Mismatch(f"expected an acknowledge, but {playback.result}")
        if message.read and not booting:
            addresses = message.registers(len(message.data) + message.read)[len(message.data) :]
            for address, seen in zip(addresses, playback.result, strict=False):
                name = f"0x{address:02X} ({shadow.names.get(address, 'unused')})"
                self._expect(name, seen, address)
            if message.kind in ("read", SWEEP):  # By now every write has acted (R2).
                self._expect("the istr port", self.wires.pins.istr, shadow.istr)
        self._check_wires()

    def count(self, kind: str, detail: str = "") -> None:
        """Record a disturbance that has been played."""
        self.note(f"{kind}{detail}")
        self.wires.tally[kind] += 1

    def _read(self, register: int, count: int, kind: str = "read") -> Message:
        return Message.to(self.wires.address, kind, register, read=count)

    def _expect(self, what: str, seen: int, address: int) -> None:
        expected = self.shadow.peek(address)
        if (seen ^ expected) & ~self.shadow.restless[address]:
            raise Mismatch(f"{what}: expected 0x{expected:02X}, saw 0x{seen:02X}")

    def _check_wires(self) -> None:
        if self.wires.wrong:
            raise Mismatch(self.wires.wrong)

    def _episode(self, disturb: Disturbance) -> None:
        self.shadow.read.clear()
        disturb()
        self._free_the_bus()
        self._check_wires()
        self.clean(self._sequel)
        self._await_boot()

    def _await_boot(self) -> None:
        if self.shadow.booting:
            self.wires.linger(self.shadow.doubt[1] - self.wires.pins.now)

    def _sweep(self) -> None:
        end = max(self.shadow.names) + 1
        for first in range(0, end, _SWEEP_BYTES):
            self.clean(self._read(first, min(_SWEEP_BYTES, end - first), SWEEP))

    def _restart(self) -> None:
        self.note("rst")
        self.wires.linger(US)
        self.wires.shut_down("rst")
        self.wires.linger(US)
        self.wires.resume()
        self._await_boot()

    def _reset(self, cause: str) -> None:
        """The host may go on through the reset and after it. A second may hit the boot load."""
        wires, generator = self.wires, self.random
        self._sweep()
        playback = self.interrupt(self.prepare(OURS))
        if self.shadow.doubt[1] < wires.pins.now + self.shadow.timeout.longest:
            wires.linger(US)  # A command to store has counted, but may not have acted (R2).
        for _ in range(generator.choice((1, 1, 1, 2))):
            wires.linger(generator.randrange(generator.choice((US // 2, 50 * US))))
            wires.shut_down(cause)
            length = wires.pins.period * generator.choice((1, 2, generator.randint(3, 100)))
            self.count(f"reset by {cause}", f" for {show(length)} or more")
            wires.linger(length)
            if generator.random() < 0.3:
                playback.advance(generator.randint(1, 2 * self.levels_in_a_byte))
            wires.resume()
        if generator.random() < 0.5:
            playback.finish()
        if generator.random() < 0.5:
            self._free_the_bus()
            self._await_boot()
