"""Follows the register pointer, and holds the core's answers on the bus against the chip's."""

from collections.abc import Sequence

from ledcore.regmap import Register

from ..engines import Engine
from ..timescale import ps, show
from .families import Rules
from .findings import Findings
from .lines import Line
from .spi import FIRST_ANSWER
from .transactions import Byte, Transaction

BROADCAST = 0x00
_EARLIER = " It may have been written before the recording began."


class Answers:
    """`take` is given each byte in turn, once its `core` has been filled in."""

    def __init__(
        self, rules: Rules, strings: list[Line], engine: Engine, findings: Findings
    ) -> None:
        self._rules = rules
        self._chip, self._known = rules.chip, rules.known
        self._strings = strings
        self._findings = findings
        self._advisers = rules.advisers(engine, findings)
        self._pointer = 0 if self._known.from_reset else None
        self._first_data = 0  # Where the data of this transaction start; 0 once the core is out.
        self._option: str | None = None  # One that may be behind this transaction's differences.

    @property
    def address(self) -> int:
        """The core's, with its strap."""
        return self._chip.address(0) + self._strap()

    def reset(self, time: int) -> None:
        """Take the start or the end of a reset."""
        self._pointer, self._first_data = 0, 0
        for adviser in self._advisers:
            adviser.reset(time)

    def take(self, transaction: Transaction, index: int) -> None:
        """Name a byte's register, and judge the answer."""
        byte, broadcast = transaction.bytes[index], transaction.bytes[0].value == BROADCAST
        if index == 0:
            self._begin(transaction, broadcast)
        elif index == 1 and broadcast and byte.value != self._chip.family.broadcast_id:
            self._other_broadcast(transaction)
        if not self._first_data:
            return
        if index >= self._first_data:
            self._access(transaction, byte)
        elif index == 1 + broadcast:
            self._pointer = byte.value
            byte.selects = self._known.name_of(byte.value or 0)
        if len(byte.samples) == 1:
            self._acknowledge(transaction, index)

    def finish(self, transactions: Sequence[Transaction], time: int) -> None:
        """If no chip was heard at the core's address, take the others to be that chip."""
        self.reset(time)
        heard = [each for each in transactions if each.bytes[0].acknowledged is not False]
        if any(each.address == self.address for each in heard):
            return
        for each in heard:
            if each.address != BROADCAST and (self._chip.has_spi or each.bytes[0].acknowledged):
                what = "The host talks to" if self._chip.has_spi else "A chip acknowledges"
                text = f"{what} 0x{each.address:02X}, and none answers at the core's address."
                option = f"address=0x{max(each.address - self._strap(), 0):02X}"
                self._findings.differ(each.time, "address", text, option=option)

    def _strap(self) -> int:
        return sum(self._known.levels.get(f"addr{bit}", 0) << bit for bit in range(3))

    def _begin(self, transaction: Transaction, broadcast: bool) -> None:
        self._first_data, self._option = 0, None
        if broadcast:
            self._first_data = 3
        elif transaction.address == self.address:
            first_answer = FIRST_ANSWER if self._chip.has_spi else 1
            self._first_data = first_answer if transaction.reads else 2
        if self._chip.has_spi and not self._known.running:
            self._first_data = 0
        timeout = ps(self._chip.options.bus_timeout)
        if self._first_data and transaction.stall * 30 >= timeout * 29 and self._known["I2CTOEN"]:
            text = f"SCL or SDA stays low for the bus timeout of {show(timeout)}."
            self._findings.warn(transaction.time, "bus timeout", text)
            self._option = "bus_timeout"

    def _other_broadcast(self, transaction: Transaction) -> None:
        """A bare general call is for other chips, but one with data may have been for this one."""
        byte, own = transaction.bytes[1], self._chip.family.broadcast_id
        if self._first_data and len(transaction.bytes) > 3 and byte.acknowledged is not False:
            text = f"The host broadcasts with ID 0x{byte.value:02X}, and the core's is 0x{own:02X}."
            self._findings.differ(byte.time, "broadcast", text)
        self._first_data = 0

    def _acknowledge(self, transaction: Transaction, index: int) -> None:
        byte = transaction.bytes[index]
        if not byte.core:
            self._first_data = 0
        if bool(byte.core) == byte.acknowledged:
            return
        what = f"address 0x{transaction.address:02X}" if index == 0 else f"byte 0x{byte.value:02X}"
        text = f"The chip acknowledged {what}, and the core would not."
        if byte.core:
            text = f"The chip did not acknowledge {what}, and the core would."
            text += " EN, which the recording lacks, may have been low." * self._known.lacks("en")
        self._findings.differ(byte.samples[0], "acknowledge", text, option=self._option)
        self._first_data = 0

    def _access(self, transaction: Transaction, byte: Byte) -> None:
        byte.address = address = self._pointer
        byte.register = None if address is None else self._known.registers.get(address)
        if address is not None and not (transaction.reads and byte.acknowledged is False):
            self._pointer = (address + 1) & 0xFF  # B3
        if byte.value is None:
            return
        if not transaction.reads:
            if address is not None and byte.core != 0:  # Unless the core refused it.
                self._write(byte, address, byte.value)
        elif byte.samples:
            if byte.core != byte.value:
                self._misread(byte, byte.value)
            if register := byte.register:
                for adviser in self._advisers:
                    adviser.read(byte.time, register, byte.value)

    def _write(self, byte: Byte, address: int, value: int) -> None:
        for adviser in self._advisers:
            adviser.writing(byte.time, address, value)
        if register := byte.register:
            self._known.written[address] = value
            for adviser in self._advisers:
                adviser.wrote(byte.time, register)

    def _misread(self, byte: Byte, value: int) -> None:
        known, register, option = self._known, byte.register, self._option
        core = "would not drive MISO" if byte.core is None else f"would give 0x{byte.core:02X}"
        text = f"the chip gave 0x{value:02X}, and the core {core}"
        if byte.address is None:
            missing = "the register pointer, which was set before the recording began"
            self._findings.differ(byte.time, "pointer", f"In a read, {text}.", missing)
            return
        subject = known.name_of(byte.address)
        text = f"For {subject} {text}"
        if register is None or byte.core is None:
            self._findings.differ(byte.time, subject, f"{text}.", option=option)
            return
        wrong, missing = self._unexplained(register, byte.core ^ value)
        names = [field.name for field in register.fields if field.mask & wrong]
        text += f" ({', '.join(names)})." if set(names) - {subject} else "."
        if wrong & register.writable and register.address not in known.written:
            text += _EARLIER * (not known.from_reset)
            option = option or ("eeprom" if hasattr(self._chip.options, "eeprom") else None)
        self._findings.differ(byte.time, subject, text, missing, option)

    def _unexplained(self, register: Register, wrong: int) -> tuple[int, str]:
        """Return the `wrong` bits that no missing input explains; if none, all and those inputs."""
        left, needs = wrong, []
        for field in register.fields:
            needed = self._rules.field_needs(register, field, self._strings)
            if field.mask & wrong and self._known.missing(needed):
                left &= ~field.mask
                needs += needed
        return (left, "") if left else (wrong, self._known.missing(needs))
