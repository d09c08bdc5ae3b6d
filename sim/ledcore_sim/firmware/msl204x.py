"""A driver for the MSL2041 and MSL2042."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

from ledcore.errors import LedcoreError
from ledcore.options import Span
from ledcore.parts.msl204x.options import Options
from ledcore.parts.msl204x.registers import DOWNSTEP_SIZES, UPSTEP_SIZES, register_map
from ledcore.units import parse_quantity

from .fields import Bus, Fields

STRINGS = range(4)
AMPERE_OHMS_PER_CODE = 0.502 / 255  # 7.1
ISTR_CODES = range(5, 256)  # 8.2.9: less gives phantom shorts.
LONGEST_RAMP = 300  # In holds: 255 steps, and some over for the tolerance of the part's clock.


@dataclass(frozen=True)
class Faults:
    """The numbers of the strings found open and shorted. False if there are none."""

    open: frozenset[int]
    shorted: frozenset[int]

    def __bool__(self) -> bool:
        return bool(self.open or self.shorted)


class MSL204xDriver:
    """One device, with a sense resistor of `r_s` ohms. The other keywords are the core's options.

    A bad argument raises `LedcoreError` before anything is written; the bus raises `OSError`.
    `fields` reaches every field by name, without the datasheet's precautions.
    """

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
        self.fields = Fields(bus, options.address, register_map(options.status_order))
        self._amperes_per_code = AMPERE_OHMS_PER_CODE / Span(1e-3, 1e3, "Ω").parse("r_s", r_s)
        self._step_hold = options.step_hold
        self._bus = bus

    def current(self) -> float:
        """Return the current of a lit string, in amperes."""
        return self.fields.read("ISTR") * self._amperes_per_code

    def set_current(self, amperes: float) -> float:
        """Set the nearest current that ISTR can give, and return it."""
        amperes, step = parse_quantity("current", amperes, "A"), self._amperes_per_code
        if not ISTR_CODES[0] - 0.5 < amperes / step < ISTR_CODES[-1] + 0.5:
            raise LedcoreError(
                f"current {amperes:g} A is out of range: use {ISTR_CODES[0] * step:.4g} A to"
                f" {ISTR_CODES[-1] * step:.4g} A, which is ISTR 5 to 255, and dim further by PWM"
            )
        code = round(amperes / step)
        self.fields.write(ISTR=code)
        return code * step

    def strings(self) -> frozenset[int]:
        """Return the strings that are enabled."""
        return self._strings_in("STRnEN")

    def set_strings(self, strings: Iterable[int]) -> None:
        """Enable these strings and disable the others."""
        mask = 0
        for string in strings:
            if type(string) is not int or string not in STRINGS:
                raise LedcoreError(f"string {string!r} does not exist: use 0 to {STRINGS[-1]}")
            mask |= 1 << string
        self.fields.write(STRnEN=mask)

    def sleep(self) -> None:
        """Turn the strings off. The supplies rise to their maximum."""
        self.fields.write(SLEEP=1)

    def wake(self) -> None:
        """End sleep, once the optimizers are ready to start again."""
        if self.fields.read("SLEEP") and self.fields.read("FBOEN"):
            self._wait_for_zero()
        self.fields.write(SLEEP=0)

    def has_fault(self) -> bool:
        """Return whether this device pulls FLTB low. Nothing is cleared."""
        return bool(self.fields.read("FLTBDRV"))

    def take_faults(self) -> Faults:
        """Return the faults and clear them, which lights their strings again (8.2.7)."""
        return Faults(open=self._strings_in("OCn"), shorted=self._strings_in("SCn"))

    def optimizer_codes(self) -> tuple[int, int]:
        """Return the codes of the two optimizers. Each unit is 1.1 µA, and lowers the supply."""
        return self.fields.read("FBODAC1"), self.fields.read("FBODAC2")

    def stop_optimizers(self) -> None:
        """Let the supplies rise to their maximum."""
        self.fields.write(FBOEN=0)

    def start_optimizers(self) -> None:
        """Undo `stop_optimizers`, once they are ready to start again."""
        if not self.fields.read("FBOEN") and not self.fields.read("SLEEP"):
            self._wait_for_zero()
        self.fields.write(FBOEN=1)

    def configure_optimizers(
        self, *, down_step: int = 1, up_step: int = 1, recalibrate: bool = True
    ) -> None:
        """Set the codes by which a step lowers and raises the supply, and ACALEN.

        Running optimizers are stopped for the change, as 8.2.12 asks, and then calibrate again.
        """
        settings = {
            "DOWNSTEP": _step_code("down_step", down_step, DOWNSTEP_SIZES),
            "UPSTEP": _step_code("up_step", up_step, UPSTEP_SIZES),
            "ACALEN": bool(recalibrate),
        }
        enabled = self.fields.read("FBOEN")
        self.stop_optimizers()
        self.fields.write(**settings)
        if enabled:
            self.start_optimizers()

    def _strings_in(self, field: str) -> frozenset[int]:
        mask = self.fields.read(field)
        return frozenset(string for string in STRINGS if mask >> string & 1)

    def _wait_for_zero(self) -> None:
        """Stopped optimizers must not start until both have ramped down (8.2.14)."""
        sleep = getattr(self._bus, "sleep", time.sleep)  # A virtual bus keeps its own time.
        holds_left = LONGEST_RAMP
        while code := max(self.optimizer_codes()):
            if holds_left <= 0:
                raise TimeoutError(f"a stopped optimizer is still at {code}: check step_hold")
            holds = max(code // max(UPSTEP_SIZES), 1)  # It cannot be done any sooner.
            sleep(holds * self._step_hold)
            holds_left -= holds


def _step_code(name: str, size: int, sizes: tuple[int, ...]) -> int:
    if size not in sizes:
        raise LedcoreError(f"{name} cannot be {size!r}: use {min(sizes)} to {max(sizes)}")
    return sizes.index(size)
