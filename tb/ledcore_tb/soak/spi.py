"""What can go wrong on SPI (R5 to R8).

SPI has no filter, so a spike on SCK within a frame is a clock. Spikes are put where the rulings say
that the line is ignored.
"""

from functools import partial

from ledcore_sim.spi_host import BETWEEN_FRAMES, Levels, SPIHost, SPITiming
from ledcore_sim.timescale import NS, US, show

from ..i2c import SPIKE
from ..spi import TIMINGS
from .session import SWEEP, Disturbance, Playback, Session, Waveform
from .traffic import FOREIGN, OURS, READS, WRITES, Message, pick
from .wires import SPIWires, cut_by

RANDOM = "random timing"
SHORTEST_LEVEL, SHORTEST_PERIOD = 20 * NS, 50 * NS  # Of SCK. MOSI is held for the former.
_WEIGHTS = {name: 1 if name.startswith("1MHz") else 20 for name in TIMINGS} | {RANDOM: 40}
_STALLS = {"SCK stuck for less than the timeout": False, "SCK stuck for longer than it": True}


class SPISession(Session):
    """Raising CSB is all the recovery that SPI needs."""

    wires: SPIWires
    kinds = OURS | FOREIGN
    timings = _WEIGHTS
    levels_in_a_byte = 16
    resets = 2

    def _disturbances(self) -> list[tuple[str, Disturbance]]:
        brief: list[tuple[str, Disturbance]] = [
            ("spike on MOSI", self._spikes_on_mosi),
            *((f"spike on {line}", partial(self._spikes, line)) for line in ("SCK", "CSB")),
            *((cut_by("CSB", bits), partial(self._cut, bits)) for bits in [*range(1, 8)] * 2),
            ("MOSI stuck", self._stick_mosi),
            ("CSB stuck low", self._stick_csb),
            ("host gone in mid-read", self._vanish),
        ]
        return brief * 4 + [(kind, partial(self._stall, kind)) for kind in _STALLS]

    def _waveform(self, message: Message) -> tuple[str, Waveform]:
        name = pick(self.random, _WEIGHTS)
        if message.kind == SWEEP and name.startswith("1MHz"):
            name = RANDOM
        host = SPIHost(self._random_timing() if name == RANDOM else TIMINGS[name])
        name += f": {host.timing}" if name == RANDOM else ""
        sent = message.sent or (self.random.getrandbits(8),)
        return name, host.transfer(message.address, sent, message.read)

    def _random_timing(self) -> SPITiming:
        between = self.random.randint
        low = between(SHORTEST_LEVEL, 3 * SHORTEST_LEVEL)
        high = max(SHORTEST_LEVEL, SHORTEST_PERIOD - low) + between(0, SHORTEST_LEVEL)
        mode = self.random.choice((0, 3))
        return SPITiming(low, high, mode, between(0, SHORTEST_PERIOD), between(0, SHORTEST_PERIOD))

    def _free_the_bus(self) -> None:
        self.wires.hold(self.wires.levels._replace(csb=1, duration=BETWEEN_FRAMES // 2))

    def _spikes_on_mosi(self) -> None:
        wires, playback = self.wires, self.begin(self.prepare())
        self.note("spikes on MOSI while SCK is high")
        while playback.result is None:
            playback.advance(self.random.randint(1, 8))
            if (levels := wires.levels).sck:
                wires.hold(levels._replace(mosi=1 - levels.mosi, duration=self._spike()))
                wires.hold(levels._replace(duration=NS))
                wires.tally["spike on MOSI"] += 1

    def _spikes(self, line: str) -> None:
        """Between two frames, SCK pulses while CSB is high, or CSB while SCK is still."""
        wires, generator = self.wires, self.random
        self.clean(self.prepare())
        self.note(f"spikes on {line}")
        for _ in range(generator.randint(1, 30 if line == "SCK" else 3)):
            rest = Levels(wires.levels.sck, generator.getrandbits(1), 1, self._spike())
            wires.linger(BETWEEN_FRAMES // 2 * (line == "CSB"))
            wires.hold(rest._replace(csb=0) if line == "CSB" else rest._replace(sck=1 - rest.sck))
            wires.hold(rest._replace(duration=BETWEEN_FRAMES // 2 if line == "CSB" else NS))
            wires.tally[f"spike on {line}"] += 1

    def _spike(self) -> int:
        return self.random.randint(NS, SPIKE)

    def _cut(self, bits: int) -> None:
        wires, message = self.wires, self.prepare(OURS)
        clocks = 8 * self.random.randrange(message.size) + bits
        playback = self.begin(message)
        playback.until(lambda: wires.clocks == clocks)
        if self.random.random() < 0.5:
            playback.advance(1)
        self.note(f"cut by CSB after {wires.clocks} clocks, with SCK at {wires.levels.sck}")

    def _stick_mosi(self) -> None:
        """The frame is given up within a byte, so at most one goes wrong."""
        wires, level = self.wires, self.random.getrandbits(1)
        self.interrupt(self.prepare(OURS, spare=1)).until(lambda: wires.levels.sck)
        if not wires.levels.csb:
            bits = self.random.randint(1, 8)
            self.count("MOSI stuck", f" at {level} for {bits} clocks after {wires.clocks}")
            Playback(wires, _clock(0xFF * level, bits)).finish()

    def _stick_csb(self) -> None:
        """A write follows a frame that writes nothing, with no gap to tell them apart."""
        wires, message = self.wires, self.prepare(READS | FOREIGN)
        self.begin(message).until(lambda: wires.clocks == 8 * message.size)
        lost = self._messages.message(WRITES)
        self.count("CSB stuck low", f" for {lost}")
        for byte in (lost.address << 1, *lost.sent):
            Playback(wires, _clock(byte, 8)).finish()

    def _vanish(self) -> None:
        playback = self.interrupt(self.prepare(READS))
        playback.until(lambda: self.wires.target.miso_oe)
        if playback.result is None:
            self.count("host gone in mid-read", f" after {self.wires.clocks} clocks")
            self.wires.linger(self.random.randrange(5 * US))

    def _stall(self, kind: str) -> None:
        """SPI has no timeout (R6), so the frame goes on."""
        playback, timeout = self.interrupt(self.prepare(OURS)), self.shadow.timeout
        if not self.wires.levels.csb:
            length = timeout.longest if _STALLS[kind] else self.random.randrange(timeout.shortest)
            self.count(kind, f": {show(length)} after {self.wires.clocks} clocks")
            self.wires.linger(length)
        playback.finish()


def _clock(byte: int, bits: int) -> Waveform:
    yield from SPIHost(TIMINGS["20MHz_mode_0"]).bits(byte, bits)
    return b""
