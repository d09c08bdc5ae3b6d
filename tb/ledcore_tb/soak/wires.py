"""Plays a host's levels on the core and on the reference model's bus, and compares the answers.

Where the rulings allow two outcomes, as they do near the end of a timeout, the host is made to
wait until only one is left.
"""

import random
from abc import ABC, abstractmethod
from collections import Counter
from typing import Any

from ledcore_sim import i2c_host, spi_host
from ledcore_sim.models.i2c_wire import I2CWire
from ledcore_sim.models.msl204x_map import BROADCAST_ID
from ledcore_sim.models.msl216x.bursts import BurstI2CTarget
from ledcore_sim.models.msl216x.spi_target import SPITarget
from ledcore_sim.models.timers import NEVER
from ledcore_sim.timescale import NS, US, show

from ..bench import LATENCY_CLOCKS
from ..i2c import SPIKE, SPIKE_SPACING, TIMINGS
from .pins import DRIVES, PULLS_LOW, SHUTDOWNS, SPIKES, Pins
from .shadow import Sampler, Shadow

EARLY_DATA = -TIMINGS["data_120ns_early"].data_hold  # B1
SHORTEST_LOW = TIMINGS["tightest"].low


class Wires(ABC):
    """`wrong` describes the first wrong answer, and `tally` counts disturbances as they happen.

    `levels` are the host's latest, and `clocks` counts rises since the message began.
    """

    levels: Any

    def __init__(self, pins: Pins, shadow: Shadow, address: int, tally: Counter[str]) -> None:
        self.pins = pins
        self.shadow = shadow
        self.address = address
        self.tally = tally
        self.wrong: str | None = None
        self.clocks = 0
        self._shutdown = 0
        self._checked_from = 0
        self._forget()

    @abstractmethod
    def hold(self, levels: Any) -> int:
        """Play one of a host's `Levels`. Return the level of SDA or MISO as it ends."""

    @property
    def may_pause(self) -> bool:
        """Whether the levels mean the same if they last longer."""
        return True

    def linger(self, duration: int) -> None:
        """Leave the lines as they are."""
        self.hold(self.levels._replace(duration=duration))

    def shut_down(self, cause: str) -> None:
        """Start a reset."""
        self._shutdown = SHUTDOWNS[cause]
        self._checked_from = self.pins.now + LATENCY_CLOCKS * self.pins.period
        self.shadow.settle()
        self._forget()

    def resume(self) -> None:
        """End the reset, and give the core time to see the lines."""
        self._shutdown = 0
        self.shadow.now = self.pins.now
        self.shadow.restart()
        self._forget()
        self.linger(US)

    @abstractmethod
    def _forget(self) -> None:
        """Put the model's side of the bus as it is after reset."""

    def _end_after(self, duration: int) -> int:
        """Return when levels that start now are to end."""
        end, (doubt, certainty) = self.pins.now + duration, self.shadow.doubt
        if end >= doubt:
            end = max(end, certainty)
            self.shadow.settle()
        return end

    def _disagree(self, expected: str, seen: str) -> None:
        if self.wrong is None and self.pins.now >= self._checked_from:
            when = f"at {show(self.pins.now)}, {self.clocks} clocks into the message"
            self.wrong = f"{when}: expected {expected}, saw {seen}"


