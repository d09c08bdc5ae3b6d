"""Random inputs: bus traffic, PHI and GSC or `pwm`, comparators and FBI, all at once.

Scenes keep clear of what the rulings leave open and no corner shows. No frame starts within the
set-up time of a write that it would take (W6). Strings switch at even ticks and losses start and
end at odd ones, because the two reach the gates by paths of different lengths.
"""

from collections.abc import Iterator, Sequence

from ledcore_sim.i2c_host import I2CHost
from ledcore_sim.spi_host import SPIHost
from ledcore_sim.timescale import US

from .. import i2c, spi
from ..device import Change
from ..episodes import Scene, changes_of
from ..harness import I2C_LINES, SPI_LINES
from .bench import BROADCAST, BROADCAST_ID, COPY, END, Fields, MSL216xBench, bursts

# The chance of a 1 in each bit. The second lot are in registers that a frame takes.
_AT_ONCE = {"SLEEP": 0.2, "FLDBKEN": 0.7, "STRSCFEN": 0.8, "STROCFEN": 0.7, "FBOEN": 0.7}
_AT_ONCE |= {"PHIMAXFEN": 0.5, "GSCMAXFEN": 0.5, "INITPWM": 0.6, "ACAL100": 0.5, "ACALEN": 0.7}
_AT_ONCE |= {"ICHKDIS": 0.2}
_BY_FRAME = dict.fromkeys(("OVRFLOEN", "OVRFLOZEN", "PHOVRFLOEN", "PHOVRFLOZEN", "PHADLYEN"), 0.7)
_BY_FRAME |= {"ALTEN": 0.3, "PWMEN": 0.9, "PWMGLBLEN": 0.4}
_TABLES = ("PHDLY", "PWM", "ALTPHDLY", "ALTPWM")
_STATUS = ((0x06, 5), (0x06, 1), (0x07, 4), (0x07, 2), (0x09, 2), (0x13, 4), (0x32, 4), (0xC1, 1))
_I2C_TIMINGS = [timing for timing in i2c.CLEAN_TIMINGS if timing.low < US]
_SPI_TIMINGS = [timing for name, timing in spi.TIMINGS.items() if not name.startswith("1MHz")]

Message = tuple[int, Sequence[int], int]  # Address, bytes to write, and how many to read.


