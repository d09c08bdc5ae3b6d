"""Decodes recorded I2C, and finds the slots in which SDA was the chip's to drive."""

from collections import deque
from collections.abc import Iterator

from ledcore.errors import LedcoreError

from ..timescale import NS, US
from .findings import Findings
from .recording import Recording
from .timing import Timing
from .transactions import Byte, Traffic, Transaction

# The three datasheets print the same figures.
LIMITS = {
    "SCL period": 1000 * NS,
    "SCL low time": 500 * NS,
    "SCL high time": 260 * NS,
    "START hold time": 260 * NS,
    "START set-up time": 260 * NS,
    "STOP set-up time": 260 * NS,
    "bus free time": 500 * NS,
    "SDA set-up time": 100 * NS,
    "SDA hold time": 0,
}
SPIKE = 50 * NS  # B2
EARLY_DATA = 120 * NS  # B1
_SURELY_IDLE = 50 * US  # SMBus's longest high time.


def decode_i2c(recording: Recording, timing: Timing, findings: Findings) -> list[Transaction]:
    """Return the transactions. If both lines move in one sample, SDA does so while SCL is low."""
    decoder = _Decoder(recording, timing, findings)
    for time, scl, sda in _without_spikes(recording, findings):
        decoder.step(time, scl, sda)
    return decoder.finish()


def _without_spikes(recording: Recording, findings: Findings) -> Iterator[tuple[int, int, int]]:
    scl, sda = recording.masks["scl"], recording.masks["sda"]
    waiting: deque[list[int]] = deque()  # The time and the lines of edges that may yet be undone.
    raw = clean = recording.first

    def release(until: int) -> Iterator[tuple[int, int, int]]:
        nonlocal clean
        while waiting and waiting[0][0] < until:
            time, moved = waiting.popleft()
            if moved:
                clean ^= moved
                yield time, int(bool(clean & scl)), int(bool(clean & sda))

    for time, levels in recording.changes("scl", "sda"):
        yield from release(time - SPIKE)
        moved, raw = (levels ^ raw) & (scl | sda), levels
        for edge in waiting:
            if undone := edge[1] & moved:
                edge[1], moved = edge[1] ^ undone, moved ^ undone
                if (undone | levels) & scl:  # With SCL low, it is only SDA changing hands.
                    findings.warn(edge[0], "spike", "A spike of 50 ns or less is ignored.")
        if moved:
            waiting.append([time, moved])
        while waiting and not waiting[-1][1]:
            waiting.pop()
    yield from release(recording.end + 1)


