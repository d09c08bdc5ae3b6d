"""What every test starts from: a core out of reset, and ways to wait for and check its pins."""

import functools
import itertools
import os
import random
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any, ClassVar, Self

import cocotb
import pytest

from ledcore.parts.catalog import find_part
from ledcore_sim.timescale import show

from .clock import Clock
from .coverage.tap import Tap
from .device import Change, Device
from .harness import clock_period, driven_ports
from .job import Job

LATENCY_CLOCKS = 8  # From a cause to its effect at a pin, where no ruling gives a figure.
RESET_CLOCKS = 4


class Bench:
    """Each family has a subclass. Times are in picoseconds, and every wait has an end."""

    idle: ClassVar[Mapping[str, int]] = {"en": 1}  # Inputs that do not start at 0.

    def __init__(self, dut: Any) -> None:
        job = Job.from_environment(os.environ)
        self.dut = dut
        self.part = find_part(job.part)
        self.options: Any = self.part.options.from_settings(job.settings)
        cores = next(n for n in itertools.count() if not hasattr(dut, f"dut{n}_outputs"))
        self.clock = Clock(clock_period(self.options.clock), job.longest_wait, cores)
        self.latency = self.clocks(LATENCY_CLOCKS)
        self.random = random.Random(cocotb.RANDOM_SEED)
        self.devices = [Device(dut, n, self.part.core, self.clock) for n in range(cores)]
        self.device = self.devices[0]

    @classmethod
    def test(
        cls, **parameters: Sequence[object]
    ) -> Callable[[Callable[..., Awaitable[None]]], Any]:
        """Make a cocotb test of a function that takes a started bench, once for each parameter."""

        def decorate(body: Callable[..., Awaitable[None]]) -> Any:
            @functools.wraps(body)
            async def run(dut: Any, **arguments: object) -> None:
                bench = await cls.start(dut)
                await body(bench, **arguments)
                if isinstance(bench.dut, Tap):
                    bench.dut.count_test(bench.part.name, bench.options)

            named = {
                name: [cocotb.Param(v, v) if isinstance(v, str) else v for v in values]
                for name, values in parameters.items()
            }
            return cocotb.parametrize(**named)(run)

        return decorate

    @classmethod
    def borrow(cls, *tests: Any) -> dict[str, Any]:
        """Return another family's tests by name, to run on this bench."""
        return {each.name: cls.test(**dict(each.options))(each.func.__wrapped__) for each in tests}

    @classmethod
    async def start(cls, dut: Any) -> Self:
        """Return a bench whose first core has just come out of reset."""
        bench = cls(Tap(dut) if Job.from_environment(os.environ).coverage else dut)
        if isinstance(bench.dut, Tap):
            bench.dut.listen_to(bench.devices)
        dut.last_powered.value = 0
        await bench.wait_till(0)
        await bench.reset()
        return bench

    async def reset(self, device: int = 0, **inputs: int) -> None:
        """Power the cores up to `device` and pulse its `rst`. Other inputs are idle or as given."""
        self.dut.last_powered.value = device
        zeros = {port.name: 0 for port in driven_ports(self.part.core)}
        self.devices[device].drive({**zeros, **self.idle, **inputs, "rst": 1})
        await self.wait(self.clocks(RESET_CLOCKS))
        self.devices[device].watch()
        self.devices[device].drive({"rst": 0})
        self.started = self.now
        await self.wait(self.latency)

    @property
    def now(self) -> int:
        return self.clock.now

    def clocks(self, count: int) -> int:
        """Return the length of `count` clocks."""
        return count * self.clock.period

    def needs(self, condition: bool, what: str) -> None:
        """Skip a test that these options leave no room for."""
        if not condition:
            pytest.skip(f"needs {what}")

    def drive(self, **levels: int) -> None:
        """Set inputs of the first core."""
        self.device.drive(levels)

    def level(self, pin: str) -> int:
        """Return an output of the first core."""
        return self.device.level(pin)

    async def wait(self, duration: float) -> None:
        await self.clock.wait(duration)

    async def wait_till(self, time: float) -> None:
        await self.clock.wait(time - self.now)

    def expect(self, what: str, seen: object, expected: object) -> None:
        """Fail unless `seen` equals `expected`."""
        if seen != expected:
            self.clock.fail(f"{what}: expected {_text(expected)}, saw {_text(seen)}")

    def expect_time(self, what: str, seen: int, shortest: float, longest: float) -> None:
        """Fail unless the duration `seen` is within its limits."""
        if not shortest <= seen <= longest:
            limits = show(shortest) + ("" if longest == shortest else f" to {show(longest)}")
            self.clock.fail(f"{what}: expected {limits}, saw {show(seen)}")

    def expect_pins(self, **levels: int) -> None:
        """Fail unless these outputs have these values now."""
        for pin, value in levels.items():
            self.expect(pin, self.level(pin), value)

    def expect_steady(self, pin: str, value: int, since: int) -> None:
        """Fail unless an output has had `value` ever since `since`."""
        for change in self.device.changes(pin, since):
            problem = (
                f"{pin}: expected a steady {_text(value)}, saw it become {_text(change.value)}"
            )
            self.clock.fail(problem, change.time)
        self.expect(pin, self.level(pin), value)

    async def stays(self, duration: float, **levels: int) -> None:
        """Wait, and fail unless these outputs have these values throughout."""
        since = self.now
        await self.wait(duration)
        for pin, value in levels.items():
            self.expect_steady(pin, value, since)

    async def until(self, pin: str, value: int, within: float) -> int:
        """Wait for an output to have `value`. Return the time."""
        deadline = self.now + round(within)
        while (seen := self.level(pin)) != value:
            if self.now >= deadline:
                self.clock.fail(
                    f"{pin}: expected {_text(value)} within {show(within)}, saw {_text(seen)}"
                )
            await self.clock.wait(deadline - self.now, self.device.changed)
        return self.now

    async def changes(self, pin: str, count: int, since: int, within: float) -> list[Change]:
        """Wait until an output has changed `count` times since `since`. Return those changes."""
        deadline = self.now + round(within)
        while len(found := self.device.changes(pin, since)) < count:
            if self.now >= deadline:
                values = _text([change.value for change in found])
                self.clock.fail(f"{pin}: expected {count} changes by now, saw {values}")
            await self.clock.wait(deadline - self.now, self.device.changed)
        return found[:count]


def _text(value: object) -> str:
    if isinstance(value, list | tuple | bytes):
        return f"[{', '.join(f'0x{v:02X}' if type(v) is int else _text(v) for v in value)}]"
    return f"0x{value:02X}" if type(value) is int and value > 1 else str(value)
