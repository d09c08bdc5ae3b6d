"""Splits a soak into chunks, each with a fresh core and a seed of its own, and adds them up."""

import multiprocessing
import random
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ledcore.errors import LedcoreError, either
from ledcore.export.verilog import core_to_verilog
from ledcore.files import write_whole
from ledcore.parts.catalog import find_part
from ledcore.parts.core import Core
from ledcore_sim.timescale import US

from ..msl204x import suite as msl204x
from ..msl216x import suite as msl216x
from ..unit import cores
from .i2c import I2CSession
from .pins import Pins, build
from .session import Mismatch, Session
from .shadow import shadow_of
from .spi import SPISession
from .wires import I2CWires, SPIWires

CHUNK = 1000  # Transactions, or a few more.
# What sign-off plays. The MSL2041 and MSL3085 have the bus logic of the MSL2042 and MSL2161.
FULL = {
    "msl2041": 10_000,
    "msl2042": 100_000,
    "msl2160": 100_000,
    "msl2161": 100_000,
    "msl3085": 10_000,
}
_STORE_TIME = {"store_time": "40us"}  # The bus waits while a store may or may not have ended.
_EVENTS_SHOWN = 6


@dataclass(frozen=True)
class Failure:
    """What was expected and seen, then what was sent; and a command that repeats it."""

    message: str
    repeat: str


@dataclass(frozen=True)
class Soaked:
    """What was really played. A transaction counts under several kinds of `traffic`.

    `unread` is how many bytes were overwritten without having just been read.
    """

    part: str
    seed: int
    transactions: int
    traffic: dict[str, int]
    disturbances: dict[str, int]
    unread: int
    failures: list[Failure]

    @property
    def passed(self) -> bool:
        return not self.failures


def core_of(part: str) -> Core:
    """Return `part` with its timers shortened."""
    found = find_part(part)
    if found.name not in FULL:
        raise LedcoreError(f"part {part!r} has no bus to soak: use {either(FULL)}")
    if found.name.startswith("msl204"):
        return found.core(**msl204x.SHORT_TIMERS)
    return found.core(**msl216x.SHORT_TIMERS | _STORE_TIME)


@dataclass(frozen=True)
class Soak:
    """A compiled core, and the seed that each chunk's own is made from."""

    part: str
    options: Any
    ports: frozenset[str]
    library: Path
    seed: int
    folder: Path

    @classmethod
    def of(cls, core: Core, seed: int, folder: Path, verilog: str | None = None) -> "Soak":
        """Compile `core`, or other `verilog` that is to behave like it."""
        library = build(core, verilog or core_to_verilog(core))
        ports = frozenset(port.name for port in core.ports())
        return cls(core.part, core.options, ports, library, seed, folder)

    def run(self, transactions: int) -> Soaked:
        """Play whole chunks on every processor core. A kind that never occurred is a failure."""
        chunks = range(-(-transactions // CHUNK))
        workers = min(cores(), len(chunks))
        if workers == 1:
            return self.total(map(self.chunk, chunks), transactions)
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        try:
            return self.total(pool.map(self.chunk, chunks), transactions)
        finally:
            pool.shutdown(cancel_futures=True)

    def chunk(self, number: int) -> Soaked:
        """Play one chunk up to its first failure, if any, and then leave its log in the folder."""
        session = self._session(random.Random(f"{self.part} {self.seed} {number}"))
        log, failures = self.folder / f"{self.part}-seed-{self.seed}-chunk-{number}.log", []
        try:
            session.run(CHUNK)
            log.unlink(missing_ok=True)
        except Mismatch as mismatch:
            events = [f"{time / US:12.3f} us  {event}" for time, event in session.log]
            write_whole(log, "\n".join([*events, str(mismatch), ""]))
            message = "\n".join([f"{mismatch}, after", *events[-_EVENTS_SHOWN:], f"log: {log}"])
            failures.append(Failure(message, self._command(f"--chunk {number}")))
        counts = dict(session.traffic), dict(session.wires.tally), session.shadow.unread
        return Soaked(self.part, self.seed, session.transactions, *counts, failures)

    def total(self, chunks: Iterable[Soaked], asked: int) -> Soaked:
        """Add chunks up."""
        traffic, disturbances = Counter[str](), Counter[str]()
        transactions, unread, failures = 0, 0, []
        for chunk in chunks:
            traffic.update(chunk.traffic)
            disturbances.update(chunk.disturbances)
            transactions, unread = transactions + chunk.transactions, unread + chunk.unread
            failures += chunk.failures
        missing = [kind for kind, count in disturbances.items() if not count]
        if missing and not failures:
            repeat = self._command(f"--transactions {asked}")
            failures.append(Failure(f"never played: {'; '.join(missing)}", repeat))
        counts = dict(traffic), dict(disturbances), unread
        return Soaked(self.part, self.seed, transactions, *counts, failures)

    def _session(self, generator: random.Random) -> Session:
        shadow = shadow_of(self.part, self.options)
        strap = generator.randrange(8) if "addr" in self.ports else 0
        pins = Pins(self.library, self.options.clock, fbi_grounded=shadow.grounded, addr=strap)
        address = self.options.address + strap  # R1
        if "sck" in self.ports:
            return SPISession(SPIWires(pins, shadow, address, Counter()), generator)
        return I2CSession(I2CWires(pins, shadow, address, Counter()), generator)

    def _command(self, extent: str) -> str:
        return f"python -m {__package__} {self.part} --seed {self.seed} {extent}"


def run(part: str, transactions: int, seed: int, folder: Path) -> Soaked:
    """Soak the bus of `part`. Each chunk that fails leaves a log in `folder`."""
    return Soak.of(core_of(part), seed, folder).run(transactions)
