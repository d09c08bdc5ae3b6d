"""Stands between a bench and the harness, to trace the ports for functional coverage."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time

from ..device import Change, Device
from ..harness import HOST_LINES
from .trace import Trace

_BUS_PINS = {line: port for port, line in HOST_LINES.items()}
_BUS_PINS |= {spike: spike for spike in ("scl_spike", "sda_spike")}


class Tap:
    """Used like the harness's handle. Nothing wakes for it, but a wave that the simulator makes."""

    def __init__(self, dut: Any) -> None:
        self._dut = dut
        self._log: list[Change] = []
        self._devices: Sequence[Device] = ()

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __getattr__(self, name: str) -> Any:
        handle = getattr(self._dut, name)
        if name in _BUS_PINS or re.fullmatch(r"bus_switch|dut\d+_(?!outputs).*", name):
            handle = vars(self)[name] = _Line(self, name, handle)
        return handle

    @property
    def now(self) -> int:
        return int(get_sim_time())

    def note(self, line: str, value: int) -> None:
        """Add a change of one of the harness's signals."""
        self._log.append(Change(self.now, line, value))

    def listen_to(self, devices: Sequence[Device]) -> None:
        """Note the outputs too, which these monitors watch anyway."""
        self._devices = devices
        for device in devices:
            device.add_callback(lambda new, n=device.name: self.note(f"{n}_{new.pin}", new.value))

    def count_test(self, part: str, options: Any) -> None:
        """Add what has happened to the coverage in this process's folder."""
        from .functional import FILE, collector_for  # Only now, so that other runs start no slower.

        powered = (core for core, device in enumerate(self._devices) if device.outputs)
        collector = collector_for(part)
        collector.sample([Trace(part, options, self._seen_by(n), self.now) for n in powered])
        collector.write(Path(FILE))

    def _seen_by(self, core: int) -> Iterator[Change]:
        """Return what reached the ports of one core, with the bus as its switch let it through."""
        prefix, connected, bus = f"dut{core}_", False, {}
        for time, line, value in self._log:
            if line.startswith(prefix):
                yield Change(time, line.removeprefix(prefix), value)
            elif line in _BUS_PINS:
                bus[_BUS_PINS[line]] = value
                if connected:
                    yield Change(time, _BUS_PINS[line], value)
            elif line == "bus_switch":
                connected = bool(value >> core & 1)
                for pin, level in bus.items():
                    yield Change(time, pin, level if connected else int(pin in HOST_LINES))


class _Line:
    def __init__(self, tap: Tap, name: str, handle: Any) -> None:
        self._tap, self._line, self._real = tap, name, handle
        self._watched = False

    @property
    def value(self) -> Any:
        return self._real.value

    @value.setter
    def value(self, value: int) -> None:
        self._real.value = value
        if not self._watched:
            self._tap.note(self._line, int(value))

    def __getattr__(self, name: str) -> Any:
        """Whoever wants more than `value` can drive the line behind our back, so watch it."""
        if not self._watched:
            self._watched = True
            cocotb.start_soon(self._watch())
        return getattr(self._real, name)

    async def _watch(self) -> None:
        changed = self._real.value_change
        while True:
            self._tap.note(self._line, int(self._real.value))
            await changed
