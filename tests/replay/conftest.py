import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from ledcore_sim.timescale import NS, SECOND, US


class Wires:
    """Writes a recording edge by edge. What the chip answers is typed in the test, not computed."""

    def __init__(self, **levels):
        self.levels = levels
        self.now = 0
        self.half = 2 * US  # Of the bus's clock period.
        self.rows = {0: dict(levels)}

    def set(self, then=0, **levels):
        self.levels.update(levels)
        self.rows[self.now] = dict(self.levels)
        self.now += then
        return self

    def wait(self, duration):
        return self.set(duration)

    def start(self):
        if not self.levels["SCL"]:
            self.wait(self.half // 2).set(self.half // 2, SDA=1).set(SCL=1)
        return self.wait(self.half).set(self.half, SDA=0).set(SCL=0)

    def stop(self):
        self.wait(self.half // 2).set(self.half // 2, SDA=0)
        return self.set(self.half, SCL=1).set(self.half, SDA=1)

    def bits(self, *bits):
        for bit in bits:
            self.wait(self.half // 2).set(self.half // 2, SDA=bit).set(self.half, SCL=1).set(SCL=0)
        return self

    def byte(self, value, ack=True):
        return self.bits(*(value >> n & 1 for n in range(7, -1, -1)), int(not ack))

    def write(self, *data, address=0x20):
        self.start()
        for value in address << 1, *data:
            self.byte(value)
        return self.stop()

    def read(self, register, *answers, address=0x20):
        if register is not None:
            self.start().byte(address << 1).byte(register)
        self.start().byte(address << 1 | 1)
        for left, value in zip(reversed(range(len(answers))), answers, strict=True):
            self.byte(value, ack=left > 0)
        return self.stop()

    def frame(self, *sent, answers=(), mode=0):
        """An SPI frame. `answers` follow what is `sent`."""
        rest = int(mode == 3)
        self.set(self.half, SCK=rest).set(self.half, CSB=0)
        for mosi, miso in [(each, 0xFF) for each in sent] + [(0, each) for each in answers]:
            for n in range(7, -1, -1):
                self.set(self.half, SCK=0, MOSI=mosi >> n & 1, MISO=miso >> n & 1)
                self.set(self.half, SCK=1)
        return self.set(self.half, SCK=rest).set(self.half, CSB=1, MISO=1)

    def pulses(self, count, period, width, **delays):
        """Put pulses on each named channel, from its delay on."""
        edges = sorted(
            (self.now + delay + n * period + width * (1 - level), name, level)
            for name, delay in delays.items()
            for n in range(count)
            for level in (1, 0)
        )
        end = self.now + count * period
        for self.now, name, level in edges:
            self.set(**{name: level})
        self.now = max(end, self.now)
        return self

    def changes(self):
        """Return each time and the levels then, up to a little after the last."""
        return [*self.rows.items(), (self.now + 10 * US, self.levels)]

    def samples(self, rate):
        times, rows = zip(*self.changes(), strict=True)
        moments = np.arange(times[-1] * rate // SECOND + 1) * SECOND // rate
        levels = np.array([list(row.values()) for row in rows], np.uint8)
        return levels[np.searchsorted(times, moments, "right") - 1]

    def csv(self):
        """As Saleae Logic 2 exports it."""
        rows = (
            ",".join([f"{time / SECOND:.9f}", *map(str, levels.values())])
            for time, levels in self.changes()
        )
        return "\n".join([",".join(["Time [s]", *self.levels]), *rows, ""])

    def vcd(self):
        codes = dict(zip(self.levels, "!\"#$%&'()*+,-./", strict=False))
        lines = ["$timescale 1 ns $end", "$scope module top $end"]
        lines += [f"$var wire 1 {code} {name} $end" for name, code in codes.items()]
        lines += ["$upscope $end", "$enddefinitions $end"]
        for time, levels in self.changes():
            lines += [f"#{time // NS}", *(f"{level}{codes[n]}" for n, level in levels.items())]
        return "\n".join([*lines, ""])

    def sr(self, rate, path="capture.sr", chunk=1001):
        """Two bytes a sample, in chunks that end inside one."""
        bits = np.zeros((len(samples := self.samples(rate)), 16), np.uint8)
        bits[:, 7 : 7 + len(self.levels)] = samples
        data = np.packbits(bits, axis=1, bitorder="little").tobytes()
        probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(self.levels, 8))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("version", "2")
            header = (
                f"[global]\n[device 1]\ncapturefile=logic-1\nsamplerate={rate} Hz\nunitsize=2\n"
            )
            archive.writestr("metadata", f"{header}total probes=16\n{probes}")
            for number, start in reversed(list(enumerate(range(0, len(data), chunk), 1))):
                archive.writestr(f"logic-1-{number}", data[start : start + chunk])
        return Path(path)


@pytest.fixture
def wires():
    return Wires


@pytest.fixture
def bus():
    """An idle I2C bus."""
    return Wires(SCL=1, SDA=1)


@pytest.fixture
def recordings():
    return Path(__file__).parent / "recordings"


@pytest.fixture
def saved(ledcore):
    """Turns `Wires`, text or bytes into a file."""

    def save(recording):
        if isinstance(recording, Path):
            return recording
        data = recording.csv() if isinstance(recording, Wires) else recording
        Path("capture").write_bytes(data.encode() if isinstance(data, str) else data)
        return Path("capture")

    return save


@pytest.fixture
def replayed(ledcore, saved):
    """Replays a recording and returns the JSON, whose verdict must be the exit status."""

    def run(recording, *arguments, part="msl2042", engine="model"):
        options = "--part", part, "--engine", engine, "--json"
        status, output, errors = ledcore("replay", saved(recording), *options, *arguments)
        assert status in (0, 1), errors
        result = json.loads(output)
        assert result["agrees"] == (status == 0) == (not result["differences"])
        return result

    return run


@pytest.fixture
def rejected(refused, saved):
    """Replays a recording that must be refused. Returns the reason."""

    def run(recording, *arguments, part="msl2042"):
        return refused("replay", saved(recording), "--part", part, *arguments)

    return run


@pytest.fixture
def found():
    """Lists a result's findings of one kind by subject."""
    return lambda result, kind: [each["subject"] for each in result[kind]]


@pytest.fixture(params=["model", "rtl"])
def engine(request):
    return request.param
