"""The bench of the MSL2041 and MSL2042: registers by name, PWM, and simple comparators."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ledcore.parts.msl204x.options import Options
from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US, ps

from ..driver_bench import DriverBench, Span
from ..i2c import DATA_VALID, I2CDriver

STRINGS = range(4)
ALL = 0b1111
FBO_OF = ("fbo1", "fbo1", "fbo2", "fbo2")  # Table 7-1, by string
CONFIG, FBOCTRL = regs.DEFAULTS["CONFIG"], regs.DEFAULTS["FBOCTRL"]
TRANSFER = 40 * US  # Long enough to read a register at 1 MHz.


class MSL204xBench(DriverBench):
    """Starts dark, with both FBI inputs grounded. Every time below comes from the options."""

    idle: ClassVar[Mapping[str, int]] = {"en": 1, "fbi_grounded": 0b11}
    data_valid = DATA_VALID
    strings = STRINGS
    fbos = ("fbo1", "fbo2")
    options: Options
    host: I2CDriver

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        options = self.options
        self.host = I2CDriver(dut, self.clock)
        self.address = options.address
        self.registers = regs.register_addresses(options)
        by_address = {self.registers[name]: value for name, value in regs.DEFAULTS.items()}
        self.defaults = bytes(by_address.get(address, 0) for address in range(256))
        self.follow, self.glimpse = self.clocks(4), self.clocks(2)
        self.hold = ps(options.step_hold)
        self.recalibration_holds = round(options.recalibration / options.step_hold)
        self.blanking = _late(options.blanking, 1e-6)
        self.open_verify = _late(options.open_verify, options.step_hold)
        self.short_verify = _late(options.short_verify, options.short_verify / 20)
        self.foldback_min_on = _late(options.foldback_min_on, options.foldback_min_on / 10)
        self.bus_timeout = Span(*(ps(options.bus_timeout * n / 30) for n in (29, 31)))
        self.sensing = self.blanking.longest + self.latency  # A pulse this long is sensed.

    def fbo_of(self, string: int) -> str:
        return FBO_OF[string]

    async def disable_timeout(self) -> None:
        await self.write("CONFIG", CONFIG & ~regs.I2CTOEN)

    async def write_at(self, time: int, register: str, value: int) -> None:
        """Write so that the byte counts at `time` (B4), which is a `TRANSFER` or more away."""
        host = self.host
        await host.begin(self.address << 1, self.registers[register])
        await host.play(host.wave.bits(value, 8))
        await self.wait_till(time)
        self.expect(f"acknowledge for {register}", await host.play(host.wave.bit()), 0)
        await host.stop()

    async def stop_optimizers(self, config: int = CONFIG) -> None:
        """Clear FBOEN while dark, and wait until an error would count as an open at once."""
        await self.write("CONFIG", config & ~regs.FBOEN)
        await self.wait_till(self.started + self.open_verify.longest + self.latency)


def _late(seconds: float, by: float) -> Span:
    return Span(ps(seconds), ps(seconds + by))


test = MSL204xBench.test
