from dataclasses import replace

import pytest

from ledcore.parts.msl216x.options import Options
from ledcore_sim.i2c_host import BusTiming, I2CHost
from ledcore_sim.models.msl216x import MSL216xModel, Timers, register_addresses
from ledcore_sim.timescale import NS, US

PAIRS = ("GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "GSCPCNT")
PRESETS = {
    None: {},
    # Both generators: a tick each microsecond, and a frame each 100.
    "internal": {"GSCCTRL": 1, "GSCCNTR": 19, "GSCMUL": 0, "PHICTRL": 1, "PHICNTR": 249},
    # Every string follows `pwm` with no lag.
    "direct": {"PWMCTRL0": 0x03, "PWMCTRL1": 0x00},
}


def size(name):
    return (
        2 if name in PAIRS or name.endswith("SET") or name.rstrip("0123456789")[-3:] == "PWM" else 1
    )


class Rig:
    """A model that has booted, with a host on its bus and a record of its outputs' changes.

    Upper-case arguments are registers, given through the EEPROM; the others are options. Times
    count from the end of the boot load. With `knee`, string 0 is in error from that `fbo1` up.
    """

    def __init__(
        self, preset=None, *, part="msl2161", pins=(), knee=None, timers=(), boot=True, **settings
    ):
        self.addresses = register_addresses(part)
        self.address = settings.get("address", 0x50) + dict(pins).get("addr", 0)
        gsc_edges = settings.pop("gsc_edges", False)
        options = Options(**{name: value for name, value in settings.items() if name.islower()})
        timers = replace(Timers.nominal(options), **dict(timers))
        self.model = MSL216xModel(part, options, timers, gsc_edges=gsc_edges)
        for name, value in (PRESETS[preset] | settings).items():
            if name.isupper():
                at = self.addresses[name]
                self.model.eeprom[at : at + size(name)] = value.to_bytes(size(name), "little")
        self.host = I2CHost(BusTiming.at(1e6))
        self.knee = knee
        self.changes = {name: [] for name in self.model.outputs}
        self._last = dict(self.model.outputs)
        self._host_sda = 1
        self.drive(en=1, **dict(pins))
        if boot:
            self.run_to(0)

    @property
    def now(self):
        return self.model.now - self.model.timers.boot_load

    def __getitem__(self, name):
        if name.islower():
            return self.model.outputs[name]
        at = self.addresses[name]
        return sum(self.model.peek(at + byte) << 8 * byte for byte in range(size(name)))

    def drive(self, **pins):
        self._host_sda = pins.pop("sda_i", self._host_sda)
        for changed in (pins, {}):
            if "sda_oe" in self.model.outputs:
                changed["sda_i"] = self._host_sda & ~self["sda_oe"]
            if self.knee is not None:
                changed["sink_error"] = int(self["fbo1"] >= self.knee)
            if any(self.model.inputs[name] != value for name, value in changed.items()):
                self.model.drive(changed)
        if self.model.outputs != self._last:
            for name, value in self.model.outputs.items():
                if value != self._last[name]:
                    self._last[name] = value
                    self.changes[name].append((self.now, value))

    def run_to(self, time):
        while True:
            self.model.advance(time + self.model.timers.boot_load)
            self.drive()
            if self.now == time:
                return

    def wait(self, duration):
        self.run_to(self.now + duration)

    def pulse(self, pin, *times, width=100 * NS):
        """Make `pin` fall at each of `times`, in microseconds."""
        for time in times:
            self.run_to(round(time * US) - width)
            self.drive(**{pin: 1})
            self.wait(width)
            self.drive(**{pin: 0})

    def holds(self, count, name="FBODAC1"):
        """Return a register or output after each of the next `count` default holds."""
        hold, values = self.model.timers.step_hold, []
        for _ in range(count):
            self.run_to((self.now // hold + 1) * hold)
            values.append(self[name])
        return values

    def edges(self, name="gate", bit=0, *, until=None):
        """Return when a bit of an output has changed, in microseconds. The first is a rise."""
        if until is not None:
            self.run_to(round(until * US))
        times = []
        for time, value in self.changes[name]:
            if value >> bit & 1 != len(times) % 2:
                times.append(time / US)
        return times

    def play(self, waveform):
        seen = None
        while True:
            try:
                levels = waveform.send(seen)
            except StopIteration as end:
                return end.value
            self.drive(scl_i=levels.scl, sda_i=levels.sda)
            self.wait(levels.duration)
            seen = self.model.inputs["sda_i"]

    def send(self, *message):
        """Send I2C's START and bytes, but no STOP. Return which of them were acknowledged."""
        self.play(self.host.start())
        return [self.play(self.host.send(byte)) for byte in message]

    def shift(self, *frame, bits=None, mode=0, end=True):
        """Clock an SPI frame at 20 MHz. Return the bytes on MISO, None where it was not driven."""
        if self.model.inputs["csb"]:
            self.drive(sck=mode & 1)
            self.drive(csb=0)
        seen = []
        for bit in [byte >> shift & 1 for byte in frame for shift in range(7, -1, -1)][:bits]:
            self.drive(sck=0, mosi=bit)
            self.wait(25 * NS)
            seen.append(str(self["miso"]) if self["miso_oe"] else "z")
            self.drive(sck=1)
            self.wait(25 * NS)
        if end:
            self.drive(sck=mode & 1)
            self.drive(csb=1)
            self.wait(200 * NS)
        levels = ["".join(seen[at : at + 8]) for at in range(0, len(seen), 8)]
        return [None if set(byte) == {"z"} else int(byte, 2) for byte in levels]

    def write_bytes(self, address, *data):
        if "sck" in self.model.inputs:
            self.shift(self.address << 1, address, *data)
        else:
            self.play(self.host.transfer(self.address, [address, *data]))

    def read_bytes(self, address, count):
        if "sck" in self.model.inputs:
            return self.shift(self.address << 1 | 1, address, *bytes(count + 1))[3:]
        return list(self.play(self.host.transfer(self.address, [address], count)))

    def write(self, **registers):
        for name, value in registers.items():
            self.write_bytes(self.addresses[name], *value.to_bytes(size(name), "little"))

    def read(self, name):
        return int.from_bytes(bytes(self.read_bytes(self.addresses[name], size(name))), "little")


@pytest.fixture
def start():
    return Rig


@pytest.fixture
def spi():
    """The MSL2160, on which a write takes less than 2 µs."""
    return lambda *preset, **settings: Rig(*preset, part="msl2160", **settings)
