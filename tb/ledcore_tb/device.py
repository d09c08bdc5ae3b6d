"""One core in the harness: sets its inputs, and records every change of its outputs.

A *pin* is a port, such as "fbo1", or one bit of it, such as "gate[2]".
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from cocotb.triggers import Event, ReadWrite
from cocotb_bus.monitors import Monitor

from ledcore.parts.core import Core

from .clock import Clock
from .harness import driven_ports, output_ports


class Change(NamedTuple):
    """A pin's new value."""

    time: int
    pin: str
    value: int


def pin_value(ports: Mapping[str, int], pin: str) -> int:
    """Return the value of `pin`, given those of the ports."""
    port, shift, mask = split_pin(pin)
    return ports[port] >> shift & mask


@cache
def split_pin(pin: str) -> tuple[str, int, int]:
    """Return the port, and the shift and mask that pick `pin` out of it."""
    port, _, bit = pin.removesuffix("]").partition("[")
    return (port, int(bit), 1) if bit else (port, 0, -1)


class Device(Monitor):
    """A monitor of `Change`s to whole ports. Once `watch` is called, an X or Z fails the test."""

    def __init__(self, dut: Any, index: int, core: type[Core], clock: Clock) -> None:
        self.name = f"dut{index}"
        self.outputs: dict[str, int] = {}
        self.changed = Event()
        self._clock = clock
        self._inputs = {p.name: dut[f"{self.name}_{p.name}"] for p in driven_ports(core)}
        self._ports = output_ports(core)
        self._packed = dut[f"{self.name}_outputs"]
        self._history: dict[str, list[Change]] = {port.name: [] for port in self._ports}
        self._watching = Event()
        super().__init__(callback=lambda change: self._history[change.pin].append(change))

    def drive(self, levels: Mapping[str, int]) -> None:
        """Set inputs by port name."""
        for port, value in levels.items():
            self._inputs[port].value = value

    def watch(self) -> None:
        """Start recording. Call it once reset has had its effect."""
        self._sample()
        self._watching.set()

    def forget(self, *ports: str) -> None:
        """Drop what these outputs have done so far."""
        for port in ports:
            del self._history[port][:-1]

    def level(self, pin: str) -> int:
        """Return the present value of an output."""
        return pin_value(self.outputs, pin)

    def changes(self, pin: str, since: int = 0) -> list[Change]:
        """Return the changes of an output that came later than `since`."""
        port, shift, mask = split_pin(pin)
        first, *history = self._history[port]
        found, last = [], first.value >> shift & mask
        for time, _, whole in history:
            value = whole >> shift & mask
            if value != last and time > since:
                found.append(Change(time, pin, value))
            last = value
        return found

    async def _monitor_recv(self) -> None:
        await self._watching.wait()
        while True:
            await self._packed.value_change
            await ReadWrite()  # By then every flip-flop has taken this clock's value.
            self._sample()
            self.changed.set()
            self.changed.clear()

    def _sample(self) -> None:
        bits, now, changes = str(self._packed.value), self._clock.now, []
        for port in self._ports:
            bits, own = bits[: -port.width], bits[-port.width :]
            if own.strip("01"):
                self._clock.fail(f"{port.name}: expected 0s and 1s, saw {own}")
            if self.outputs.get(port.name) != (value := int(own, 2)):
                self.outputs[port.name] = value
                changes.append(Change(now, port.name, value))
        for change in changes:
            self._recv(change)
