"""The bench of the MSL2160, MSL2161 and MSL3085: fields by name, on either bus.

A *string* here is a bit of the string ports, so a test reads the same for the MSL3085 (R9).
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, ClassVar, Self

from ledcore.parts.msl216x.options import Options
from ledcore_sim.models.msl216x import register_addresses
from ledcore_sim.models.msl216x.parts import PARTS
from ledcore_sim.models.msl216x.register_map import layout
from ledcore_sim.timescale import NS, US, ps

from ..driver_bench import SHUTDOWNS, DriverBench, Span
from ..i2c import I2CDriver
from ..spi import SPIDriver
from .fields import BIT_PER_STRING, FIELDS, PAIR_PER_STRING

Value = int | Sequence[int] | Mapping[int, int]  # For every string, by string, or for some.
Fields = dict[str, Value]

BOOT_LOAD = Span(35 * US, 50 * US)  # M2
BROADCAST, BROADCAST_ID = 0x00, 0x42
EEPROM_BYTES, MAP_BYTES = 128, 0xC2
I2C_BYTE = 9 * US  # With its acknowledge, at 1 MHz.
# What a healthy part reports by itself as time passes and frames run.
STATUS = ["FBODAC1", "FBODAC2", "FBODAC3", "FBOACT", "FBOCAL", "FBOINITCAL", "GSCPCNT"]
STATUS += ["PHIPCNT", "PHICNTRMAX", "PHICNTRFLT"]
END, COPY, STORE = 0, 1, 3  # M3


class MSL216xBench(DriverBench):
    """Starts booted with the printed defaults, dark, and with every FBI grounded.

    `written` is the map as `set` has left it. The times follow from it and from the options.
    """

    # The EEPROM outlasts a test, and so does this record of the bytes that tests have changed.
    _stored: ClassVar[dict[int, int]] = {}
    data_valid = (50 * NS, 450 * NS)
    options: Options

    def __init__(self, dut: Any) -> None:
        super().__init__(dut)
        self.chip = chip = PARTS[self.part.name]
        self.layout = layout(chip)
        self.host = (SPIDriver if chip.spi else I2CDriver)(dut, self.clock)
        self.address = self.options.address
        self.registers = register_addresses(self.part.name)
        self.defaults = self.layout.defaults
        self.strings = range(len(chip.strings))
        self.all = (1 << len(self.strings)) - 1
        self.fbos = [f"fbo{n + 1}" for n in range(chip.optimizers)]
        self.grounded = (1 << chip.cascade_inputs) - 1
        self.write_latency = self.clocks(24)  # R2
        self.lag = self.clocks(32)  # W7, and all of "Loss of sync and status"
        self.setup = self.clocks(1024)  # W6
        self.seen_within = US + self.latency  # O9
        self.follow, self.glimpse = self.latency, US + self.clocks(1)  # W9, O9
        self.written = bytearray(self.defaults)
        self.written_at = 0
        self._work_out_times()

    @classmethod
    async def start(cls, dut: Any) -> Self:
        """Put the printed defaults back in the EEPROM first, if it holds anything else."""
        bench = await super().start(dut)
        if not await bench.restore_eeprom():
            return bench
        bench.device.kill()
        return await super().start(dut)

    async def reset(self, device: int = 0, **inputs: int) -> None:
        """Reset a core, and wait for its boot load."""
        await super().reset(device, **{"fbi_grounded": self.grounded, **inputs})
        await self.boot()

    async def power_up(self, straps: Sequence[Mapping[str, int]]) -> None:
        """Reset a core for each of `straps`, and wait for them to boot."""
        for device, inputs in enumerate(straps):
            await super().reset(device, fbi_grounded=self.grounded, **inputs)
        await self.boot()

    async def boot(self) -> None:
        """Wait for a boot load of the defaults, which starts now."""
        self.written[:] = self.defaults
        self._work_out_times()
        await self.wait(BOOT_LOAD.longest + self.latency)
        self.booted = self.written_at = self.now

    async def interrupt(self, cause: str = "en") -> None:
        """Stop the core for a moment. Its boot load then starts."""
        stop, resume = SHUTDOWNS[cause]
        self.drive(**stop)
        await self.wait(self.latency)
        self.drive(**resume)

    @property
    def spi(self) -> SPIDriver:
        assert isinstance(self.host, SPIDriver)
        return self.host

    def level(self, pin: str) -> int:
        """Return an output of the first core. `miso` counts as 0 while it is not driven (R7)."""
        return (
            super().level(pin) & super().level("miso_oe") if pin == "miso" else super().level(pin)
        )

    def fbo_of(self, string: int) -> str:
        return f"fbo{FIELDS['FBOSET'].of_string(self.chip.strings[string]).get(self.written)}"

    def cycles(self, count: float) -> int:
        """Return the length of `count` cycles of the oscillator (T1)."""
        return round(count * US / (16 + self._field("OSCFREQ")))

    async def begin_read(self, register: str) -> None:
        """Go as far as the register's first bit, on either bus."""
        if self.chip.spi:
            await self.spi.begin(self.address << 1 | 1, self.registers[register], 0)
        else:
            await super().begin_read(register)

    async def disable_timeout(self) -> None:
        await self.set(I2CTOEN=0)

    def compose(self, image: bytearray, **fields: Value) -> list[int]:
        """Set fields in an image of the map. Return the addresses of their registers, in order."""
        addresses: list[int] = []
        for name, value in fields.items():
            field = FIELDS[name]
            if name in PAIR_PER_STRING:
                changes = {field.of_string(slot): own for slot, own in self._by_slot(value).items()}
            else:
                assert isinstance(value, int)
                changes = {field: self.chip.to_mask(value) if name in BIT_PER_STRING else value}
            for each, own in changes.items():
                each.put(image, own)
                addresses += each.addresses
        return list(dict.fromkeys(addresses))

    async def set(self, **fields: Value) -> None:
        """Write fields in the order given, neighbours in one burst, and wait until they act."""
        for burst in bursts(self.compose(self.written, **fields)):
            await self.host.transfer(self.address, burst[0], *(self.written[at] for at in burst))
        await self.wait(self.write_latency)
        self.written_at = self.now
        self._work_out_times()

    async def settle(self) -> None:
        """Wait until the set-up time has passed since the last `set` (W6)."""
        await self.wait_till(self.written_at + self.setup)

    async def get(self, *names: str) -> list[int]:
        """Return fields, reading each of their registers once, in the order given."""
        image = bytearray(256)
        addresses = dict.fromkeys(at for name in names for at in FIELDS[name].addresses)
        for burst in bursts(addresses):
            seen = await self.host.transfer(self.address, burst[0], read=len(burst))
            image[burst[0] : burst[-1] + 1] = seen
        await self.wait(self.write_latency)
        values = {name: FIELDS[name].get(image) for name in names}
        for name in set(names) & set(BIT_PER_STRING):
            missing = values[name] & ~self.chip.to_mask(self.all)
            self.expect(f"bits of missing strings in {name}", missing, 0)
            values[name] = self.chip.to_port(values[name])
        return list(values.values())

    async def expect_fields(self, **fields: int) -> None:
        """Fail unless fields read as given."""
        for (name, value), seen in zip(fields.items(), await self.get(*fields), strict=True):
            self.expect(name, seen, value)

    async def moments_of_a_read(self, name: str) -> list[int]:
        """Read a field. Return times into such a read, dense around its sampling and its end."""
        start = self.now
        await self.host.transfer(self.address, FIELDS[name].address, read=1)
        falls = (-8, -1) if self.chip.spi else (-10, -2)
        sampled, ended = (self.host.falls[n] - start for n in falls)
        step = max(self.clocks(1), 40 * NS) * (1 if self.chip.spi else 2)
        offsets = range(self.random.randrange(step) - self.lag, self.lag // 2, step)
        near = {(edge + offset) // step * step for edge in (sampled, ended) for offset in offsets}
        return sorted(near | {(sampled + ended) // 2})

    async def expect_map(self, image: bytes | bytearray, count: int = MAP_BYTES) -> None:
        """Fail unless the map reads as the writable bits of `image`, and no others but `STATUS`.

        It takes one burst, unless a run of zeros could hold SDA low until the timeout (B7).
        """
        timed = not self.chip.spi and FIELDS["I2CTOEN"].get(image)
        step = max(self.bus_timeout.shortest // I2C_BYTE - 1, 1) if timed else count
        read = bytearray()
        for first in range(0, count, step):
            read.extend(
                await self.host.transfer(self.address, first, read=min(step, count - first))
            )
        for name in STATUS:
            FIELDS[name].put(read, 0)
        for address, seen in enumerate(read):
            expected = image[address] & self.layout.writable[address]
            self.expect(f"register 0x{address:02X}", seen, expected)

    async def direct(self, **fields: Value) -> None:
        """Have every string follow `pwm` with no lag, and set more fields."""
        await self.set(**{"PWMDIRECT": 1, "PHADLYEN": 0, **fields})

    async def assign(self, **fields: Value) -> None:
        """Deal the strings out to the optimizers in turn, set more fields, and let that act."""
        await self.set(FBOSET=[1 + n % len(self.fbos) for n in self.strings], **fields)
        await self.settle()
        self.device.forget(*self.fbos[1:])  # They had no strings until now (E10).

    async def store(self, address: int, value: int) -> None:
        """Put a byte in its register and in the EEPROM."""
        await self.host.transfer(self.address, address, value)
        await self.begin_store(address, value)
        await self.wait(self.options.store_time * 1e12 * 1.1 * 20 / 16)  # At any OSCFREQ.

    async def begin_store(self, address: int, value: int) -> None:
        """Command a store of a register that holds `value`."""
        self._stored[address] = value
        await self.host.transfer(self.address, self.registers["E2ADDR"], address, STORE)

    async def restore_eeprom(self) -> bool:
        """Store the printed default of each byte that differs. Return whether any did."""
        defaults, writable = self.layout.defaults, self.layout.writable
        content = dict(enumerate(self.options.eeprom or b"")) | self._stored
        changed = [at for at, byte in content.items() if (byte ^ defaults[at]) & writable[at]]
        for address in changed:
            await self.store(address, defaults[address])
        return bool(changed)

    def _by_slot(self, value: Value) -> dict[int, int]:
        if isinstance(value, int):
            return dict.fromkeys(self.chip.strings, value)
        if isinstance(value, Mapping):
            return {self.chip.strings[string]: own for string, own in value.items()}
        return dict(zip(self.chip.strings, value, strict=False))

    def _field(self, name: str) -> int:
        return FIELDS[name].get(self.written)

    def _work_out_times(self) -> None:
        """The table of times in the rulings."""
        options, field = self.options, self._field

        def span(seconds: float, shortest: float, longest: float, more: int = 0) -> Span:
            nominal = seconds * 20 / (16 + field("OSCFREQ"))
            return Span(ps(nominal * shortest), ps(nominal * longest) + more)

        self.hold = span(options.step_hold / 4 * 2 ** field("SETTLE"), 1, 1).shortest
        self.recalibration = span(options.recalibration * 2 ** field("RECALDLY"), 1, 1).shortest
        self.blanking = span(1e-6 * 2 ** field("IERRCONF"), 1, 1.5, self.clocks(4))
        self.short_verify = span(8e-6 * 2 ** field("STRSCDLY"), 1, 1.25, US)
        self.open_verify = span(options.open_verify, 1, 1 + options.step_hold / options.open_verify)
        self.bus_timeout = span(options.bus_timeout, 29 / 30, 31 / 30)
        self.store_time = span(options.store_time, 0.9, 1.1)
        self.longest_period = span(options.longest_period, 1, 1.05)
        self.sensing = self.blanking.longest + self.seen_within


def booted_from(eeprom: bytes | bytearray) -> bytearray:
    """Return the map that a boot load makes of an EEPROM's content, unused bits included (M2)."""
    return bytearray(eeprom[:EEPROM_BYTES] + eeprom[0x40:EEPROM_BYTES]).ljust(256, b"\0")


def bursts(addresses: Iterable[int]) -> list[list[int]]:
    """Split addresses into runs of consecutive ones."""
    runs = groupby(enumerate(addresses), lambda pair: pair[1] - pair[0])
    return [[address for _, address in run] for _, run in runs]


test = MSL216xBench.test
