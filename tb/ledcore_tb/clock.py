"""Time inside one test, and failures that say when they happened."""

import faulthandler
from typing import NoReturn

import cocotb
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import Event, First, Timer

from ledcore_sim.timescale import show

# A simulator that spends this many seconds on this many clocks of one core is stuck in a loop.
WATCHDOG_SECONDS, WATCHDOG_CLOCKS = 120, 20_000


def feed_watchdog() -> None:
    """Report progress. Long work in Python must do so itself, since no clock passes meanwhile."""
    faulthandler.dump_traceback_later(WATCHDOG_SECONDS, exit=True)


class Clock:
    """Times are picoseconds since the test began, so they are the same when it runs alone.

    A wait longer than `longest_wait` skips the test.
    """

    def __init__(self, period: int, longest_wait: int | None, cores: int = 1) -> None:
        self.period = period
        self._longest_wait = longest_wait
        elapsed = round(get_sim_time("ps"))
        self._origin = elapsed + -elapsed % period
        cocotb.start_soon(self._feed_watchdog(WATCHDOG_CLOCKS // cores))

    @property
    def now(self) -> int:
        return round(get_sim_time("ps")) - self._origin

    def fail(self, problem: str, when: int | None = None) -> NoReturn:
        """End the test with `problem`, which happened now or at `when`."""
        raise AssertionError(f"at {show(self.now if when is None else when)}: {problem}")

    def afford(self, duration: int) -> None:
        """Skip the test if this simulator is too slow for `duration`."""
        if self._longest_wait is not None and duration > self._longest_wait:
            pytest.skip("too long for Icarus: use Verilator, or select the test with -k")

    async def wait(self, duration: float, event: Event | None = None) -> None:
        """Let `duration` pass, or less if `event` is set meanwhile."""
        if (duration := round(duration)) > 0:
            self.afford(duration)
            timer = Timer(duration, "ps")
            await (First(timer, event.wait()) if event else timer)

    async def _feed_watchdog(self, clocks: int) -> None:
        while True:
            feed_watchdog()
            await Timer(clocks * self.period, "ps")
