"""Watchers of the firmware's reads and writes. Section numbers are the MSL2041's datasheet's."""

from ledcore.parts.msl204x.registers import DOWNSTEP_SIZES, UPSTEP_SIZES
from ledcore.regmap import Register

from ..chip import Chip
from ..engines import Engine
from ..models import msl204x_map as regs
from ..timescale import MS
from .findings import Findings
from .knowledge import Knowledge

LEAST_ISTR = 5  # Table 8-9
FULL_SCALE = 255


class Adviser:
    """Is told of each access that the chip took, and of each reset."""

    def __init__(self, known: Knowledge, findings: Findings) -> None:
        self._known = known
        self._findings = findings

    def writing(self, time: int, address: int, value: int) -> None:
        """Take a write that `Knowledge` does not have yet."""

    def wrote(self, time: int, register: Register) -> None:
        """Take the same write, once `Knowledge` has it, if the register is listed."""

    def read(self, time: int, register: Register, value: int) -> None:
        """Take what the recorded chip answered."""

    def reset(self, time: int) -> None:
        """Take the start or the end of a reset, or the end of the recording."""


class Settings(Adviser):
    """What is unwise on every part that has registers."""

    forbids_padding = False  # Whether a burst may not even write zeros across a gap in the map.

    def writing(self, time: int, address: int, value: int) -> None:
        self._was_forced = self._forced()
        if address not in self._known.registers and (value or self.forbids_padding):
            text = f"The host writes to 0x{address:02X}, which is not a listed register."
            self._findings.warn(time, f"0x{address:02X}", text)

    def wrote(self, time: int, register: Register) -> None:
        if self._forced() and not self._was_forced:
            text = "ICHKDIS is set while FBOEN is, which takes the supply down to its minimum."
            self._findings.warn(time, "ICHKDIS", text)

    def _forced(self) -> bool:
        return bool(self._known["ICHKDIS"] and self._known["FBOEN"])


def _optimizing(known: Knowledge) -> bool:
    return bool(known.running and known["FBOEN"] and not known["SLEEP"])


class MSL204xSettings(Settings):
    """What section 8 adds."""

    forbids_padding = True

    def writing(self, time: int, address: int, value: int) -> None:
        super().writing(time, address, value)
        known, warn = self._known, self._findings.warn
        register = known.registers.get(address)
        if register is None:
            return
        if register.name == "RESERVED" and value != register.reset:
            warn(time, "RESERVED", f"RESERVED (0x10) is written with 0x{value:02X}, not 0x04.")
        if register.name == "ISTR" and value < LEAST_ISTR:
            warn(time, "ISTR", f"ISTR is set to {value}, under the least of {LEAST_ISTR}.")
        changed = (value ^ known.written.get(address, register.reset)) & register.writable
        if register.name == "FBOCTRL" and changed and _optimizing(known):
            text = "FBOCTRL is changed while the optimizers run: set SLEEP or clear FBOEN first."
            warn(time, "FBOCTRL", text)


class OptimizerRamp(Adviser):
    """Warns if the optimizers are enabled again before both codes are 0 (8.2.14).

    Without the comparators the core's codes say nothing of the chip's. So this keeps the most that
    each can be, going by the time that has passed and by what the host has read.
    """

    def __init__(self, known: Knowledge, findings: Findings, chip: Chip, engine: Engine) -> None:
        super().__init__(known, findings)
        self._chip = chip
        self._engine = engine
        self._most = dict.fromkeys(("FBODAC1", "FBODAC2"), 0 if known.from_reset else FULL_SCALE)
        self._since: dict[str, int] = {}
        self._optimizing = _optimizing(known)

    def writing(self, time: int, address: int, value: int) -> None:
        if address in (self._chip.registers["CONFIG"], self._chip.registers["FBOCTRL"]):
            self._catch_up(time)

    def wrote(self, time: int, register: Register) -> None:
        was, self._optimizing = self._optimizing, _optimizing(self._known)
        if was or not self._optimizing:
            return
        if not self._known.missing(("sink_error", "pwm")):
            codes = [self._engine.peek(0, self._chip.registers[name]) for name in self._most]
            # A hold may have ended since the write, and raised a code of 0.
            if max(codes) > DOWNSTEP_SIZES[self._known["DOWNSTEP"]]:
                self._warn(time, "before FBODAC1 and FBODAC2 have reached 0.")
        elif any(self._most.values()):
            self._warn(
                time, "before FBODAC1 and FBODAC2 are sure to be 0: read them until they are."
            )

    def read(self, time: int, register: Register, value: int) -> None:
        if register.name in self._most:
            self._most[register.name], self._since[register.name] = value, time

    def reset(self, time: int) -> None:
        self._most = dict.fromkeys(self._most, 0)
        self._since = dict.fromkeys(self._most, time)
        self._optimizing = _optimizing(self._known)

    def _warn(self, time: int, when: str) -> None:
        self._findings.warn(time, "FBOEN", f"The optimizers are enabled again {when}")

    def _catch_up(self, time: int) -> None:
        known, hold = self._known, self._chip.step_hold
        rise, fall = DOWNSTEP_SIZES[known["DOWNSTEP"]], UPSTEP_SIZES[known["UPSTEP"]]
        for name, most in self._most.items():
            since = self._since.get(name, known.start)
            holds = (time - since) // hold
            most += holds * (rise if self._optimizing else -fall)
            self._most[name] = min(max(most, 0), FULL_SCALE)
            self._since[name] = since + holds * hold


class FaultOrder(Adviser):
    """Finds, with no comparators recorded, that OCSTAT and SCSTAT are not where the core has them.

    A fault is latched until its register is read. So just after FLTSTATUS has shown one kind
    alone, that kind's register cannot be empty, and the other is all but sure to be.
    """

    _SOON = 10 * MS
    _KINDS = {regs.STROCFLT: ("an open", "OCSTAT"), regs.STRSCFLT: ("a short", "SCSTAT")}  # noqa: RUF012

    def __init__(self, known: Knowledge, findings: Findings) -> None:
        super().__init__(known, findings)
        self._shown: tuple[int, str, str] | None = None
        self._doubt: tuple[int, str, str] | None = None

    def read(self, time: int, register: Register, value: int) -> None:
        if register.name == "FLTSTATUS":
            self.reset(time)
            kind = self._KINDS.get(value & (regs.STROCFLT | regs.STRSCFLT))
            if kind and self._known.lacks("sink_error"):
                self._shown = time, *kind
        elif self._shown and register.name in ("OCSTAT", "SCSTAT"):
            since, fault, expected = self._shown
            answer = f"0x{register.address:02X}, the core's {register.name}, read 0x{value:02X}"
            doubt = time, register.name, f"The chip's FLTSTATUS showed only {fault}, but {answer}."
            has_fault = value & self._known["FLTMASKn"]
            if register.name == expected:
                self._doubt = None if has_fault else self._doubt or doubt
                self.reset(time)
            elif has_fault and time - since < self._SOON:
                self._doubt = doubt

    def writing(self, time: int, address: int, value: int) -> None:
        self.reset(time)  # It may change FLTMASK.

    def reset(self, time: int) -> None:
        if self._doubt:
            self._findings.differ(*self._doubt)
        self._shown = self._doubt = None
