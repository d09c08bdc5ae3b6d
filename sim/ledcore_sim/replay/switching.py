"""Two oscillators are never in step, so of NDRV only the usual period is compared."""

from collections import Counter
from statistics import median_low

from ledcore.units import format_quantity

from ..timescale import NS, SECOND, US
from .findings import Findings
from .recording import Recording

_SLOWEST = 10 * US  # A longer period is a pause.
_COARSEST = 250 * NS
_SPREAD = 0.075  # The datasheet's tolerance of the frequency.


class Switching:
    """Gathers the periods of one NDRV."""

    def __init__(self) -> None:
        self._periods: Counter[int] = Counter()  # In nanoseconds.
        self._rose: int | None = None

    def rise(self, time: int) -> None:
        """Take a rising edge."""
        if self._rose is not None and time - self._rose < _SLOWEST:
            self._periods[round((time - self._rose) / NS)] += 1
        self._rose = time

    def frequency(self, resolution: int = 0) -> float | None:
        """Return it from the mean of the periods near the median, which sampling does not bias."""
        if self._periods.total() < 10:
            return None
        middle = median_low(self._periods.elements())
        reach = resolution / NS + middle / 10
        near = {each: n for each, n in self._periods.items() if abs(each - middle) <= reach}
        return sum(near.values()) * SECOND / NS / max(1, sum(each * n for each, n in near.items()))


def compare_switching(core: Switching, recording: Recording, findings: Findings) -> None:
    """Hold the core's NDRV against the recorded one."""
    recorded = Switching()
    for time, level in recording.edges("ndrv"):
        if level:
            recorded.rise(time)
    cores, chips = core.frequency(), recorded.frequency(recording.resolution)
    if cores is None or chips is None or recording.resolution > _COARSEST:
        findings.note("NDRV is not compared: that takes ten cycles, sampled at 4 MHz or more.")
    elif abs(chips / cores - 1) > _SPREAD:
        was, would = (format_quantity(round(each, -3), "Hz") for each in (chips, cores))
        text = f"The chip switches at {was}, and the core would at {would}."
        synchronised = "sync" in recording.masks and any(recording.edges("sync"))
        option = None if synchronised else f"frequency={was.replace(' ', '')}"
        findings.differ(recording.start, "ndrv", text, option=option)
