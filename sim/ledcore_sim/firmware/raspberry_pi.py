"""Runs host code that was written for a real board, unchanged, against a simulated one."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

from ledcore.errors import needs_extra
from ledcore.options import Span

from ..timescale import ps
from .clock import simulated_time
from .rebind import rebind
from .virtual_bus import VirtualBus
from .virtual_spi import VirtualSpiDev

if TYPE_CHECKING:
    from ..simulation import Simulation

# Stands in for the package, which only Linux has. Modules that import it keep it between blocks.
_SPIDEV = ModuleType("spidev")
vars(_SPIDEV)["SpiDev"] = type("SpiDev", (), {})


class _TimeIsUp(KeyboardInterrupt):
    """The Ctrl-C that `stop_after` presses."""


@contextmanager
def raspberry_pi(
    simulation: Simulation,
    *,
    wiring: Mapping[int, int | None] | None = None,
    stop_after: float | None = None,
) -> Iterator[None]:
    """Inside this block every `SMBus` and `SpiDev` is virtual, and `time` keeps simulated time.

    `wiring` is that of `VirtualBus`. After `stop_after` simulated seconds the code is interrupted
    as by Ctrl-C, and the block ends quietly.
    """
    with needs_extra("sim"):
        import smbus2

    def connect(self: Any, bus: int | str | None = None, force: bool = False) -> None:
        VirtualBus.__init__(self, simulation, bus, force, wiring=wiring)

    def interrupt() -> None:
        if running:
            raise _TimeIsUp

    if stop_after is not None:
        seconds = Span(1e-6, 1e6, "s").parse("stop_after", stop_after)
        simulation.circuit.schedule(simulation.now + ps(seconds), interrupt)

    # The class itself is changed, so that earlier imports and subclasses cannot reach /dev either.
    members = {name: each for name, each in vars(VirtualBus).items() if not name.startswith("__")}
    with ExitStack() as undo:
        undo.enter_context(patch.multiple(smbus2.SMBus, create=True, __init__=connect, **members))
        if "smbus" in sys.modules:
            undo.enter_context(patch.object(sys.modules["smbus"], "SMBus", smbus2.SMBus))
        else:
            sys.modules["smbus"] = smbus2
            undo.callback(sys.modules.pop, "smbus")
        undo.enter_context(_virtual_spidev(simulation))
        undo.enter_context(
            simulated_time(lambda: simulation.now, VirtualBus(simulation, None).sleep)
        )
        running = True
        try:
            yield
        except _TimeIsUp:
            pass
        finally:
            running = False


@contextmanager
def _virtual_spidev(simulation: Simulation) -> Iterator[None]:
    """The real class is written in C and cannot be changed, so every name for it is."""

    class SpiDev(VirtualSpiDev):
        def __init__(self, bus: int = -1, client: int = -1) -> None:
            super().__init__(simulation, None if -1 in (bus, client) else bus, client)

    real = sys.modules.setdefault("spidev", _SPIDEV).SpiDev
    rebind({id(real): SpiDev})
    try:
        yield
    finally:
        rebind({id(SpiDev): real})
        if sys.modules.get("spidev") is _SPIDEV:
            del sys.modules["spidev"]
