"""What the benches of drivers with a bus and optimizers share: registers, PWM and comparators."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cocotb
from cocotb.task import Task

from .bench import Bench
from .device import Change
from .i2c import I2CDriver
from .spi import SPIDriver

# The ways to stop a core (P1): the inputs that do it, and those that end it.
SHUTDOWNS = {
    "rst": ({"rst": 1}, {"rst": 0}),
    "en": ({"en": 0}, {"en": 1}),
    "heat": ({"temp_trip": 1, "temp_warm": 1}, {"temp_trip": 0, "temp_warm": 0}),
}


class Span(NamedTuple):
    """The tolerance of a timer, in picoseconds."""

    shortest: int
    longest: int


class DriverBench(Bench, ABC):
    """A subclass sets the attributes below."""

    host: I2CDriver | SPIDriver
    address: int
    registers: Mapping[str, int]  # The address of each register.
    defaults: bytes  # The map after reset, from address 0.
    strings: range
    fbos: Sequence[str]
    data_valid: tuple[int, int]  # t_VD:DAT and t_VD:ACK
    follow: int  # The most that a gate lags `pwm` (D1).
    glimpse: int  # A comparator's level is sure to be seen if it lasts this long.
    hold: int
    open_verify: Span
    short_verify: Span
    sensing: int  # A pulse this long is sensed.

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.pwm_inputs = next(p.width for p in self.part.core.ports() if p.name == "pwm")
        self._pwm: Task[None] | None = None
        self._knees: dict[int, int] = {}

    @abstractmethod
    def fbo_of(self, string: int) -> str:
        """Return the output of the optimizer that watches `string`."""

    @abstractmethod
    async def disable_timeout(self) -> None:
        """Clear I2CTOEN."""

    @property
    def i2c(self) -> I2CDriver:
        assert isinstance(self.host, I2CDriver)
        return self.host

    def holds(self, count: float) -> int:
        """Return the longest that `count` holds may last."""
        return round(count * self.hold * 1.01) + self.latency

    def needs_room_in_a_hold(self) -> None:
        self.needs(self.hold >= 4 * self.sensing, "a step_hold of several times blanking")

    async def write(self, register: str, *data: int) -> None:
        await self.host.transfer(self.address, self.registers[register], *data)

    async def read(self, register: str) -> int:
        return (await self.host.transfer(self.address, self.registers[register], read=1))[0]

    async def expect_registers(self, **values: int) -> None:
        """Read registers in the order given, and fail unless they have these values."""
        for register, value in values.items():
            self.expect(register, await self.read(register), value)

    async def begin_read(self, register: str) -> None:
        """Go as far as the acknowledge before the register's first bit."""
        await self.write(register)
        self.expect("read acknowledged", await self.i2c.begin(self.address << 1 | 1), [True])

    def light(self, on: bool = True) -> None:
        """Hold every PWM input high, or low."""
        if self._pwm:
            self._pwm.cancel()
        self.drive(pwm=((1 << self.pwm_inputs) - 1) * on)

    async def pulse(self, width: int, period: int) -> None:
        """Put one period on every PWM input."""
        for level, duration in ((1, width), (0, period - width)):
            self.drive(pwm=((1 << self.pwm_inputs) - 1) * level)
            await self.wait(duration)

    def dim(self, width: int, period: int) -> None:
        """Pulse every PWM input until `light` or `dim` is called."""

        async def repeat() -> None:
            while True:
                await self.pulse(width, period)

        self.clock.afford(period)
        self.light(False)
        self._pwm = cocotb.start_soon(repeat())

    async def latch(self, *, opens: int = 0, shorts: int = 0) -> None:
        """Light the strings, and fail some until their gates are off. Then mend them."""
        self.light()
        await self.wait(self.latency)
        self.drive(sink_error=opens, drain_high=shorts)
        descent = self.holds(2 * max(map(self.level, self.fbos)) + 4)
        slowest = max(self.short_verify.longest, descent + self.open_verify.longest)
        for string in self.strings:
            if (opens | shorts) >> string & 1:
                await self.until(f"gate[{string}]", 0, slowest + 2 * self.sensing)
        self.drive(sink_error=0, drain_high=0)
        await self.wait(self.latency)

    def set_knees(self, knees: Mapping[int, int]) -> None:
        """Put each of these strings out of regulation while its FBO is at its knee or above."""
        if not self._knees:
            self.device.add_callback(self._apply_knees)
        self._knees.update(knees)
        self._apply_knees()

    def _apply_knees(self, _: object = None) -> None:
        starved = (n for n, knee in self._knees.items() if self.level(self.fbo_of(n)) >= knee)
        self.drive(sink_error=sum(1 << n for n in starved))

    async def expect_codes(self, pin: str, codes: Sequence[int], since: int) -> list[Change]:
        """Fail unless an FBO takes these values in turn after `since`. Return its changes."""
        for count in range(1, len(codes) + 1):
            changes = await self.changes(pin, count, since, self.holds(3) + self.sensing)
            self.expect(f"codes on {pin}", [each.value for each in changes], list(codes[:count]))
        return changes
