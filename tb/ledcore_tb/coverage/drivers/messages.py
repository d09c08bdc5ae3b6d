"""The messages that a trace shows on an I2C or SPI bus, as bytes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ledcore_sim.timescale import NS

from ...i2c import DATA_VALID
from ..trace import Trace

EARLY_DATA = 120 * NS  # B1: a move of SDA this shortly before SCL falls is data.


@dataclass
class Byte:
    """It counted at `time` (B4, R5). On I2C, the core or else the host may acknowledge it."""

    time: int
    value: int
    answered: bool = True
    taken: bool = True


@dataclass
class Message:
    """`loose` counts the bits of a last byte that was cut short.

    `ending` is "STOP", "START", "timeout", "CSB" or "shutdown", or empty if the test ended first.
    """

    start: int
    end: int
    ending: str = ""
    bytes: list[Byte] = field(default_factory=list)
    loose: int = 0
    rises: list[int] = field(default_factory=list)  # Of SCL or SCK.
    holds: set[str] = field(default_factory=set)  # How the host's SDA lay to the falls of SCL.
    stall: tuple[int, str] = (0, "")  # The longest that a line stayed low, and which.

    @property
    def period(self) -> int:
        """Return the shortest period of the bus's clock, or 0 if there was none."""
        return min((then - this for this, then in pairwise(self.rises)), default=0)


def i2c_messages(trace: Trace, timeout: Callable[[int], float]) -> Iterator[Message]:
    """Yield each message as it ends. `timeout` gives the limit for one that starts at a time."""
    pins = {"awake": 0, "sda_oe": 0, "scl_i": 1, "sda_i": 1}
    fell: dict[str, int] = {}  # When each line that is low went low.
    message, limit, value = None, 0.0, 0
    for time, pin, level in trace.merged(*pins):
        if message and fell:
            line = min(fell, key=fell.__getitem__)
            message.stall = max(message.stall, (time - fell[line], line))
            # Within the tolerance (B7), only SDA let go out of turn shows that the core gave up.
            let_go = pin == "sda_oe" and time - fell.get("SCL", 0) > DATA_VALID[1]
            if message.stall[0] > limit * (29 if let_go else 31) / 30:
                yield _ended(message, min(time, fell[line] + round(limit)), "timeout")
                message = None
        pins[pin] = level
        scl, sda = pins["scl_i"], pins["sda_i"] & ~pins["sda_oe"]
        lows = (line for line, high in (("SCL", scl), ("SDA", sda)) if not high)
        fell = {line: fell.get(line, time) for line in lows}
        if (
            pin == "sda_i"
            and scl
            and not pins["sda_oe"]
            and trace.level("scl_i", time + EARLY_DATA)
        ):
            if message:
                yield _ended(message, time, "STOP" if level else "START")
            message, limit = None if level else Message(time, trace.end), timeout(time)
        elif not message:
            continue
        elif pin == "awake" and not level:
            yield _ended(message, time, "shutdown")
            message = None
        elif pin == "sda_i":
            message.holds.add("negative" if scl else "zero" if fell["SCL"] == time else "positive")
        elif pin == "scl_i" and scl:
            message.rises.append(time)
            value = (value << 1 | sda) & 0xFF
            if len(message.rises) % 9 == 0:
                message.bytes[-1].taken = not pins["sda_i"]
        elif pin == "scl_i":
            message.loose = len(message.rises) % 9 % 8
            if len(message.rises) % 9 == 8:
                answered = trace.level("sda_oe", time + DATA_VALID[1])
                message.bytes.append(Byte(time, value, bool(answered), taken=False))
    if message:
        yield message


def spi_messages(trace: Trace) -> Iterator[Message]:
    """Yield each frame. A byte's value is MISO's while the core drives that, and else MOSI's."""
    for start, end in trace.spans("csb", 0):
        message = Message(start, end, "CSB" if end < trace.end else "")
        if stops := [each for each in trace.changes("awake", start, end) if not each.value]:
            _ended(message, stops[0].time, "shutdown")
        message.rises = [c.time for c in trace.changes("sck", start, message.end) if c.value]
        count, message.loose = divmod(len(message.rises), 8)
        for index in range(count):
            rises = message.rises[8 * index : 8 * index + 8]
            line = "miso" if trace.level("miso_oe", rises[-1]) else "mosi"
            value = sum(trace.level(line, time) << 7 - bit for bit, time in enumerate(rises))
            message.bytes.append(Byte(rises[-1], value))
        yield message


def _ended(message: Message, time: int, ending: str) -> Message:
    message.end, message.ending = time, ending
    return message
