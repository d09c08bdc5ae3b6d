"""What the drivers of Atmel's parts share. Section numbers are the MSL2041's."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ledcore.errors import LedcoreError, either
from ledcore.options import Span
from ledcore.units import parse_quantity

from .fields import Fields

ISTR_CODES = range(5, 256)  # 8.2.9: less gives phantom shorts.
LONGEST_RAMP = 300  # In holds: 255 steps, and some over for the tolerance of the part's clock.
LARGEST_STEP = 4


@dataclass(frozen=True)
class Faults:
    """The numbers of the strings found open and shorted. False if there are none."""

    open: frozenset[int]
    shorted: frozenset[int]

    def __bool__(self) -> bool:
        return bool(self.open or self.shorted)


class Driver(ABC):
    """A bad argument raises `LedcoreError` before anything is written; the bus raises `OSError`.

    `fields` reaches every field by name, without the datasheet's precautions.
    """

    def __init__(
        self, bus: object, fields: Fields, *, r_s: float, full_scale: float, strings: Sequence[int]
    ) -> None:
        self.fields = fields
        self._amperes_per_code = full_scale / 255 / Span(1e-3, 1e3, "Ω").parse("r_s", r_s)
        self._numbers = strings
        self._bus = bus

    @abstractmethod
    def optimizer_codes(self) -> tuple[int, ...]:
        """Return each optimizer's code. A higher one lowers the supply."""

    @abstractmethod
    def _hold(self) -> float:
        """Return the seconds between an optimizer's steps."""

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

    def sleep(self) -> None:
        """Turn the strings off. The supplies rise to their maximum."""
        self.fields.write(SLEEP=1)

    def wake(self) -> None:
        """End sleep, once the optimizers are ready to start again."""
        if self.fields.read("SLEEP") and self.fields.read("FBOEN"):
            self._wait_for_zero()
        self.fields.write(SLEEP=0)

    def stop_optimizers(self) -> None:
        """Let the supplies rise to their maximum."""
        self.fields.write(FBOEN=0)

    def start_optimizers(self) -> None:
        """Undo `stop_optimizers`, once they are ready to start again."""
        if not self.fields.read("FBOEN") and not self.fields.read("SLEEP"):
            self._wait_for_zero()
        self.fields.write(FBOEN=1)

    def _configure_stopped(self, **settings: int) -> None:
        """Running optimizers are stopped for a change, as 8.2.12 asks."""
        enabled = self.fields.read("FBOEN")
        self.stop_optimizers()
        self.fields.write(**settings)
        if enabled:
            self.start_optimizers()

    def _checked_strings(self, strings: Iterable[int]) -> list[int]:
        given, numbers = list(strings), self._numbers
        for string in given:
            if type(string) is not int or string not in numbers:
                gaps = len(numbers) <= numbers[-1]
                choices = either(map(str, numbers)) if gaps else f"0 to {numbers[-1]}"
                raise LedcoreError(f"string {string!r} does not exist: use {choices}")
        return given

    def _pause(self, seconds: float) -> None:
        sleep: Callable[[float], None] = getattr(self._bus, "sleep", time.sleep)
        sleep(seconds)  # A virtual bus keeps its own time.

    def _wait_for_zero(self) -> None:
        """Stopped optimizers must not start until all have ramped down (8.2.14)."""
        holds_left = LONGEST_RAMP
        while code := max(self.optimizer_codes()):
            if holds_left <= 0:
                raise TimeoutError(f"a stopped optimizer is still at {code}: check step_hold")
            holds = max(code // LARGEST_STEP, 1)  # It cannot be done any sooner.
            self._pause(holds * self._hold())
            holds_left -= holds


def step_code(name: str, size: int, sizes: tuple[int, ...]) -> int:
    """Return the code of a step of `size`."""
    if size not in sizes:
        raise LedcoreError(f"{name} cannot be {size!r}: use {either(map(str, sorted(sizes)))}")
    return sizes.index(size)
