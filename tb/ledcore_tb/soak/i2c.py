"""What can go wrong on I2C (B1 to B7), and how a host recovers."""

import random
from dataclasses import astuple, replace
from functools import partial
from itertools import product

from ledcore_sim.i2c_host import BusTiming, I2CHost
from ledcore_sim.timescale import NS, US, show

from ..i2c import TIMINGS
from .pins import SPIKES
from .session import SWEEP, Disturbance, Mismatch, Playback, Session, Waveform
from .traffic import FOREIGN, I2C_ONLY, OURS, READS, Message, pick
from .wires import EARLY_DATA, SHORTEST_LOW, I2CWires, cut_by

RANDOM = "random timing"
RECOVERY_CLOCKS = 9
DATA_SETUP = 100 * NS  # t_SU:DAT
_WEIGHTS = dict.fromkeys(TIMINGS, 10) | {"100kHz": 3, "400kHz": 3, RANDOM: 20}
# A spike moves an edge (B2), so data that is as early as B1 allows would become too early.
_NOISY_WEIGHTS = {name: _WEIGHTS[name] for name in TIMINGS if TIMINGS[name].data_hold >= 0}


def _stuck(line: str, long: bool, timed: bool) -> str:
    length = "longer" if long else "less"
    return f"{line} stuck low for {length} than the timeout, I2CTOEN {int(timed)}"