class _Decoder:
    """A bit counts as SCL falls, since until then it may turn out to be a START or a STOP."""

    def __init__(self, recording: Recording, timing: Timing, findings: Findings) -> None:
        self._recording = recording
        self._check = timing.check
        self._findings = findings
        self._traffic = Traffic()
        self._scl, self._sda = recording.level_at_start("scl"), recording.level_at_start("sda")
        self._scl_edges = self._sda_edges = 0
        self._transaction: Transaction | None = None
        self._synchronised = False  # A START or STOP has been seen.
        self._rose: int | None = None
        self._fell = self._sda_moved = recording.start
        self._started: int | None = None
        self._stopped: int | None = None
        self._moved_high: int | None = None  # When SDA moved with SCL high, if that is undecided.
        self._bit: tuple[int, int] | None = None  # Its level, and since when SDA has had it.
        self._value = 0
        self._rises: list[int] = []
        self._chip_sends = False

    def step(self, time: int, scl: int, sda: int) -> None:
        """Take new levels."""
        falls = self._scl and not scl
        if self._moved_high is not None:
            if falls and self._transaction and time - self._moved_high <= EARLY_DATA:
                self._check("SDA hold time", time, self._moved_high)
                self._moved_high = None
            self._decide()
        if falls and self._sda and not sda and self._is_idle(time):
            self._move_sda(time, sda)  # Only a START takes an idle bus to both lines low.
            self._decide()
        if falls:
            self._fall(time)
        if sda != self._sda:
            self._move_sda(time, sda)
        if scl and not self._scl:
            self._rise(time)

    def finish(self) -> list[Transaction]:
        """Take the end of the recording."""
        self._decide()
        if self._sda_edges > 1.2 * self._scl_edges + 16:
            raise LedcoreError(
                f"SDA changes {self._sda_edges:,} times and SCL only {self._scl_edges:,}, which is "
                "not I2C: if they are swapped, correct that with --map"
            )
        if self._transaction:
            self._take_bit(self._recording.end)
            self._findings.note("The recording ends inside a transaction.")
        return self._traffic.transactions

    def _is_idle(self, time: int) -> bool:
        untouched = not self._scl_edges and not self._sda_edges
        if untouched:
            return time - self._recording.start >= _SURELY_IDLE
        return self._synchronised and not self._transaction and self._rose is None

    def _move_sda(self, time: int, sda: int) -> None:
        if sda and self._transaction:
            self._transaction.stall = max(self._transaction.stall, time - self._sda_moved)
        self._sda, self._sda_moved = sda, time
        self._sda_edges += 1
        if self._scl:
            self._moved_high = time

    def _decide(self) -> None:
        """Take SDA's move with SCL high for a START or a STOP."""
        time, self._moved_high = self._moved_high, None
        if time is None:
            return
        if self._transaction:
            self._transaction.end = "stop" if self._sda else "restart"
            self._check("STOP set-up time" if self._sda else "START set-up time", self._rose, time)
        self._synchronised, self._bit = True, None
        if self._sda:
            self._transaction = self._rose = self._started = None
            self._stopped = time
        else:
            self._check("bus free time", self._stopped, time)
            self._transaction, self._started, self._stopped = Transaction(time), time, None
            self._rises, self._chip_sends = [], False

    def _rise(self, time: int) -> None:
        if self._transaction:
            self._transaction.stall = max(self._transaction.stall, time - self._fell)
            self._check("SCL low time", self._fell, time)
            self._check("SCL period", self._rose, time)
            self._bit = self._sda, self._sda_moved
        elif not self._synchronised and self._scl_edges > 1:
            self._findings.note("The recording starts inside a transaction, which is left out.")
        self._scl, self._rose = 1, time
        self._scl_edges += 1

    def _fall(self, time: int) -> None:
        if self._transaction:
            self._check("SCL high time", self._rose, time)
            self._check("START hold time", self._started, time)
            if self._rose is None and time - self._transaction.time < LIMITS["START hold time"]:
                earliest = self._transaction.time - self._recording.resolution
                self._transaction.hidden_start = max(earliest, self._recording.start) + 1
            self._take_bit(time)
        self._scl, self._fell, self._started = 0, time, None
        self._scl_edges += 1

    def _take_bit(self, until: int) -> None:
        transaction = self._transaction
        if transaction is None or self._bit is None or self._rose is None:
            return
        (level, since), self._bit = self._bit, None
        acknowledge = len(self._rises) == 8
        read_data = len(transaction.bytes) > acknowledge and transaction.reads
        chips = self._chip_sends and not acknowledge if read_data else acknowledge
        if not chips:
            self._check("SDA set-up time", since, self._rose)
        elif transaction.turns[-1:] == [self._fell]:
            transaction.turns[-1] = until
        else:
            transaction.turns += [self._fell, until]
        if acknowledge:
            byte, self._rises = transaction.bytes[-1], []
            byte.acknowledged = not level
            byte.samples = (self._rose,) if chips else byte.samples
            self._chip_sends = not level and (self._chip_sends or not read_data)
            return
        self._value = self._value << 1 & 0xFF | level
        self._rises.append(self._rose)
        if len(self._rises) == 8:
            byte = Byte(self._rose, self._value, tuple(self._rises) if chips else ())
            self._traffic.add(transaction, byte)