class I2CWires(Wires):
    """`stuck` is another device holding SDA low. `sda` is the line as the core left it."""

    levels = i2c_host.Levels(1, 1, US)
    stuck = False
    sda = _modelled = 1
    _fell = 0
    _spike = NEVER, NEVER

    @property
    def may_pause(self) -> bool:
        return not self.levels.scl or self.levels.duration > EARLY_DATA

    def make_noise(self, lines: str, generator: random.Random) -> None:
        """Strike a key of `SPIKES` again and again (B2), until `quieten` is called."""
        self._noisy, self._random = lines, generator
        self._plan_spike(self.pins.now)

    def quieten(self) -> None:
        """Stop the spikes, and let the last one pass."""
        self._spike = NEVER, NEVER
        self.linger(SPIKE_SPACING)

    def linger(self, duration: int) -> None:
        super().linger(duration)
        self.levels = self.levels._replace(duration=US)  # However short, that was no early data.

    def hold(self, levels: i2c_host.Levels) -> int:
        scl, sda, duration = levels
        sda &= not self.stuck
        began, was, self.levels = self.pins.now, self.levels.scl, levels
        if scl and duration <= EARLY_DATA:  # The model hears of early data once SCL is low.
            return self._run(scl, sda, began + duration)
        if self._shutdown:
            self._modelled = sda
        elif scl:
            self._clock_high(was, sda & ~self.target.sda_oe)
        elif was:
            self._clock_fell()
        self._run(scl, sda, self._end_after(duration))
        answered = scl or self.pins.now - self._fell >= SHORTEST_LOW
        if answered and not scl:
            self._tell(began, 0, sda)
        if self._wire.next_event() <= self.pins.now:  # B7
            self._run(scl, sda, max(self.pins.now, self._end_after(self._left(began))))
            self._wire.run(self.pins.now)
            self._tell(self.pins.now, scl, sda)
            self.tally["timeout"] += 1
        pulled = self.pins.outputs & DRIVES
        if answered and pulled != self.target.sda_oe:
            if self._bytes.unsure & 0x80 and not scl:
                self.target.sda_oe = pulled
                self._tell(began, 0, sda)
            else:
                self._disagree(f"sda_oe {self.target.sda_oe}", str(pulled))
        return self.sda

    def _left(self, began: int) -> int:
        return began + self.shadow.timeout.longest - self.pins.now

    def _tell(self, now: int, scl: int, sda: int) -> None:
        self._modelled = sda & ~self.target.sda_oe
        if not self._shutdown:
            self._wire.drive(now, scl, self._modelled)

    def _clock_high(self, was: int, sda: int) -> None:
        if not was:
            self.clocks += 1
        elif sda != self._modelled:
            bits = (self.clocks - 1) % 9  # The clock that carries a START or STOP is no bit.
            if self.target.busy and self.clocks and 0 < bits < 8:
                self.tally[cut_by("STOP" if sda else "START", bits)] += 1
            self.clocks = 0
        self._tell(self.pins.now, 1, sda)

    def _clock_fell(self) -> None:
        self._fell = self.shadow.now = self.pins.now
        self._bytes.unsure <<= 1
        self._wire.drive(self._fell, 0, self._modelled)
        self._wire.enable_timeout(self._fell, self.shadow.times_out)

    def _run(self, scl: int, sda: int, end: int) -> int:
        pins, lines = self.pins, scl | sda << 1 | self._shutdown
        while self._spike[0] < end:
            pins.hold(lines, max(self._spike[0], pins.now))
            pins.hold(lines | SPIKES[self._noisy], min(self._spike[1], end))
            if self._spike[1] > end:
                break
            self.tally[f"spike on {self._noisy}"] += 1
            self._plan_spike(pins.now)
        pins.hold(lines, end)
        self.sda = sda & ~pins.outputs & DRIVES
        return self.sda

    def _plan_spike(self, after: int) -> None:
        start = after + self._random.randrange(SPIKE_SPACING, US)
        self._spike = start, start + self._random.choice((SPIKE, self._random.randrange(NS, SPIKE)))

    def _forget(self) -> None:
        self._bytes = Sampler(self.shadow)
        self.target = BurstI2CTarget(self._bytes, address=self.address, broadcast_id=BROADCAST_ID)
        self._modelled = self.levels.sda
        self._wire = I2CWire(
            self.target,
            timeout=self.shadow.timeout.shortest,
            scl=self.levels.scl,
            sda=self._modelled,
        )


class SPIWires(Wires):
    """MISO has a pull-up."""

    levels = spi_host.Levels(0, 0, 1, US)

    def hold(self, levels: spi_host.Levels) -> int:
        sck, mosi, csb, duration = levels
        was, self.levels, target = self.levels, levels, self.target
        if csb != was.csb:
            if csb and self.clocks % 8:
                self.tally[cut_by("CSB", self.clocks % 8)] += 1
            self.clocks = 0
        elif sck > was.sck:
            self.clocks += not csb
        elif sck < was.sck:
            self._bytes.unsure <<= 1
        if not self._shutdown:
            self.shadow.now = self.pins.now
            target.drive(sck, mosi, csb)
        self.pins.hold(sck | mosi << 1 | csb << 2 | self._shutdown, self._end_after(duration))
        driven, miso = self.pins.outputs & DRIVES, int(not self.pins.outputs & PULLS_LOW)
        if driven != target.miso_oe:
            self._disagree(f"miso_oe {target.miso_oe}", str(driven))
        elif driven and miso != target.miso and not self._bytes.unsure & 0x80:
            self._disagree(f"miso {target.miso}", str(miso))
        return miso

    def _forget(self) -> None:
        self._bytes = Sampler(self.shadow)
        sck, _, csb, _ = self.levels
        self.target = SPITarget(
            self._bytes, address=self.address, broadcast_id=BROADCAST_ID, sck=sck, csb=csb
        )


def cut_by(ending: str, bits: int) -> str:
    """Name a kind of disturbance."""
    return f"byte cut by {ending} after bit {bits}"
