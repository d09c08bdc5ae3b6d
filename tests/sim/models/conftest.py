from dataclasses import replace

import pytest

from ledcore.parts.msl204x.options import Options
from ledcore_sim.i2c_host import BusTiming, I2CHost
from ledcore_sim.models.msl204x import MSL204xModel, Timers, register_addresses


class Rig:
    """An enabled model with a 1 MHz host on its bus and a record of its outputs' changes.

    With `knee` set, strings 0 and 1 are in error while `fbo1` is at or above it.
    """

    def __init__(self, part="msl2041", *, pins=(), knee=None, timers=(), **options):
        options = Options(**options)
        self.model = MSL204xModel(part, options, replace(Timers.nominal(options), **dict(timers)))
        self.host = I2CHost(BusTiming.at(1e6))
        self.knee = knee
        self.changes = {name: [] for name in self.model.outputs}
        self._addresses = register_addresses(options)
        self._last = dict(self.model.outputs)
        self._host_sda = 1
        self.drive(en=1, **dict(pins))

    def __getitem__(self, name):
        return self.model.outputs[name] if name.islower() else self.model.registers()[name]

    def drive(self, **pins):
        self._host_sda = pins.get("sda_i", self._host_sda)
        self.model.drive(pins | {"sda_i": self._host_sda & ~self["sda_oe"]})
        self.model.drive({"sda_i": self._host_sda & ~self["sda_oe"]})
        if self.knee is not None:
            self.model.drive({"sink_error": 0b0011 * (self["fbo1"] >= self.knee)})
        for name, value in self.model.outputs.items():
            if value != self._last[name]:
                self._last[name] = value
                self.changes[name].append((self.model.now, value))

    def run_to(self, time):
        while self.model.now < time:
            self.model.advance(time)
            self.drive()

    def wait(self, duration):
        self.run_to(self.model.now + duration)

    def pulses(self, count, on, period, pwm=1):
        for _ in range(count):
            self.drive(pwm=pwm)
            self.wait(on)
            self.drive(pwm=0)
            self.wait(period - on)

    def holds(self, count):
        """Return FBODAC1 after each of the next `count` holds."""
        hold, codes = self.model.timers.step_hold, []
        for _ in range(count):
            self.run_to((self.model.now // hold + 1) * hold)
            codes.append(self["FBODAC1"])
        return codes

    def edges(self, string):
        """Return the time and new level of each edge of a string's gate."""
        edges, level = [], 0
        for time, gate in self.changes["gate"]:
            if gate >> string & 1 != level:
                level ^= 1
                edges.append((time, level))
        return edges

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
        """Send START and bytes, but no STOP. Return which of them were acknowledged."""
        self.play(self.host.start())
        return [self.play(self.host.send(byte)) for byte in message]

    def transfer(self, write=(), read=0):
        return list(self.play(self.host.transfer(self.model.options.address, write, read)))

    def write(self, name, value):
        self.transfer([self._addresses[name], value])

    def read(self, name):
        return self.transfer([self._addresses[name]], 1)[0]


@pytest.fixture
def start():
    return Rig
