"""The two wires of an I2C bus: conditions, clock edges and the timeout."""

from typing import Protocol

from .timers import NEVER


class BusListener(Protocol):
    """Whatever makes sense of the wires. `busy` is true while it takes part in a transfer."""

    @property
    def busy(self) -> bool: ...

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def clock_rose(self, sda: int) -> None: ...

    def clock_fell(self) -> None: ...


class I2CWire:
    """Tells `listener` what clean bus levels mean. The levels it starts with are not edges."""

    def __init__(self, listener: BusListener, *, timeout: int, scl: int, sda: int) -> None:
        self._listener = listener
        self._timeout = timeout
        self._scl, self._sda = scl, sda
        self._scl_fell = self._sda_fell = NEVER
        self._timed_from = NEVER

    def drive(self, now: int, scl: int, sda: int) -> None:
        """Take new levels. If both lines move, SDA does so while SCL is low."""
        if self._scl and not scl:
            self._scl, self._scl_fell = 0, now
            self._listener.clock_fell()
        if sda != self._sda:
            self._sda, self._sda_fell = sda, NEVER if sda else now
            if self._scl and sda:
                self._listener.stop()
            elif self._scl:
                self._listener.start()
        if scl and not self._scl:
            self._scl, self._scl_fell = 1, NEVER
            self._listener.clock_rose(sda)

    def enable_timeout(self, now: int, enabled: bool) -> None:
        """Let low time count from `now` on, or stop it counting (B7)."""
        self._timed_from = min(self._timed_from, now) if enabled else NEVER

    def next_event(self) -> int:
        """Return when the transfer times out if neither line moves."""
        if not self._listener.busy:
            return NEVER
        return max(min(self._scl_fell, self._sda_fell), self._timed_from) + self._timeout

    def run(self, now: int) -> None:
        """End the transfer if it has timed out (9.1)."""
        if self.next_event() <= now:
            self._listener.stop()
