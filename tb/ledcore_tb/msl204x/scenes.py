"""Random inputs: bus traffic, PWM, comparators, FBI and resets, all at once."""

import math
from collections.abc import Iterator

from ledcore_sim.i2c_host import I2CHost, Waveform
from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import MS, US

from ..device import Change
from ..episodes import Scene, changes_of
from ..harness import I2C_LINES
from ..i2c import CLEAN_TIMINGS
from .bench import ALL, STRINGS, MSL204xBench


class Scenes:
    """Makes scenes of a few holds each, to follow one another from a reset.

    With one PWM input the period never changes, since D4 leaves open what happens just after.
    """

    def __init__(self, bench: MSL204xBench) -> None:
        self._bench = bench
        self._random = random = bench.random
        self._clock = bench.clocks(1)
        self._steady = random.random() < 0.3
        self._period = self._clocks(20 * US, min(max(5 * bench.hold, 30 * US), 40 * MS))

    def scene(self, start: int) -> Scene:
        """Return input changes from `start` on, and the time at which they end."""
        random, hold = self._random, self._bench.hold
        length = random.uniform(1, 6) * hold
        bus = list(self._bus(start + random.randrange(hold))) if random.random() < 0.6 else []
        length = max(length, bus[-1].time + US - start if bus else 0)
        end = start + math.ceil(length / self._period) * self._period
        return [*bus, *self._pwm(start, end), *self._analog(start, end)], end

    def _clocks(self, shortest: int, longest: int) -> int:
        return self._random.randint(shortest // self._clock, longest // self._clock) * self._clock

    def _width(self, period: int) -> int:
        narrow = min(2 * self._bench.sensing, period - self._clock)
        wide = period - self._clock
        return self._clocks(self._clock, self._random.choice((narrow, wide, wide, wide)))

    def _pwm(self, start: int, end: int) -> Iterator[Change]:
        random = self._random
        if self._bench.pwm_inputs > 1:
            level, toggles = random.choice((ALL, ALL, random.getrandbits(4))), []
            for string in random.sample(STRINGS, random.randrange(4)):
                period = random.choice((self._period, self._clocks(20 * US, self._period)))
                for rise in range(start + self._clocks(self._clock, period), end - period, period):
                    toggles += [(rise, string), (rise + self._width(period), string)]
            yield Change(start, "pwm", level)
            for time, string in sorted(toggles):
                level ^= 1 << string
                yield Change(time, "pwm", level)
        elif self._steady:
            yield Change(start, "pwm", 1)
        else:
            for rise in range(start, end, self._period):
                yield Change(rise, "pwm", 1)
                yield Change(rise + self._width(self._period), "pwm", 0)

    def _analog(self, start: int, end: int) -> Iterator[Change]:
        random = self._random

        def moments(count: int) -> list[int]:
            return sorted(random.sample(range(start, end, 4 * self._clock), count))

        for port, healthy in (("sink_error", 0.65), ("drain_high", 0.5)):
            for time in moments(random.choice((0, 1, 1, 2))):
                strings = random.choice((1 << random.choice(STRINGS), random.getrandbits(4)))
                yield Change(time, port, 0 if random.random() < healthy else strings)
        for time in moments(random.choice((0, 0, 1))):
            code = random.choice((random.randrange(12), random.getrandbits(8)))
            yield Change(time, random.choice(("fbi1", "fbi2")), code)
        if random.random() < 0.08:
            port, stop = random.choice((("rst", 1), ("en", 0), ("temp_trip", 1)))
            begins, ends, cools = moments(3)
            yield from (Change(begins, port, stop), Change(ends, port, 1 - stop))
            yield from (Change(begins, "temp_warm", 1), Change(cools, "temp_warm", 0))

    def _bus(self, time: int) -> Iterator[Change]:
        waveform = self._transaction(I2CHost(self._random.choice(CLEAN_TIMINGS)))
        return changes_of(waveform, tuple(I2C_LINES), time)

    def _transaction(self, host: I2CHost) -> Waveform[None]:
        bench, random = self._bench, self._random
        register = random.choice(list(regs.WRITABLE_BITS))
        # Defaults with a few bits flipped keep the part mostly awake and watching.
        flips = random.getrandbits(8) & random.getrandbits(8)
        value = regs.DEFAULTS[register] ^ flips | regs.FLDBKEN * random.getrandbits(1)
        write = [bench.registers[register], value, *random.randbytes(random.choice((0, 0, 2)))]
        match random.choices(("write", "status", "read", "odd", "cut"), (8, 5, 2, 2, 2))[0]:
            case "write":
                yield from host.transfer(bench.address, write)
            case "status":
                yield from host.transfer(
                    bench.address, [random.randint(8, 10)], random.randint(1, 2)
                )
            case "read":
                pointer = random.choice(([], [random.choice(list(bench.registers.values()))]))
                yield from host.transfer(bench.address, pointer, random.randint(1, 3))
            case "odd":
                address = random.choice((0, 0, random.getrandbits(7)))
                yield from host.transfer(address, [random.choice((0x42, 0x42, 0x43)), *write])
            case "cut":
                yield from host.start()
                for byte in random.choice(
                    ([bench.address << 1 | 1], [bench.address << 1, write[0]])
                ):
                    yield from host.send(byte)
                yield from host.bits(value, random.randrange(8))
                yield from host.bit(
                    stall_low=random.choice((0, bench.bus_timeout.longest * 9 // 8))
                )
                yield from host.stop()
