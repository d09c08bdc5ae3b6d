"""What a run came to."""

from dataclasses import dataclass

from ..scenario import Scenario
from ..scenario.writes import hexadecimal
from ..simulation import Verdict
from ..timescale import SECOND
from .log import Entry
from .power import PowerMeter


@dataclass(frozen=True)
class Outcome:
    """`supply_voltage` and each device's `registers` are those at the end.

    `power` covers the whole run, and `final_power` its last tenth.
    """

    scenario: Scenario
    engine: str
    log: list[Entry]
    verdicts: list[Verdict]
    supply_voltage: list[float]
    registers: list[dict[str, int]]
    power: PowerMeter
    final_power: PowerMeter

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if not verdict.passed]

    def device_rows(self) -> dict[str, list[str]]:
        """Return each register that is no string's own, as text for each device."""
        chip = self.scenario.chip
        banked = {name for names in chip.banks.values() for name in names}
        return {
            name: [hexadecimal(registers[name], size) for registers in self.registers]
            for name, size in chip.sizes.items()
            if name not in banked
        }

    def string_rows(self) -> dict[int, list[str]]:
        """Return each string's own registers as text, in the order of `Chip.banks`."""
        chip = self.scenario.chip
        return {
            string: [hexadecimal(registers[names[pin]], 2) for names in chip.banks.values()]
            for device, registers in enumerate(self.registers)
            for pin, string in enumerate(chip.family.front_end.strings_of(device))
        }

    def conclusion(self) -> list[str]:
        """Return the result in a few sentences."""
        power, count = self.final_power, len(self.verdicts)
        lines = [
            f"Supply {n} ends at {volts:.2f} V." for n, volts in enumerate(self.supply_voltage)
        ]
        lines.append(
            f"Over the last tenth of the run the optimizer saves {power.saved:.2f} W,"
            f" {power.share_saved * 100:.1f} % of the power at full supply voltage."
        )
        if self.scenario.chip.has_sync and not self.power.drawn:
            lines.append(
                "No string was lit. This part starts dark until PHI and GSC run: add [video]"
                " with lines, or write PHIINTEN and GSCINTEN, or PWMDIRECT."
            )
        if count:
            lines.append(f"Expectations met: {count - len(self.failures)} of {count}.")
        return lines

    def summary(self) -> dict[str, object]:
        """Return the contents of summary.json, in seconds, volts and watts."""
        return {
            "version": 1,
            "part": self.scenario.chip.name,
            "engine": self.engine,
            "duration": self.scenario.duration / SECOND,
            "passed": not self.failures,
            "supply_voltage": [round(volts, 6) for volts in self.supply_voltage],
            "registers": {
                f"device{device}.{name}" if device else name: value
                for device, registers in enumerate(self.registers)
                for name, value in registers.items()
            },
            "power": {
                span: {"drawn": round(meter.drawn, 6), "saved": round(meter.saved, 6)}
                for span, meter in (("whole_run", self.power), ("last_tenth", self.final_power))
            },
            "events": [{"time": entry.time / SECOND, "text": entry.text} for entry in self.log],
            "expectations": [
                {"time": v.time / SECOND, "passed": v.passed, "value": v.value, "text": v.text}
                for v in self.verdicts
            ],
        }
