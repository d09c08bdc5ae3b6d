"""The board: turns the cores' outputs into their analog-side inputs."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from ledcore.errors import LedcoreError, either

from .components import MSL204X, ROOM_TEMPERATURE, FrontEnd, LedString, Supply
from .load import Load
from .rail import Rail
from .wiring import chains

# Each string has two comparators on its supply: "regulates" and "drain is high".
_REGULATES, _HIGH = 0, 1


class _Device:
    """The pins of one core. Masks have a bit for each string."""

    def __init__(self, front_end: FrontEnd, index: int) -> None:
        numbers = range(1, len(front_end.optimizers) + 1)
        self.gate = 0
        self.levels = {"foldback": 0, "istr": front_end.default_istr}
        self.levels |= {f"fbo{n}": 0 for n in numbers}
        self.fitted = 0
        self.open = 0
        self.above = [0, 0]  # By comparator: what it would say if the string were lit.
        self.temperature = ROOM_TEMPERATURE
        inputs = front_end.cascade_inputs
        self.pins = {f"fbi{n}": 0 for n in numbers[:inputs]}
        self.pins |= {"fbi_grounded": (1 << inputs) - 1, "temp_trip": 0, "temp_warm": 0}
        if front_end.strapped:
            self.pins["addr"] = index


class Board:
    """See the package's docstring. It starts at time 0, with dark strings and no FBO current."""

    def __init__(
        self,
        supplies: Sequence[Supply],
        strings: Mapping[int, LedString],
        *,
        devices: int = 1,
        front_end: FrontEnd = MSL204X,
    ) -> None:
        self.supplies = tuple(supplies)
        self.strings = dict(sorted(strings.items()))
        self.front_end = front_end
        self.now = 0
        self.chains = wiring = chains(supplies, strings, devices, front_end)
        self._devices = [_Device(front_end, index) for index in range(devices)]
        self._rails = [Rail(supply) for supply in supplies]
        self._loads = {n: Load(string, front_end) for n, string in self.strings.items()}
        self._supply_of = {n: index for index, each in enumerate(supplies) for n in each.strings}
        self._pin_of = {
            string: (device, 1 << bit)
            for index, device in enumerate(self._devices)
            for bit, string in enumerate(front_end.strings_of(index))
            if string in strings
        }
        for device, bit in self._pin_of.values():
            device.fitted |= bit
        # By device and FBO pin: the supply that it drives, or the FBI pin that it feeds.
        self._drives = {(c[0][0], f"fbo{c[0][1] + 1}"): n for n, c in enumerate(wiring) if c}
        self._feeds: dict[tuple[int, str], tuple[_Device, str]] = {}
        for chain in wiring:
            for (sink, fbi), (source, fbo) in pairwise(chain):
                self._feeds[source, f"fbo{fbo + 1}"] = self._devices[sink], f"fbi{fbi + 1}"
                self._devices[sink].pins["fbi_grounded"] &= ~(1 << fbi)
        # Time, string and comparator of each crossing to come, the latest first.
        self._crossings: list[tuple[int, int, int]] = []
        for index in range(len(supplies)):
            self._predict(index)

    def advance(self, until: int) -> None:
        """Move to time `until`."""
        if until < self.now:
            raise ValueError(f"cannot go back from {self.now} ps to {until} ps")
        self.now = until
        while self._crossings and self._crossings[-1][0] <= until:
            _, string, comparator = self._crossings.pop()
            device, bit = self._pin_of[string]
            device.above[comparator] ^= bit

    def next_change(self) -> int | None:
        """Return the next time, later than now, at which an input may change by itself."""
        return self._crossings[-1][0] if self._crossings else None

    def drive(self, outputs: Mapping[str, int], device: int = 0) -> None:
        """Take a core's outputs by port name. Ports left out keep their values."""
        pins = self._devices[device]
        pins.gate = outputs.get("gate", pins.gate)
        if pins.levels.items() <= outputs.items():
            return
        for port, old in pins.levels.items():
            if (new := outputs.get(port, old)) != old:
                pins.levels[port] = new
                if port.startswith("fbo"):
                    self._feed_back(device, port, new)
                else:
                    self._set_currents(pins)

    def inputs(self, device: int = 0) -> dict[str, int]:
        """Return a core's analog-side inputs by port name."""
        pins = self._devices[device]
        regulates, high = pins.above
        return {
            **pins.pins,
            "sink_error": pins.gate & pins.fitted & ~regulates,
            "drain_high": pins.gate & high | ~pins.gate & pins.fitted & ~pins.open,
        }

    def troubled(self, device: int = 0) -> int:
        """Return a bit for each of a device's strings that would trip a comparator if lit."""
        pins = self._devices[device]
        regulates, high = pins.above
        return pins.fitted & (high | ~regulates)

    def voltage(self, supply: int = 0) -> float:
        """Return a supply's output voltage."""
        return self._rails[supply].voltage(self.now)

    def target(self, supply: int = 0) -> float:
        """Return the voltage at which a supply will settle."""
        return self._rails[supply].target

    def operating_point(self, string: int) -> tuple[float, float]:
        """Return a string's drain voltage and current."""
        load = self._load(string)
        device, bit = self._pin_of[string]
        return load.operating_point(self.voltage(self._supply_of[string]), bool(device.gate & bit))

    def die_temperature(self, device: int = 0) -> float:
        """Return the temperature of a device."""
        return self._devices[device].temperature

    def open(self, string: int) -> None:
        """Break a string."""
        self._load(string).is_open = True
        self._changed(string)

    def short(self, string: int, leds: int) -> None:
        """Leave `leds` of a string's LEDs shorted."""
        load = self._load(string)
        if not 0 <= leds <= load.string.leds:
            raise LedcoreError(
                f"cannot short {leds} LEDs of string {string}: it has {load.string.leds}"
            )
        load.shorted = leds
        self._changed(string)

    def repair(self, string: int) -> None:
        """Undo `open` and `short`."""
        load = self._load(string)
        load.is_open, load.shorted = False, 0
        self._changed(string)

    def drift(self, string: int, volts: float) -> None:
        """Leave each LED of a string dropping `volts` more than it was built with."""
        self._load(string).drift = volts
        self._changed(string)

    def heat_leds(self, string: int, celsius: float) -> None:
        """Set the temperature of a string's LEDs."""
        self._load(string).temperature = celsius
        self._changed(string)

    def heat_die(self, celsius: float, device: int = 0) -> None:
        """Set the temperature of a device."""
        pins = self._devices[device]
        pins.temperature = celsius
        pins.pins["temp_trip"] = int(celsius > self.front_end.trip_temperature)
        pins.pins["temp_warm"] = int(celsius >= self.front_end.resume_temperature)

    def _load(self, string: int) -> Load:
        if string not in self._loads:
            raise LedcoreError(
                f"string {string} is not fitted: use {either(map(str, self._loads))}"
            )
        return self._loads[string]

    def _changed(self, string: int) -> None:
        load = self._loads[string]
        load.refresh()
        device, bit = self._pin_of[string]
        device.open = device.open & ~bit | bit * load.is_open
        self._predict(self._supply_of[string])

    def _feed_back(self, device: int, port: str, code: int) -> None:
        if link := self._feeds.get((device, port)):
            link[0].pins[link[1]] = round(code * self.front_end.link_gain)
        elif (supply := self._drives.get((device, port))) is not None:
            self._rails[supply].steer(self.now, code * self.front_end.fbo_step)
            self._predict(supply)

    def _set_currents(self, pins: _Device) -> None:
        for string, (device, bit) in self._pin_of.items():
            if device is pins:
                drive = pins.levels["istr"] / self.front_end.default_istr
                if pins.levels["foldback"] & bit:
                    drive *= self.front_end.foldback_ratio
                if drive != self._loads[string].drive:
                    self._loads[string].drive = drive
                    self._changed(string)

    def _predict(self, supply: int) -> None:
        """Set the comparators of a supply's strings, and work out when they will switch."""
        rail, strings = self._rails[supply], self.supplies[supply].strings
        voltage = rail.voltage(self.now)
        crossings = [each for each in self._crossings if each[1] not in strings]
        for string in strings:
            load = self._loads[string]
            device, bit = self._pin_of[string]
            for comparator, level in (
                (_REGULATES, load.regulates_from),
                (_HIGH, load.drain_high_from),
            ):
                above = voltage >= level
                device.above[comparator] = device.above[comparator] & ~bit | bit * above
                if (time := rail.crossing(level, rising=not above)) is not None:
                    crossings.append((max(time, self.now + 1), string, comparator))
        self._crossings = sorted(crossings, reverse=True)
