"""Decodes recorded SPI into the MSL2160's frames (R5)."""

from ..timescale import NS
from .findings import Findings
from .recording import Recording
from .timing import Timing
from .transactions import Byte, Traffic, Transaction

LIMITS = {
    "SCK period": 50 * NS,
    "SCK low time": 20 * NS,
    "SCK high time": 20 * NS,
    "CSB set-up time": 20 * NS,
    "CSB hold time": 20 * NS,
    "CSB high time": 200 * NS,  # R5; the brief prints none.
    "MOSI set-up time": 20 * NS,
    "MOSI hold time": 20 * NS,
}
FIRST_ANSWER = 3  # A read's address, register and turnaround come before it.


def decode_spi(recording: Recording, timing: Timing, findings: Findings) -> list[Transaction]:
    """Return the frames. Within one sample CSB falls first, then MOSI moves, SCK, and CSB rises."""
    sck, mosi, csb = (recording.masks[name] for name in ("sck", "mosi", "csb"))
    miso = recording.masks.get("miso", 0)
    traffic, check = Traffic(), timing.check
    frame = selected = deselected = rose = fell = mosi_moved = None
    rises: list[int] = []
    before, sent, answered = recording.first, 0, 0
    if not before & csb:
        findings.note("The recording starts inside a transaction, which is left out.")
    for time, levels in recording.changes("sck", "mosi", "csb"):
        moved, before = levels ^ before, levels
        if moved & csb and not levels & csb:
            check("CSB high time", deselected, time)
            frame, selected, rose, fell, rises = Transaction(time), time, None, None, []
        if moved & mosi:
            check("MOSI hold time", rose, time)
            mosi_moved = time
        if frame and moved & sck and levels & sck:
            check("CSB set-up time", selected, time)
            check("MOSI set-up time", mosi_moved, time)
            check("SCK low time", fell, time)
            check("SCK period", rose, time)
            rose = time
            rises.append(time)
            sent = sent << 1 & 0xFF | bool(levels & mosi)
            answered = answered << 1 & 0xFF | bool(levels & miso)
            if len(rises) == 8:
                if len(frame.bytes) >= FIRST_ANSWER and frame.reads:
                    traffic.add(frame, Byte(time, answered if miso else None, tuple(rises)))
                else:
                    traffic.add(frame, Byte(time, sent))
                rises = []
        elif frame and moved & sck:
            check("SCK high time", rose, time)
            fell = time
        if moved & levels & csb:
            if frame:
                frame.end = "stop"
                check("CSB hold time", rose, time)
            frame, deselected, rose = None, time, None
    if frame:
        findings.note("The recording ends inside a transaction.")
    return traffic.transactions
