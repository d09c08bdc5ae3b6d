"""The bench of the MSL2041 and MSL2042: registers by name, PWM, and simple comparators."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import cocotb
from cocotb.task import Task

from ledcore.parts.msl204x.options import Options
from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US, ps

from ..bench import Bench
from ..device import Change
from ..i2c import I2CDriver

STRINGS = range(4)
ALL = 0b1111
FBO_OF = ("fbo1", "fbo1", "fbo2", "fbo2")  # Table 7-1, by string
CONFIG, FBOCTRL = regs.DEFAULTS["CONFIG"], regs.DEFAULTS["FBOCTRL"]
TRANSFER = 40 * US  # Long enough to read a register at 1 MHz.


class Span(NamedTuple):
    """The tolerance of a timer, in picoseconds."""

    shortest: int
    longest: int


class MSL204xBench(Bench):
    """Starts dark, with both FBI inputs grounded. Every time below comes from the options."""

    idle: ClassVar[Mapping[str, int]] = {"en": 1, "fbi_grounded": 0b11}
    options: Options

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        options = self.options
        self.host = I2CDriver(dut, self.clock)
        self.address = options.address
        self.registers = regs.register_addresses(options)
        self.pwm_inputs = next(p.width for p in self.part.core.ports() if p.name == "pwm")
        self.hold = ps(options.step_hold)
        self.recalibration_holds = round(options.recalibration / options.step_hold)
        self.blanking = _late(options.blanking, 1e-6)
        self.open_verify = _late(options.open_verify, options.step_hold)
        self.short_verify = _late(options.short_verify, options.short_verify / 20)
        self.foldback_min_on = _late(options.foldback_min_on, options.foldback_min_on / 10)
        self.bus_timeout = Span(*(ps(options.bus_timeout * n / 30) for n in (29, 31)))
        self.sensing = self.blanking.longest + self.latency  # A pulse this long is sensed.
        self._pwm: Task[None] | None = None
        self._knees: dict[int, int] = {}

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
        self.expect("read acknowledged", await self.host.begin(self.address << 1 | 1), [True])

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

    def set_knees(self, knees: Mapping[int, int]) -> None:
        """Put each of these strings out of regulation while its FBO is at its knee or above."""
        if not self._knees:
            self.device.add_callback(self._apply_knees)
        self._knees.update(knees)
        self._apply_knees()

    def _apply_knees(self, _: object = None) -> None:
        starved = (n for n, knee in self._knees.items() if self.level(FBO_OF[n]) >= knee)
        self.drive(sink_error=sum(1 << n for n in starved))

    async def expect_codes(self, pin: str, codes: Sequence[int], since: int) -> list[Change]:
        """Fail unless an FBO takes these values in turn after `since`. Return its changes."""
        for count in range(1, len(codes) + 1):
            changes = await self.changes(pin, count, since, self.holds(3) + self.sensing)
            self.expect(f"codes on {pin}", [each.value for each in changes], list(codes[:count]))
        return changes

    async def stop_optimizers(self, config: int = CONFIG) -> None:
        """Clear FBOEN while dark, and wait until an error would count as an open at once."""
        await self.write("CONFIG", config & ~regs.FBOEN)
        await self.wait_till(self.started + self.open_verify.longest + self.latency)

    async def latch(self, *, opens: int = 0, shorts: int = 0) -> None:
        """Light the strings, and fail some until their gates are off. Then mend them."""
        self.light()
        await self.wait(self.latency)
        self.drive(sink_error=opens, drain_high=shorts)
        descent = self.holds(2 * max(self.level("fbo1"), self.level("fbo2")) + 4)
        slowest = max(self.short_verify.longest, descent + self.open_verify.longest)
        for string in STRINGS:
            if (opens | shorts) >> string & 1:
                await self.until(f"gate[{string}]", 0, slowest + 2 * self.sensing)
        self.drive(sink_error=0, drain_high=0)
        await self.wait(self.latency)


def _late(seconds: float, by: float) -> Span:
    return Span(ps(seconds), ps(seconds + by))


test = MSL204xBench.test
