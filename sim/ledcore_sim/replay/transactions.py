"""What the decoders make of a bus."""

from dataclasses import dataclass, field

from ledcore.errors import LedcoreError
from ledcore.regmap import Register

MOST_BYTES = 250_000


@dataclass(slots=True)
class Byte:
    """Eight bits, of which the last was clocked at `time`.

    `samples` are the moments at which the host took the chip's answer: the eight bits of a byte
    that it read, or an acknowledge. `value` is None for an answer on a MISO that was not recorded.
    The rest is filled in as the core is played: what it answered, and which register this is or
    points to.
    """

    time: int
    value: int | None
    samples: tuple[int, ...] = ()
    acknowledged: bool | None = None
    core: int | None = None
    address: int | None = None
    register: Register | None = None
    selects: str | None = None


@dataclass(slots=True)
class Transaction:
    """From a START or the fall of CSB. The first of `bytes` has the address and the direction.

    `end` is "stop", "restart" or "cut". `turns` are the moments at which SDA passes to the chip
    and back, and `stall` is the longest that SCL or SDA stayed low.
    """

    time: int
    bytes: list[Byte] = field(default_factory=list)
    end: str = "cut"
    turns: list[int] = field(default_factory=list)
    stall: int = 0
    hidden_start: int | None = None  # When START may have come, if the samples are too coarse.

    @property
    def address(self) -> int:
        return (self.bytes[0].value or 0) >> 1

    @property
    def reads(self) -> bool:
        return bool((self.bytes[0].value or 0) & 1)


class Traffic:
    """Gathers the transactions that have a whole byte."""

    def __init__(self) -> None:
        self.transactions: list[Transaction] = []
        self._bytes = 0

    def add(self, transaction: Transaction, byte: Byte) -> None:
        """Put `byte` at the end of `transaction`."""
        self._bytes += 1
        if self._bytes > MOST_BYTES:
            raise LedcoreError(
                f"the bus carries over {MOST_BYTES:,} bytes, which is the limit: export a part of "
                "the recording"
            )
        if not transaction.bytes:
            self.transactions.append(transaction)
        transaction.bytes.append(byte)
