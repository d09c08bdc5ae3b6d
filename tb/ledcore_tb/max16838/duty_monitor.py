"""Watches `ndrv` in every test, and holds each pulse to the duty limit (C5)."""

from typing import NamedTuple

import cocotb
from cocotb.triggers import Event, Timer

from ledcore_sim.timescale import show

from ..clock import Clock
from ..device import Change, Device

SHORTEST_CYCLE = 0.55  # Of a period


class Pulse(NamedTuple):
    """One finished pulse on `ndrv`."""

    rise: int
    width: int


class DutyMonitor:
    """`most` is the table's greatest duty, and `period` the free oscillator's."""

    def __init__(self, device: Device, clock: Clock, *, period: int, most: float) -> None:
        self.pulses: list[Pulse] = []
        self._clock = clock
        self._period, self._most = period, most
        self._high_since: int | None = None
        self._rose = Event()
        device.add_callback(self._see)
        cocotb.start_soon(self._catch_endless_pulses())

    def _see(self, change: Change) -> None:
        if change.pin != "ndrv":
            return
        if change.value:
            if self.pulses:
                self._check_cycle(self.pulses[-1], change.time)
            self._high_since = change.time
            self._rose.set()
        elif self._high_since is not None:
            self.pulses.append(Pulse(self._high_since, change.time - self._high_since))
            self._high_since = None
            self._rose.clear()

    def _check_cycle(self, pulse: Pulse, following: int) -> None:
        cycle = following - pulse.rise
        if pulse.width > self._most * cycle:
            self._clock.fail(
                f"ndrv: expected {self._most:.1%} duty at most, "
                f"saw {show(pulse.width)} high in a cycle of {show(cycle)}"
            )
        if cycle < (shortest := SHORTEST_CYCLE * self._period):
            self._clock.fail(
                f"ndrv: expected rises {show(shortest)} apart or more, saw {show(cycle)}"
            )

    async def _catch_endless_pulses(self) -> None:
        longest = int(self._most * self._period)
        while True:
            if (rise := self._high_since) is None:
                await self._rose.wait()
            elif (left := rise + longest + 1 - self._clock.now) > 0:
                await Timer(left, "ps")
            else:
                self._clock.fail(f"ndrv: expected to fall within {show(longest)}, saw it stay high")
