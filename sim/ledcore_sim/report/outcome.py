"""What a run came to."""

from dataclasses import dataclass

from ..scenario import Scenario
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

    def _finding(self) -> str:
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
