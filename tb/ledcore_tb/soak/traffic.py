"""Random messages, for either bus."""

import random
from dataclasses import dataclass

from ledcore_sim.models.i2c_target import BROADCAST
from ledcore_sim.models.msl204x_map import BROADCAST_ID

from .shadow import Shadow

# Kinds of message, each with its weight.
WRITES = {"write": 8, "broadcast": 2}
READS = {"read": 4}
OURS = WRITES | READS
FOREIGN = {"other address": 2, "other broadcast ID": 1}
I2C_ONLY = {"read at the pointer": 2, "write, repeated START and read": 2}
# What else is counted of a message.
TRAITS = ("burst", "unused register")
_LENGTHS = {1: 110, 2: 50, 3: 20, 4: 12, 5: 3, 8: 3, 16: 1}


@dataclass(frozen=True)
class Message:
    """Bytes `sent` to an `address`, and a count to `read`. `data` ends what is sent.

    The first byte written or read is that of `register`. Without one, nothing is written.
    """

    kind: str
    address: int
    sent: tuple[int, ...] = ()
    read: int = 0
    register: int | None = None
    data: tuple[int, ...] = ()

    @classmethod
    def to(
        cls, address: int, kind: str, register: int, data: tuple[int, ...] = (), read: int = 0
    ) -> "Message":
        """Return a message that the part must heed."""
        head = (BROADCAST_ID, register) if address == BROADCAST else (register,)
        return cls(kind, address, head + data, read, register, data)

    @property
    def size(self) -> int:
        """The bytes on the bus. To read there is a second address, or on SPI a turnaround."""
        return 1 + len(self.sent) + self.read + bool(self.sent and self.read)

    def registers(self, count: int) -> list[int]:
        """Return the first `count` addresses that the message goes through."""
        return [] if self.register is None else [(self.register + n) & 0xFF for n in range(count)]

    def __str__(self) -> str:
        sent = f", bytes {bytes(self.sent).hex(' ').upper()}" if self.sent else ""
        read = f", {self.read} to read" if self.read else ""
        return f"{self.kind}: address 0x{self.address:02X}{sent}{read}"


def pick(generator: random.Random, weights: dict[str, int]) -> str:
    """Return a key, by its weight."""
    return generator.choices(list(weights), list(weights.values()))[0]


class Traffic:
    """Makes messages for the part at `address`, and others that look like them."""

    def __init__(self, generator: random.Random, shadow: Shadow, address: int) -> None:
        self._random = generator
        self._address = address
        used = sorted(shadow.names)
        # On an MSL216x the last two are the EEPROM's, where a write does the most.
        self._groups = used, used[-2:], range(256), [0xFF]

    def message(self, kinds: dict[str, int]) -> Message:
        """Return a message of one of `kinds`."""
        generator, ours = self._random, self._address
        register = generator.choice(generator.choices(self._groups, (82, 6, 11, 1))[0])
        (count,) = generator.choices(list(_LENGTHS), list(_LENGTHS.values()))
        data = tuple(generator.choices((self._byte(), 0, 0xFF), (8, 1, 1))[0] for _ in range(count))
        match kind := pick(generator, kinds):
            case "write":
                return Message.to(ours, kind, register, data)
            case "broadcast":
                return Message.to(BROADCAST, kind, register, data)
            case "read":
                return Message.to(ours, kind, register, read=count)
            case "read at the pointer":
                return Message(kind, ours, read=count)
            case "write, repeated START and read":
                return Message.to(ours, kind, register, data[:2], count)
            case "other broadcast ID":
                return Message(kind, BROADCAST, (self._near(BROADCAST_ID, 8), register, *data))
        # A target that lost count of the bytes would take this payload for a write.
        bait = generator.choice(((), (ours << 1,), (BROADCAST_ID,)))
        other = self._near(ours, 7)
        if other == BROADCAST or generator.random() < 0.3:
            return Message(kind, other, read=count)
        return Message(kind, other, (*bait, register, *data))

    def _byte(self) -> int:
        return self._random.getrandbits(8)

    def _near(self, value: int, bits: int) -> int:
        """Return another value, as often as not one bit away."""
        generator = self._random
        return value ^ generator.choice(
            (1 << generator.randrange(bits), generator.randrange(1, 1 << bits))
        )