class I2CSession(Session):
    """A clean message is too short for a line to time out in it."""

    wires: I2CWires
    kinds = OURS | FOREIGN | I2C_ONLY
    timings = _WEIGHTS
    levels_in_a_byte = 27

    def __init__(self, wires: I2CWires, generator: random.Random) -> None:
        self.resets = 4 if len(wires.shadow.names) < 32 else 1
        self._host = I2CHost(TIMINGS["1MHz"])
        self._weights = _WEIGHTS
        super().__init__(wires, generator)
        wires.tally.update({"timeout": 0, "SDA freed by clocking": 0})

    def _disturbances(self) -> list[tuple[str, Disturbance]]:
        cuts = product(("START", "STOP"), range(1, 8))
        stalls = product(("SCL", "SDA"), (False, True), (False, True))
        brief: list[tuple[str, Disturbance]] = [
            *((f"spike on {lines}", partial(self._noise, lines)) for lines in [*SPIKES] * 3),
            *((cut_by(*cut), partial(self._cut, *cut)) for cut in cuts),
            ("host gone in mid-read", partial(self._vanish, READS)),
            ("host gone at any moment", partial(self._vanish, None)),
        ]
        return brief * 4 + [(_stuck(*each), partial(self._stall, *each)) for each in stalls]

    def _waveform(self, message: Message) -> tuple[str, Waveform]:
        name = "tightest" if message.kind == SWEEP else pick(self.random, self._weights)
        times = self._random_timing() if name == RANDOM else TIMINGS[name]
        length = 9 * message.size * (times.low + times.high)
        untimed = message.size <= 4 and not self.shadow.times_out
        if length > 0.85 * self.shadow.timeout.shortest and not untimed:
            name, times = "tightest", TIMINGS["tightest"]
        self._host = host = I2CHost(times)
        name += f": {times}" if name == RANDOM else ""
        if message.kind in FOREIGN:
            return name, _regardless(host, message)
        return name, host.transfer(message.address, message.sent, message.read)

    def _random_timing(self) -> BusTiming:
        between = self.random.randint
        times = BusTiming(*(between(t, t * 3 // 2) for t in astuple(TIMINGS["tightest"])))
        return replace(times, data_hold=between(-EARLY_DATA, times.low - DATA_SETUP))

    def _free_the_bus(self) -> None:
        """Let go of both lines, and clock until the core does, as the I2C specification says."""
        self._let_go()
        if not self.wires.sda:
            self._host = I2CHost(self._host.timing)
            self._clock_until_free()
            self.count("SDA freed by clocking")

    def _let_go(self) -> None:
        wires = self.wires
        if wires.levels[:2] != (1, 1):
            wires.linger(SHORTEST_LOW)
            for line in self.random.sample(("scl", "sda"), 2):
                wires.hold(wires.levels._replace(**{line: 1}, duration=SHORTEST_LOW))

    def _clock_until_free(self) -> None:
        """Leave both lines high, and a START due."""
        timing = self._host.timing
        rest = max(0, timing.start_setup - timing.high - min(timing.data_hold, 0))
        for _ in range(RECOVERY_CLOCKS):
            Playback(self.wires, _bit(self._host, rest)).finish()
            if self.wires.sda:
                return
        raise Mismatch(f"expected SDA to be free after {RECOVERY_CLOCKS} clocks, saw it low")

    def _noise(self, lines: str) -> None:
        message = self.prepare()
        self.note(f"spikes on {lines} throughout the next")
        self._weights = _NOISY_WEIGHTS
        self.wires.make_noise(lines, self.random)
        self.wires.linger(self.random.randrange(2 * US))
        self.clean(message)
        self.wires.quieten()
        self._weights = _WEIGHTS

    def _cut(self, ending: str, bits: int) -> None:
        """The START that cuts a byte is that of the clean message."""
        wires, message = self.wires, self.prepare(OURS | I2C_ONLY)
        playback = self.begin(message)
        playback.advance(1 + self.random.randrange(message.size) * self.levels_in_a_byte)
        playback.until(lambda: wires.levels.scl and wires.clocks % 9 == bits)
        if playback.result is not None:
            return
        self.note(f"cut by {ending} after {wires.clocks} clocks")
        if ending == "STOP":
            Playback(wires, _stop(self._host)).finish()
            return
        Playback(wires, _bit(self._host, EARLY_DATA)).finish()

    def _vanish(self, kinds: dict[str, int] | None) -> None:
        wires, long = self.wires, self.random.random() < 0.1
        playback = self.interrupt(self.prepare(kinds))
        if kinds:  # Go on until the core sends a 0.
            playback.until(lambda: wires.target.sda_oe and wires.clocks % 9 not in (0, 8))
        if playback.result is None:
            self.count("host gone in mid-read" if kinds else "host gone at any moment")
            self._let_go()
            wires.linger(self.shadow.timeout.longest if long else self.random.randrange(5 * US))

    def _stall(self, line: str, long: bool, timed: bool) -> None:
        """The host may take a few clocks to notice a stuck SDA, and then it gives up."""
        wires, generator, timeout = self.wires, self.random, self.shadow.timeout
        self._switch_timeout(timed)
        playback = self.interrupt(self.prepare(OURS | I2C_ONLY, spare=int(line == "SDA")))
        blind = generator.choice((0, generator.randint(1, 14))) if line == "SDA" else 0
        if line == "SDA":
            self._grab_sda(True)
            if blind:
                playback.advance(blind)
        elif wires.levels.scl:
            playback.until(lambda: not wires.levels.scl)
        length = timeout.longest if long else generator.randrange(US, timeout.shortest)
        kind = _stuck(line, long, self.shadow.times_out)
        busy, began = wires.target.busy, wires.pins.now
        wires.linger(length)
        if busy and (long or wires.pins.now - began < timeout.shortest):
            self.count(kind, f": {show(length)}, {wires.clocks} clocks into the message")
        if line == "SDA":
            self._grab_sda(False)
        if not blind and generator.random() < 0.7:
            playback.finish()

    def _grab_sda(self, stuck: bool) -> None:
        self.wires.linger(SHORTEST_LOW)
        self.note(f"another device {'pulls' if stuck else 'releases'} SDA")
        self.wires.stuck = stuck
        self.wires.linger(SHORTEST_LOW)

    def _switch_timeout(self, on: bool) -> None:
        address, bit = self.shadow.switch
        if self.shadow.times_out != on:
            value = self.shadow.peek(address) ^ bit
            self.clean(self._read(address, 1))
            self.clean(Message.to(self.wires.address, "write", address, (value,)))


def _regardless(host: I2CHost, message: Message) -> Waveform:
    """Go on to the end of a message, as if another target acknowledged it."""
    yield from host.start()
    for byte in (message.address << 1 | bool(message.read), *message.sent):
        yield from host.send(byte)
    for left in reversed(range(message.read)):
        yield from host.receive(acknowledge=left > 0)
    return (yield from _stop(host))


def _stop(host: I2CHost) -> Waveform:
    yield from host.stop()
    return b""


def _bit(host: I2CHost, stall_high: int) -> Waveform:
    yield from host.bit(1, stall_high=stall_high)
    return b""
