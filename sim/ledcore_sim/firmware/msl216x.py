"""A driver for the MSL2160, MSL2161 and MSL3085. Letters and numbers cite their rulings."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import cast

from ledcore.errors import LedcoreError, either
from ledcore.options import Span
from ledcore.parts.msl216x import assumed
from ledcore.parts.msl216x.layout import EIGHT_STRINGS, SIXTEEN_STRINGS
from ledcore.parts.msl216x.options import Options
from ledcore.parts.msl216x.registers import EEPROM_BYTES, register_map
from ledcore.regmap import HIGH, LOW

from .driver import Driver, Faults, step_code
from .fields import Fields, unknown, whole
from .links import BlockBus, BlockLink, Link, Spi, SpiLink

LAYOUTS = {"msl2160": SIXTEEN_STRINGS, "msl2161": SIXTEEN_STRINGS, "msl3085": EIGHT_STRINGS}
FULL_SCALE_SENSE = 0.5
NOMINAL_OSCILLATOR = 20e6
FASTEST_TICKS = 2.5e6  # T8
MOST_TICKS = 4088  # The longest frame that a width can fill and PHICNTR can count.
BOOT_TIME = 50e-6  # M2
_ENGINE = {"PHADLYEN": 1, "PWMDIRECT": 0}  # Undoes `use_direct_pwm`.
_POLLS = 20  # Each waits a fifth of what the thing should take.

PerString = int | Iterable[int] | Mapping[int, int]
"""One value for all strings, one for each in rising order, or some by string number."""


@dataclass(frozen=True)
class MSL216xFaults(Faults):
    """Also the optimizers, from 1, whose FBO seems open, and which sync signal was lost."""

    fbo_open: frozenset[int] = frozenset()
    phi_lost: bool = False
    gsc_lost: bool = False

    def __bool__(self) -> bool:
        return any(vars(self).values())


class MSL216xDriver(Driver):
    """One `part` at `address`, which includes its strap, with sense resistors of `r_s` ohms.

    The MSL2160's `bus` is an `SpiDev`, and the others' an `SMBus`. With `broadcast`, writes go to
    every device on it. `step_hold` and `store_time` are the core's options.
    """

    def __init__(
        self,
        bus: BlockBus | Spi,
        part: str,
        *,
        r_s: float,
        address: int = assumed.ADDRESS,
        broadcast: bool = False,
        step_hold: float = Options.step_hold,
        store_time: float = Options.store_time,
    ) -> None:
        if (layout := LAYOUTS.get(part := str(part).lower())) is None:
            raise LedcoreError(f"this driver has no part {part!r}: use {either(LAYOUTS)}")
        self._options = Options(step_hold=step_hold, store_time=store_time)
        self._map = register_map(layout)
        self._optimizers = range(1, layout.optimizers + 1)
        self._broadcast = broadcast
        self._unreported: set[str] = set()  # Status bits that a read has cleared.
        link = _link(bus, part, whole("address", address, 0x08, 0x77), broadcast)
        fields = Fields(link, self._map)
        super().__init__(bus, fields, r_s=r_s, full_scale=FULL_SCALE_SENSE, strings=layout.strings)

    def wait_for_boot(self) -> None:
        """Call this after EN rises: writes are dropped until the boot load ends (M2)."""
        self._wait_while("BLDACT", BOOT_TIME, "check EN and the address")

    # Strings

    def strings(self) -> frozenset[int]:
        """Return the strings that are enabled."""
        return frozenset(n for n, on in self._read_each("STR{}EN").items() if on)

    def set_strings(self, strings: Iterable[int]) -> None:
        """Enable these strings and disable the others."""
        enabled = self._checked_strings(strings)
        self._write_each("STR{}EN", [n in enabled for n in self._numbers])

    def widths(self, *, alternate: bool = False) -> dict[int, int]:
        """Return each string's on-time in GSC ticks."""
        return self._read_each("ALT" * alternate + "PWM{}")

    def set_widths(self, ticks: PerString, *, alternate: bool = False) -> None:
        """Set on-times of 0 to 4095 ticks, in one burst. They apply from the next frame."""
        self._write_each("ALT" * alternate + "PWM{}", ticks)

    def delays(self, *, alternate: bool = False) -> dict[int, int]:
        """Return the tick of the frame at which each string turns on."""
        return self._read_each("ALT" * alternate + "PHDLY{}")

    def set_delays(self, ticks: PerString, *, alternate: bool = False) -> None:
        """Set delays of 0 to 4095 ticks. Each string keeps its optimizer."""
        self._write_each("ALT" * alternate + "PHDLY{}", ticks)

    def set_intensity(self, fraction: float, *, alternate: bool = False) -> float:
        """Scale every width by the nearest 255th to `fraction`, and return that.

        This turns scaling on for both sets, and GINT+1EN off, so that 0 is dark and 1 is all.
        """
        if not (isinstance(fraction, int | float) and 0 <= fraction <= 1):
            raise LedcoreError(f"intensity cannot be {fraction!r}: use 0 to 1")
        code = round(fraction * 255)
        # In this order, so that 255 and 1 are never added up.
        self.fields.write(GINTPLUS1EN=0)
        self.fields.write(**{"ALT" * alternate + "GINT": code}, GINTEN=1)
        return code / 255

    def use_alternate(self, alternate: bool) -> None:
        """Choose between the main and the alternate widths, delays and intensity."""
        self.fields.write(ALTEN=bool(alternate))

    # Timing

    def use_internal_timing(self, frequency: float) -> tuple[float, int]:
        """Make frames, and drive PHI and GSC. Return their true frequency and length in ticks."""
        if self._broadcast:
            raise LedcoreError("only one device may drive PHI and GSC: use that device's driver")
        hertz = Span(40, 10e3, "Hz").parse("frequency", frequency)
        oscillator = self._oscillator()
        cycles = oscillator / hertz
        tick = math.ceil(max(cycles / MOST_TICKS, oscillator / FASTEST_TICKS))
        eighth = round(cycles / tick / 8)  # PHICNTR counts by 8, and a frame is whole ticks.
        if eighth * tick > 1 << 16:
            raise LedcoreError(f"frequency {hertz:g} Hz is too low for PHICNTR: lower OSCFREQ")
        self.fields.write(GSCCNTR=tick - 1, GSCMUL=0, GSCDIV=0, PHICNTR=eighth * tick - 1, PHIMUL=0)
        self.fields.write(GSCPOL=0, GSCPHISYNCEN=1, GSCINTEN=1, PHIPOL=0, PHIINTEN=1, **_ENGINE)
        return oscillator / (8 * eighth * tick), 8 * eighth

    def use_external_timing(
        self,
        *,
        phi_multiplier: int = 1,
        gsc_multiplier: int = 1,
        gsc_divider: int = 1,
        rising: bool = False,
    ) -> None:
        """Follow the falling or `rising` edges of PHI and GSC, from video or another device."""
        self.fields.write(
            PHIMUL=whole("phi_multiplier", phi_multiplier, 1, 32) - 1,
            GSCMUL=whole("gsc_multiplier", gsc_multiplier, 1, 32) - 1,
            GSCDIV=whole("gsc_divider", gsc_divider, 1, 256) - 1,
            **dict.fromkeys(("GSCPOL", "PHIPOL"), bool(rising)),
            **dict.fromkeys(("GSCINTEN", "GSCPHISYNCEN", "PHIINTEN"), 0),
            **_ENGINE,
        )

    def use_direct_pwm(self, *, spread: bool = True) -> None:
        """Follow the PWM pin. With `spread`, string n lags by n/16 of its period."""
        self.fields.write(PHADLYEN=bool(spread), PWMDIRECT=1)

    def frame_length(self) -> int:
        """Return the GSC ticks in the last whole frame."""
        return self.fields.read("GSCPCNT")

    def watch_sync(self, *, longest_tick: float | None, longest_frame: int | None) -> None:
        """Turn the strings off, with a fault, while GSC or PHI is lost. None stops a detector.

        `longest_tick` is in seconds, and `longest_frame` in ticks.
        """
        limits = {}
        if longest_frame is not None:
            limits["PHI"] = whole("longest_frame", longest_frame, 1, 0xFFFF)
        if longest_tick is not None:
            seconds = Span(0.4e-6, 2.8e-3, "s").parse("longest_tick", longest_tick)
            limits["GSC"] = round(seconds * self._oscillator())
        self.fields.write(GSCMAXEN=0, GSCCHKSEL=0, PHIMAXEN=0, PHICHKSEL=0)  # S4
        self.fields.write(**{f"{pin}MAX": limit for pin, limit in limits.items()})
        switches = ("GSCMAXFEN", "PHIMAXFEN", "GSCMAXEN", "PHIMAXEN")
        self.fields.write(**{name: name[:3] in limits for name in switches})

    # Faults

    def has_fault(self) -> bool:
        """Return whether there is a fault to take.

        Reading FLTSTATUS clears its sync and FBO bits, so this keeps them for `take_faults`.
        """
        return self._read_status() or bool(self._unreported)

    def take_faults(self) -> MSL216xFaults:
        """Return the faults and clear them, which lights their strings again."""
        self._read_status()
        self._collect([f"{kind}{n}" for kind in ("OC", "SC") for n in self._numbers])
        seen, self._unreported = self._unreported, set()
        return MSL216xFaults(
            open=frozenset(n for n in self._numbers if f"OC{n}" in seen),
            shorted=frozenset(n for n in self._numbers if f"SC{n}" in seen),
            fbo_open=frozenset(n for n in self._optimizers if f"FBO{n}OC" in seen),
            phi_lost="PHIMAXFLT" in seen,
            gsc_lost="GSCMAXFLT" in seen,
        )

    # Optimizers

    def optimizer_codes(self) -> tuple[int, ...]:
        """Return each optimizer's code. Each unit is 1.2 µA, and lowers the supply."""
        return tuple(self.fields.read_together([f"FBODAC{n}" for n in self._optimizers]))

    def assign_optimizers(self, optimizers: PerString) -> None:
        """Give strings to the optimizer of their supply, counted from 1, or with 0 to none."""
        chosen = self._each(optimizers)
        for number in chosen.values():
            whole("optimizer", number, 0, self._optimizers[-1])
        self._write_each("FBOSET{}", chosen)

    def configure_optimizers(
        self, *, down_step: int = 1, up_step: int = 1, back_off: int = 3, recalibrate: bool = True
    ) -> None:
        """Set the codes by which a step lowers and raises the supply, its headroom, and ACALEN.

        Running optimizers are stopped for the change, and then calibrate again.
        """
        self._configure_stopped(
            INCRSTEP=step_code("down_step", down_step, assumed.INCRSTEP_SIZES),
            DECRSTEP=step_code("up_step", up_step, assumed.DECRSTEP_SIZES),
            HDRMSTEP=step_code("back_off", back_off, assumed.HDRMSTEP_SIZES),
            ACALEN=bool(recalibrate),
        )

    # EEPROM

    def store(self, *registers: str) -> None:
        """Make the present values of these registers, or of all, the ones to boot with (M3)."""
        if self._broadcast:
            raise LedcoreError("a broadcast cannot see every store end: use each device's driver")
        kept: dict[str, list[int]] = {}
        for each in self._map:
            if each.writable and each.address < EEPROM_BYTES:
                name = each.name.removesuffix(LOW).removesuffix(HIGH)
                kept.setdefault(name, []).append(each.address)
        for name in registers:
            if name not in kept:
                raise unknown("EEPROM register", name, kept)
        self._wait_for_store()
        for address in (address for name in registers or kept for address in kept[name]):
            self.fields.write_together({"E2ADDR": address, "RWCTRL": assumed.STORE})
            self._wait_for_store()
            if self.fields.read_together(["RWCTRL", "E2ERR"]) != [assumed.STORE, 0]:
                raise OSError(f"the store of 0x{address:02X} was refused or reset: try again")
            self.fields.write_together({"RWCTRL": assumed.END_CYCLE})

    def _wait_for_store(self) -> None:
        self._wait_while("E2BUSY", self._options.store_time, "check store_time and the address")

    def _wait_while(self, field: str, seconds: float, advice: str) -> None:
        for _ in range(_POLLS):
            if not self.fields.read(field):
                return
            self._pause(seconds / 5)
        raise TimeoutError(f"{field} stays set: {advice}")

    def _read_status(self) -> bool:
        """Return FLTBDRV. FBOSTATUS comes first, because reading FLTSTATUS clears it (O6)."""
        named = self._collect([f"FBO{n}OC" for n in self._optimizers])
        status = self._collect(["FBOOCFLT", "GSCMAXFLT", "PHIMAXFLT", "FLTBDRV"])
        if "FBOOCFLT" in status and not named:  # It came between the two reads.
            codes = enumerate(self.optimizer_codes(), 1)
            self._unreported |= {f"FBO{n}OC" for n, code in codes if code == 255}
        self._unreported -= {"FBOOCFLT", "FLTBDRV"}
        return "FLTBDRV" in status

    def _collect(self, bits: list[str]) -> set[str]:
        values = zip(bits, self.fields.read_together(bits), strict=True)
        found = {name for name, value in values if value}
        self._unreported |= found
        return found

    def _oscillator(self) -> float:
        return assumed.OSCILLATOR_MHZ[self.fields.read("OSCFREQ")] * 1e6

    def _hold(self) -> float:
        holds = (1 << self.fields.read("SETTLE")) / assumed.HOLDS_IN_STEP_HOLD
        return self._options.step_hold * holds * NOMINAL_OSCILLATOR / self._oscillator()

    def _read_each(self, template: str) -> dict[int, int]:
        values = self.fields.read_together([template.format(n) for n in self._numbers])
        return dict(zip(self._numbers, values, strict=True))

    def _write_each(self, template: str, values: PerString) -> None:
        self.fields.write_together({template.format(n): v for n, v in self._each(values).items()})

    def _each(self, values: PerString) -> dict[int, int]:
        if isinstance(values, Mapping):
            return {n: values[n] for n in self._checked_strings(values)}
        count = len(self._numbers)
        given = list(values) if isinstance(values, Iterable) else [values] * count
        if len(given) != count:
            raise LedcoreError(f"{len(given)} values are given: give one, or {count}, or a dict")
        return dict(zip(self._numbers, given, strict=True))


def _link(bus: BlockBus | Spi, part: str, address: int, broadcast: bool) -> Link:
    on_spi = part == "msl2160"
    if hasattr(bus, "xfer2") != on_spi:
        raise LedcoreError(
            f"this is not the {part}'s bus: use an {'SpiDev' if on_spi else 'SMBus'}"
        )
    if on_spi:
        return SpiLink(cast(Spi, bus), address, broadcast=broadcast)
    return BlockLink(cast(BlockBus, bus), address, broadcast=broadcast)
