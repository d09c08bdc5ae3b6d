"""Keeps the two bytes of a value together within a message, on either bus."""

from collections.abc import Container

from ..i2c_target import I2CTarget, Registers


class Bursts:
    """Stands between a bus and `registers`. The owner sets `low_bytes`, where pairs start."""

    def __init__(self, registers: Registers) -> None:
        self.low_bytes: Container[int] = ()
        self._registers = registers
        self._held: tuple[int, int] | None = None
        self._sampled: dict[int, int] = {}

    def peek(self, address: int) -> int:
        """Sample a byte, and with a low byte the rest of its pair (R4)."""
        if address in self.low_bytes:
            self._sampled = {address + 1: self._registers.peek(address + 1)}
        return self._sampled.pop(address, self._registers.peek(address))

    def finish_read(self, address: int, value: int) -> None:
        """Pass on that a byte was read to its end."""
        self._registers.finish_read(address, value)

    def write(self, address: int, value: int) -> None:
        """Write a byte, or hold it back for the rest of its pair (R3)."""
        self._release()
        if address in self.low_bytes:
            self._held = address, value
        else:
            self._registers.write(address, value)

    def end_message(self) -> None:
        """Stop waiting for the rest of a pair."""
        self._release()
        self._sampled = {}

    def _release(self) -> None:
        if self._held:
            self._registers.write(*self._held)
            self._held = None


class BurstI2CTarget(I2CTarget):
    """An I2C target that tells `bursts` where messages end."""

    def __init__(self, bursts: Bursts, *, address: int, broadcast_id: int) -> None:
        super().__init__(bursts, address=address, broadcast_id=broadcast_id)
        self._bursts = bursts

    def start(self) -> None:
        self._bursts.end_message()
        super().start()

    def stop(self) -> None:
        self._bursts.end_message()
        super().stop()
