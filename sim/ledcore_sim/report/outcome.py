"""What a run came to."""

from dataclasses import dataclass

from ..scenario import Scenario
from ..scenario.writes import hexadecimal
from .power import PowerMeter
from .result import Result


@dataclass(frozen=True)
class Outcome(Result):
    """`supply_voltage` and each device's `registers` are those at the end.

    `power` covers the whole run, and `final_power` its last tenth.
    """

    scenario: Scenario
    registers: list[dict[str, int]]
    power: PowerMeter
    final_power: PowerMeter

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

    def _finding(self) -> str:
        if self.scenario.chip.has_sync and not self.power.drawn:
            return (
                "No string was lit. This part starts dark until PHI and GSC run: add [video]"
                " with lines, or write PHIINTEN and GSCINTEN, or PWMDIRECT."
            )
        power = self.final_power
        return (
            f"Over the last tenth of the run the optimizer saves {power.saved:.2f} W,"
            f" {power.share_saved * 100:.1f} % of the power at full supply voltage."
        )

    def _details(self) -> dict[str, object]:
        return {
            "registers": {
                f"device{device}.{name}" if device else name: value
                for device, registers in enumerate(self.registers)
                for name, value in registers.items()
            },
            "power": {
                span: {"drawn": round(meter.drawn, 6), "saved": round(meter.saved, 6)}
                for span, meter in (("whole_run", self.power), ("last_tenth", self.final_power))
            },
        }