class Scenes:
    """Makes the scenes of one episode, in which the strings follow `pwm` or else the engine."""

    def __init__(self, bench: MSL216xBench, *, direct: bool) -> None:
        self._bench = bench
        self._random = random = bench.random
        self._direct = direct
        self._tick = round(bench.hold * random.uniform(0.25, 0.35))
        self._image = bytearray(bench.defaults)
        self.log: dict[Change, str] = {}  # Each message that was tried, by its first change.
        self.short_code = random.randrange(2)

    def opening(self, start: int) -> Scene:
        """Return the writes that configure the part, with time for them to act."""
        bench, random = self._bench, self._random
        count = len(bench.fbos)
        fields: Fields = {
            "STRSCDLY": self.short_code,
            "GSCMUL": 0,
            "GSCMAX": min(self._tick * 7 // 2 // bench.cycles(1), 0xFFFF),
            "PHIMAX": random.randrange(9, 21, 2),
            "PWMDIRECT": int(self._direct),
            "PHADLYEN": int(not self._direct),
            "FBOSET": [1 + n if n < count else random.randrange(4) for n in bench.strings],
        }
        if not self._direct:
            fields |= {name: [self._ticks(name) for _ in bench.strings] for name in _TABLES[:2]}
        messages = self._writes(self._image, fields)
        # The detectors come on after their limits are set (S4).
        watch_gsc = int(fields["GSCMAX"] != 0xFFFF)
        messages += self._writes(self._image, {"GSCMAXEN": watch_gsc, "PHIMAXEN": 1})
        changes = self._bus(start, messages)
        return changes, changes[-1].time + bench.write_latency + bench.setup

    def scene(self, start: int) -> Scene:
        """Return input changes from `start` on, and the time at which they end."""
        bench, random = self._bench, self._random
        by_frame = not self._direct and random.random() < 0.2
        messages = self._frame_writes() if by_frame else self._message()
        bus = self._bus(start + random.randrange(bench.hold), messages)
        quiet = bus[-1].time + 4 * US + bench.setup * by_frame if bus else start
        least = max(start + round(random.uniform(1, 4) * bench.hold), quiet)
        dimming, end = (self._pwm if self._direct else self._sync)(start, least, by_frame)
        return [*bus, *dimming, *self._analog(start, end)], end

    def _ticks(self, name: str) -> int:
        steady = name.endswith("PWM") and self._random.random() < 0.4
        return 4094 if steady else self._random.randrange(0, 12, 2)

    def _pwm(self, start: int, end: int, _: bool) -> Scene:
        random, changes = self._random, [Change(start, "pwm", 1)]
        if random.random() < 0.5:
            times = range(start + self._tick, end - self._tick // 2, self._tick // 2)
            moments = sorted(random.sample(times, min(len(times), random.randrange(5))))
            changes += [Change(time, "pwm", n % 2) for n, time in enumerate(moments)]
        return changes, end

    def _sync(self, start: int, least: int, no_frames: bool) -> Scene:
        """Pairs of ticks. PHI may fall before the first of a pair, and GSC pause after it."""
        random, tick, pulse = self._random, self._tick, self._bench.clocks(2)
        changes, time = [Change(start, "pwm", int(random.random() < 0.8))], start
        while time < least:
            falls = [("gsc_i", time + 2 * US)]
            if not no_frames and random.random() < 0.3:
                falls.append(("phi_i", time + pulse))
            time += tick * (6 if random.random() < 0.04 else 1)
            falls.append(("gsc_i", time + 2 * US))
            time += tick
            for port, at in falls:
                changes += [Change(at - pulse, port, 1), Change(at, port, 0)]
        return changes, time

    def _analog(self, start: int, end: int) -> Iterator[Change]:
        bench, random = self._bench, self._random
        times = range(start, end - 5 * US, 2 * bench.seen_within)
        for port in ("sink_error", "drain_high"):
            for time in sorted(random.sample(times, random.choice((0, 1, 1, 2)))):
                few = random.getrandbits(16) & random.getrandbits(16) & bench.all
                strings = random.choice((1 << random.choice(bench.strings), few))
                yield Change(time, port, 0 if random.random() < 0.6 else strings)
        if random.random() < 0.3:
            port = f"fbi{random.randint(1, bench.chip.cascade_inputs)}"
            yield Change(random.choice(times), port, random.choice((random.randrange(12), 255)))

    def _writes(self, image: bytearray, fields: Fields) -> list[Message]:
        found = bursts(sorted(self._bench.compose(image, **fields)))
        return [(self._bench.address, [run[0], *(image[at] for at in run)], 0) for run in found]

    def _frame_writes(self) -> list[Message]:
        bench, random = self._bench, self._random
        if random.random() < 0.4:
            fields: Fields = {n: int(random.random() < p) for n, p in _BY_FRAME.items()}
        else:
            name, first = random.choice(_TABLES), random.choice(bench.strings[:-1])
            fields = {name: {string: self._ticks(name) for string in (first, first + 1)}}
        return self._writes(bytearray(self._image), fields)

    def _message(self) -> list[Message]:
        """Each write starts from the opening's map, which keeps the part mostly awake."""
        bench, random, image = self._bench, self._random, bytearray(self._image)
        kinds = {"none": 5, "bit": 5, "steps": 2, "strings": 2, "status": 8, "read": 1, "other": 3}
        match random.choices(list(kinds), list(kinds.values()))[0]:
            case "bit":
                name = random.choice(list(_AT_ONCE))
                return self._writes(image, {name: int(random.random() < _AT_ONCE[name])})
            case "steps":
                name = random.choice(("HDRMSTEP", "INCRSTEP", "DECRSTEP"))
                return self._writes(image, {name: random.randrange(4)})
            case "strings":
                most = (random.getrandbits(16) | random.getrandbits(16)) & bench.all
                return self._writes(image, {random.choice(("STREN", "FEN")): most})
            case "status":
                first, count = random.choice(_STATUS)
                return [(bench.address, [first], count)]
            case "read":
                return [(bench.address, [random.getrandbits(8)], random.randint(1, 3))]
            case "other":
                istr = [bench.registers["ISTR"], random.getrandbits(8)]
                command = [bench.registers["E2ADDR"], istr[0], random.choice((COPY, END, 6))]
                choices = [
                    (bench.address, istr),
                    (bench.address ^ 1, istr),
                    (bench.address, command),
                ]
                choices += [(BROADCAST, [BROADCAST_ID ^ wrong, *istr]) for wrong in (0, 1)]
                return [(*random.choice(choices), 0)]
        return []

    def _bus(self, time: int, messages: list[Message]) -> list[Change]:
        changes: list[Change] = []
        for message in messages:
            first = len(changes)
            if self._bench.chip.spi:
                frame = SPIHost(self._random.choice(_SPI_TIMINGS)).transfer(*message)
                changes += changes_of(frame, tuple(SPI_LINES), time)
            else:
                timing = self._random.choice(_I2C_TIMINGS)
                changes += changes_of(I2CHost(timing).transfer(*message), tuple(I2C_LINES), time)
            address, write, read = message
            self.log[changes[first]] = f"to 0x{address:02X}: {bytes(write).hex(' ')}, read {read}"
            time = changes[-1].time + 2 * US
        return changes
