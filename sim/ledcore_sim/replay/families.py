"""For each family: what its answers depend on, how closely they must agree, and its limits."""

from collections.abc import Mapping
from typing import ClassVar

from ledcore.regmap import Access, Field, Register

from ..chip import Chip
from ..engines import Engine
from ..models.dimmer import LONGEST_PERIOD
from ..timescale import NS, US, ps
from .advice import Adviser, FaultOrder, MSL204xSettings, OptimizerRamp, Settings
from .findings import Findings
from .knowledge import OSCILLATOR, Knowledge
from .lines import Line


class Rules:
    """Needs are names of lines or pins, as `Knowledge.missing` takes them."""

    comparators: ClassVar[tuple[str, ...]] = ("sink_error", "drain_high")
    fault_pin: ClassVar[str] = "fltb"
    limits: ClassVar[Mapping[str, int]] = {}  # The least "period" or "high time" of pins.
    trials: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # Options, and the registers they move.

    def __init__(self, chip: Chip, known: Knowledge) -> None:
        self.chip = chip
        self.known = known

    def rhythm(self) -> float:
        """Return the seconds in which the core's prescaler comes round."""
        return float(self.chip.options.step_hold)

    def fault_tolerance(self) -> int:
        """Return by how much the moment at which a fault is found may differ."""
        return self.chip.step_hold

    def longest_lag(self) -> int:
        """Return for how long a string may still be repeating a pulse of the PWM input."""
        return 0

    def measured_line(self) -> str | None:
        """Return the line whose period the core must learn before its strings are right."""
        return None

    def may_hide_faults(self) -> bool:
        """Return whether a string can be off for a fault while the fault pin is released."""
        return False

    def string_needs(self, line: Line) -> list[str]:
        """Return what a healthy string's switching depends on."""
        raise NotImplementedError

    def fault_needs(self, strings: list[Line]) -> list[str]:
        """Return what the fault pin and the optimizers depend on."""
        return [*self.comparators, *(need for line in strings for need in self.string_needs(line))]

    def field_needs(self, register: Register, field: Field, strings: list[Line]) -> list[str]:
        """Return what a field's value depends on, other than the bus."""
        stored = field.access in (Access.READ_WRITE, Access.CONSTANT)
        return [] if stored else self.fault_needs(strings)

    def advisers(self, engine: Engine, findings: Findings) -> list[Adviser]:
        """Return those who watch what the firmware does."""
        return []


class MSL204xRules(Rules):
    limits: ClassVar = {"PWM period": 20 * US}
    trials: ClassVar = {"status_order": ("OCSTAT", "SCSTAT")}

    def fault_tolerance(self) -> int:
        return self.chip.step_hold + ps(self.chip.options.short_verify / 20)

    def longest_lag(self) -> int:
        return LONGEST_PERIOD if self.measured_line() else 0

    def measured_line(self) -> str | None:
        return "pwm" if self.chip.inputs["pwm"] == 1 else None

    def may_hide_faults(self) -> bool:
        return self.known["FLTMASKn"] != 0xF

    def string_needs(self, line: Line) -> list[str]:
        return [self.measured_line() or f"pwm{line.bit}"]

    def field_needs(self, register: Register, field: Field, strings: list[Line]) -> list[str]:
        if field.name == "FBIGNDSTAT":
            return ["fbi_grounded"]
        return super().field_needs(register, field, strings)

    def advisers(self, engine: Engine, findings: Findings) -> list[Adviser]:
        ramp = OptimizerRamp(self.known, findings, self.chip, engine)
        return [MSL204xSettings(self.known, findings), ramp, FaultOrder(self.known, findings)]


class MSL216xRules(Rules):
    limits: ClassVar = {"PHI period": 100 * US, "GSC period": 100 * NS}

    def longest_lag(self) -> int:
        return ps(self.chip.options.longest_period) if self.known["PWMDIRECT"] else 0

    def measured_line(self) -> str | None:
        return "pwm" if self.known.lacks("phi") else "phi"

    def string_needs(self, line: Line) -> list[str]:
        known = self.known
        needs = [] if known["PWMDIRECT"] else self._sync_needs()
        if known["PWMDIRECT"] or known["PWMGLBLEN"] or known["EXTALTEN"]:
            needs.append("pwm")
        if known["ACAL100"] or not known["INITPWM"]:  # O5
            needs += self.comparators
        return needs

    def field_needs(self, register: Register, field: Field, strings: list[Line]) -> list[str]:
        if register.name == "E2CTRLSTA":
            return [OSCILLATOR] if field.name in ("E2BUSY", "BLDACT") else []
        watches_sync = register.name.startswith(("PWMSTATUS", "PHIPCNT", "GSCPCNT"))
        if watches_sync or field.name in ("PHIMAXFLT", "GSCMAXFLT"):
            return [] if field.name == "GINTMULERR" else self._sync_needs()
        return super().field_needs(register, field, strings)

    def fault_needs(self, strings: list[Line]) -> list[str]:
        return super().fault_needs(strings[:1])  # All strings need the same.

    def advisers(self, engine: Engine, findings: Findings) -> list[Adviser]:
        return [Settings(self.known, findings)]

    def _sync_needs(self) -> list[str]:
        return [OSCILLATOR if self.known[f"{pin.upper()}INTEN"] else pin for pin in ("phi", "gsc")]


class MAX16838Rules(Rules):
    comparators = ("over_voltage", "out_low", "short_level1", "short_level2", "uvlo", "temp_trip")
    fault_pin = "flt"
    limits: ClassVar = {"DIM high time": 1 * US, "SYNC high time": 50 * NS}

    def rhythm(self) -> float:
        return float(self.chip.options.soft_start / 64)

    def fault_tolerance(self) -> int:
        return 0

    def string_needs(self, line: Line) -> list[str]:
        return ["dim"]


RULES: dict[str, type[Rules]] = {"msl2041": MSL204xRules, "msl2042": MSL204xRules}
RULES |= dict.fromkeys(("msl2160", "msl2161", "msl3085"), MSL216xRules)
RULES |= {"max16838": MAX16838Rules}
