"""The functional coverage model of the MSL2041 and MSL2042."""

from collections.abc import Iterator

from ledcore.parts.msl204x.options import Options
from ledcore_sim.models import msl204x_map as regs
from ledcore_sim.timescale import US, ps

from ..coverage.drivers.bus import i2c_covers, register_covers
from ..coverage.drivers.dimming import dimming_covers
from ..coverage.drivers.driver_trace import Bits, Chip, DriverTrace
from ..coverage.drivers.faults import KINDS, fault_covers
from ..coverage.drivers.optimizers import moves, optimizer_covers
from ..coverage.drivers.power import power_covers
from ..coverage.functional import Cover, Fact
from ..coverage.trace import Trace

# Table 8-1, under the names that the shared bins use.
_CONFIG = ("FLDBKEN", "I2CTOEN", "STRSCFEN", "STROCFEN", "FBOEN", "SLEEP")
SETTINGS = {
    "STRINGEN": {"STREN": 0x0F},
    "CONFIG": {name: getattr(regs, name) for name in _CONFIG},
    "FLTMASK": {"FEN": 0x0F},
    "ISTR": {"ISTR": 0xFF},
    "FBOCTRL": {"DOWNSTEP": 0xC0, "UPSTEP": 0x30, "ACALEN": regs.ACALEN, "ICHKDIS": regs.ICHKDIS},
}
STATUS = {
    "FLTSTATUS": {name: getattr(regs, name) for name in ("STRSCFLT", "STROCFLT", "FLTBDRV")},
    "OCSTAT": {"OC": 0x0F},
    "SCSTAT": {"SC": 0x0F},
    "FBODAC1": {"FBODAC1": 0xFF},
    "FBODAC2": {"FBODAC2": 0xFF},
    "FBISTAT": {"FBIGNDSTAT": 0x30},
}


def chip_of(part: str, options: Options) -> Chip:
    at = regs.register_addresses(options)
    names = {address: name for name, address in at.items()}
    settings, status = (
        {name: Bits(at[each], mask) for each in table for name, mask in table[each].items()}
        for table in (SETTINGS, STATUS)
    )
    return Chip(
        registers=names,
        defaults=bytes(regs.DEFAULTS.get(names.get(address, ""), 0) for address in range(256)),
        settings=settings,
        status=status,
        slots=range(4),
        optimizers=range(1, 3),
        cascaded=range(1, 3),
        steps=("DOWNSTEP", "UPSTEP"),
        modes=["direct" if part == "msl2041" else "phase delay"],
    )


class View(DriverTrace):
    def __init__(self, trace: Trace) -> None:
        super().__init__(trace, chip_of(trace.part, trace.options))

    def mode(self, time: int) -> str:
        return self.chip.modes[0]

    def optimizer_of(self, string: int, time: int) -> int:
        return 1 + string // 2  # Table 7-1

    def timer(self, name: str, time: int) -> int:
        if name == "longest_period":
            return 50_150 * US  # The middle of D3's change-over.
        return ps(getattr(self.options, name))

    def pwm_of(self, string: int) -> str:
        return f"pwm[{string}]" if self.part == "msl2041" else "pwm"


def reports(trace: View) -> Iterator[Fact]:
    for kind, string, start, end, ending in trace.faults:
        masks = {trace.bit("FEN", string, each.time) for each in trace.changes("FEN", start, end)}
        first = trace.bit("FEN", string, start)
        mask = ("masked", "shown")[first] + (", then changed" if masks - {first} else "")
        yield {"kind": kind, "mask": mask, "ending": ending, "order": trace.options.status_order}


def covers(part: str) -> list[Cover]:
    chip = chip_of(part, Options.from_settings({}))
    return [
        *register_covers(chip),
        *i2c_covers(),
        *dimming_covers(chip),
        *fault_covers(chip),
        Cover("fault.mask", "A fault arrives masked or not, and FLTMASK may then change (F7).",
              reports, kind=KINDS,
              mask=["shown", "masked", "shown, then changed", "masked, then changed"]),
        Cover("fault.status_order", "A fault is read at either address.", reports,
              kind=KINDS, ending=["read"], order=["text", "table"]),
        *optimizer_covers(chip),
        Cover("optimizer.string", "Each string alone starts a back-off (E3).", moves,
              string=chip.strings),
        *power_covers(),
    ]  # fmt: skip
