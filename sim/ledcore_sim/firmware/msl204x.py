"""A driver for the MSL2041 and MSL2042."""

from collections.abc import Iterable

from ledcore.parts.msl204x.options import Options
from ledcore.parts.msl204x.registers import DOWNSTEP_SIZES, UPSTEP_SIZES, register_map

from .driver import Driver, Faults, step_code
from .fields import Fields
from .links import Bus, ByteLink

STRINGS = range(4)
FULL_SCALE_SENSE = 0.502  # 7.1


class MSL204xDriver(Driver):
    """One device, with a sense resistor of `r_s` ohms. Other keywords are the core's options."""

    def __init__(
        self,
        bus: Bus,
        *,
        r_s: float,
        address: int = Options.address,
        status_order: str = Options.status_order,
        step_hold: float = Options.step_hold,
    ) -> None:
        options = Options(address=address, status_order=status_order, step_hold=step_hold)
        fields = Fields(ByteLink(bus, options.address), register_map(options.status_order))
        super().__init__(bus, fields, r_s=r_s, full_scale=FULL_SCALE_SENSE, strings=STRINGS)
        self._step_hold = options.step_hold

    def strings(self) -> frozenset[int]:
        """Return the strings that are enabled."""
        return self._strings_in("STRnEN")

    def set_strings(self, strings: Iterable[int]) -> None:
        """Enable these strings and disable the others."""
        self.fields.write(STRnEN=sum({1 << string for string in self._checked_strings(strings)}))

    def has_fault(self) -> bool:
        """Return whether this device pulls FLTB low. Nothing is cleared."""
        return bool(self.fields.read("FLTBDRV"))

    def take_faults(self) -> Faults:
        """Return the faults and clear them, which lights their strings again (8.2.7)."""
        return Faults(open=self._strings_in("OCn"), shorted=self._strings_in("SCn"))

    def optimizer_codes(self) -> tuple[int, int]:
        """Return the codes of the two optimizers. Each unit is 1.1 µA, and lowers the supply."""
        return self.fields.read("FBODAC1"), self.fields.read("FBODAC2")

    def configure_optimizers(
        self, *, down_step: int = 1, up_step: int = 1, recalibrate: bool = True
    ) -> None:
        """Set the codes by which a step lowers and raises the supply, and ACALEN.

        Running optimizers are stopped for the change, as 8.2.12 asks, and then calibrate again.
        """
        self._configure_stopped(
            DOWNSTEP=step_code("down_step", down_step, DOWNSTEP_SIZES),
            UPSTEP=step_code("up_step", up_step, UPSTEP_SIZES),
            ACALEN=bool(recalibrate),
        )

    def _hold(self) -> float:
        return self._step_hold

    def _strings_in(self, field: str) -> frozenset[int]:
        mask = self.fields.read(field)
        return frozenset(string for string in STRINGS if mask >> string & 1)
