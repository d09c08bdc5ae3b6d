"""The SPI frames of R5 to R8, at the pins."""

from ..i2c_target import BROADCAST
from .bursts import Bursts

READ_HEADER_BITS = 24  # address, register, turnaround


class SPITarget:
    """Answers on `miso` and `miso_oe`. A frame that is under way when it starts is ignored (R6)."""

    def __init__(
        self, bursts: Bursts, *, address: int, broadcast_id: int, sck: int, csb: int
    ) -> None:
        self.miso = self.miso_oe = 0
        self.address = address
        self._bursts = bursts
        self._broadcast_id = broadcast_id
        self._sck, self._csb = sck, csb
        self._frame: bytearray | None = None
        self._bits = self._received = self._sending = 0

    def drive(self, sck: int, mosi: int, csb: int) -> None:
        """Take new levels. MOSI moves before SCK does, and SCK does not count while CSB moves."""
        if csb != self._csb:
            self._frame = None if csb else bytearray()
            self._bits = self.miso = self.miso_oe = 0
            self._bursts.end_message()
        elif sck != self._sck and self._frame is not None:
            if sck:
                self._clock_rose(self._frame, mosi)
            else:
                self._clock_fell(self._frame)
        self._sck, self._csb = sck, csb

    def _clock_rose(self, frame: bytearray, mosi: int) -> None:
        self._bits += 1
        self._received = (self._received << 1 | mosi) & 0xFF
        if self._bits % 8:
            return
        if self.miso_oe:
            self._bursts.finish_read(_register(frame[1], frame[3:]), self._sending)
        elif len(frame) >= 2 and frame[0] == self.address << 1:
            self._bursts.write(_register(frame[1], frame[2:]), self._received)
        elif len(frame) >= 3 and (frame[0], frame[1]) == (BROADCAST, self._broadcast_id):
            self._bursts.write(_register(frame[2], frame[3:]), self._received)
        frame.append(self._received)

    def _clock_fell(self, frame: bytearray) -> None:
        if self._bits >= READ_HEADER_BITS and frame[0] == self.address << 1 | 1:  # R7
            if self._bits % 8 == 0:
                self._sending = self._bursts.peek(_register(frame[1], frame[3:]))
            self.miso, self.miso_oe = self._sending >> (7 - self._bits % 8) & 1, 1


def _register(first: int, data: bytearray) -> int:
    """Return the register that follows the `data` of a burst from `first`."""
    return (first + len(data)) & 0xFF
