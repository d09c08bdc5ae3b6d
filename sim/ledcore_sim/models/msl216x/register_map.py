"""The registers, typed from the MSL2160's Tables 4 and 5 and the MSL3085's Tables 2 and 3."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .parts import PARTS, Part

# Addresses. Those of per-string registers are string 0's, and the others follow in pairs.
STRINGEN, CONFIG, FLTEN, FLTMASK, FLTSTATUS = 0x00, 0x02, 0x03, 0x04, 0x06
OCSTAT, SCSTAT, OSCFREQ = 0x07, 0x09, 0x0F
FBOCTRL0, FBOCTRL1, FBOCTRL2, FBODAC1, FBOSTATUS = 0x10, 0x11, 0x12, 0x13, 0x16
GSCCTRL, GSCCNTR, GSCMUL, GSCDIV, GSCMAX = 0x20, 0x21, 0x23, 0x24, 0x25
PHICTRL, PHICNTR, PHIMUL, PHIMAX = 0x27, 0x28, 0x2A, 0x2B
PWMCTRL0, PWMCTRL1, GINT, ALTGINT, ISTR = 0x2D, 0x2E, 0x2F, 0x30, 0x31
PWMSTATUS, PHIPCNT, GSCPCNT = 0x32, 0x33, 0x34
STRSET, PWM, ALTSTRSET, ALTPWM = 0x40, 0x60, 0x80, 0xA0
E2ADDR, E2CTRLSTA = 0xC0, 0xC1

# CONFIG
SLEEP, FLDBKEN, STRSCDLY = 0x80, 0x08, 0x07
# FLTEN
I2CTOEN, PHIMAXFEN, GSCMAXFEN, STRSCFEN, STROCFEN, FBOOCFEN = 0x20, 0x10, 0x08, 0x04, 0x02, 0x01
# FLTSTATUS
FLTBDRV, PHIMAXFLT, GSCMAXFLT, STRSCFLT, STROCFLT, FBOOCFLT = 0x80, 0x10, 0x08, 0x04, 0x02, 0x01
# FBOCTRL0: fields of two bits
HDRMSTEP_SHIFT, RECALDLY_SHIFT, SETTLE_SHIFT, IERRCONF_SHIFT = 6, 4, 2, 0
# FBOCTRL1
INCRSTEP_SHIFT, DECRSTEP_SHIFT = 6, 4
INITPWM, ACAL100, ACALEN, ICHKDIS = 0x08, 0x04, 0x02, 0x01
# FBOCTRL2 and FBOSTATUS: the bits of EO 2 and EO 3 follow those of EO 1
FBO1OCEN, FBOEN = 0x02, 0x01
FBO1OC, FBO1ACT, FBOCAL, FBOINITCAL = 0x20, 0x04, 0x02, 0x01
# GSCCTRL and PHICTRL
CHKSEL, INTEN = 0x80, 0x01
GSCMAXEN, GSCPOL, GSCPHISYNCEN = 0x08, 0x04, 0x02
PHIMAXEN, PHIPOL = 0x04, 0x02
# PWMCTRL0
GINT_PLUS_1EN, GINTEN, ALTEN, OVRFLOZEN = 0x80, 0x40, 0x20, 0x10
OVRFLOEN, PWMGLBLEN, PWMDIRECT, PWMEN = 0x08, 0x04, 0x02, 0x01
# PWMCTRL1
EXTALTEN, PHOVRFLOZEN, PHOVRFLOEN, PHADLYEN = 0x08, 0x04, 0x02, 0x01
# PWMSTATUS
PHIMAXERRCNT_SHIFT = 5
PHIMAX1FLT, PHISIGFLT, GSCSIGFLT, PHICNTRFLT, GINTMULERR = 0x10, 0x08, 0x04, 0x02, 0x01
# PHIPCNT
PHICNTRMAX = 0x80
# STRnSET, as a pair
FBOSET_SHIFT, PHDLY = 14, 0x0FFF
# E2CTRLSTA
E2BUSY, BLDACT, E2ERR, RWCTRL = 0x80, 0x40, 0x20, 0x07


class Register(NamedTuple):
    """One byte, or a pair of them with the low byte first."""

    address: int
    default: int = 0
    writable: int = 0
    size: int = 1


@dataclass(frozen=True)
class Layout:
    """A part's registers by name, and the same by the address of each byte."""

    registers: dict[str, Register]
    defaults: bytes
    writable: bytes
    low_bytes: frozenset[int]


def register_addresses(part: str) -> dict[str, int]:
    """Return the address of each register by its name; a pair's is that of its low byte."""
    return {name: each.address for name, each in layout(PARTS[part]).registers.items()}


@cache
def layout(part: Part) -> Layout:
    """Return the register map of `part`."""
    registers = _registers(part)
    defaults, writable = bytearray(256), bytearray(256)
    for address, default, bits, size in registers.values():
        defaults[address : address + size] = default.to_bytes(size, "little")
        writable[address : address + size] = bits.to_bytes(size, "little")
    low_bytes = frozenset(each.address for each in registers.values() if each.size == 2)
    return Layout(registers, bytes(defaults), bytes(writable), low_bytes)


def _registers(part: Part) -> dict[str, Register]:
    high, low = divmod(sum(1 << string for string in part.strings), 256)
    default, writable = (0x0F, 0x0F) if part.optimizers == 3 else (0x03, 0x07)
    return {
        "STRINGEN0": Register(STRINGEN, low, low),
        "STRINGEN1": Register(STRINGEN + 1, high, high),
        "CONFIG": Register(CONFIG, 0x0D, 0x8F),
        "FLTEN": Register(FLTEN, 0x27, 0x3F),
        "FLTMASK0": Register(FLTMASK, low, low),
        "FLTMASK1": Register(FLTMASK + 1, high, high),
        "FLTSTATUS": Register(FLTSTATUS),
        "OCSTAT0": Register(OCSTAT),
        "OCSTAT1": Register(OCSTAT + 1),
        "SCSTAT0": Register(SCSTAT),
        "SCSTAT1": Register(SCSTAT + 1),
        "OSCFREQ": Register(OSCFREQ, 0x04, 0x07),
        "FBOCTRL0": Register(FBOCTRL0, 0x49, 0xFF),
        "FBOCTRL1": Register(FBOCTRL1, 0x1A, 0xFF),
        "FBOCTRL2": Register(FBOCTRL2, default, writable),
        **{f"FBODAC{n + 1}": Register(FBODAC1 + n) for n in range(part.optimizers)},
        "FBOSTATUS": Register(FBOSTATUS),
        "GSCCTRL": Register(GSCCTRL, 0x00, 0x8F),
        "GSCCNTR": Register(GSCCNTR, 80, 0xFFFF, 2),
        "GSCMUL": Register(GSCMUL, 0x03, 0x1F),
        "GSCDIV": Register(GSCDIV, 0x00, 0xFF),
        "GSCMAX": Register(GSCMAX, 174, 0xFFFF, 2),
        "PHICTRL": Register(PHICTRL, 0x00, 0x87),
        "PHICNTR": Register(PHICNTR, 10416, 0xFFFF, 2),
        "PHIMUL": Register(PHIMUL, 0x00, 0x1F),
        "PHIMAX": Register(PHIMAX, 4148, 0xFFFF, 2),
        "PWMCTRL0": Register(PWMCTRL0, 0x99, 0xFF),
        "PWMCTRL1": Register(PWMCTRL1, 0x07, 0x0F),
        "GINT": Register(GINT, 0x7F, 0xFF),
        "ALTGINT": Register(ALTGINT, 0x5F, 0xFF),
        "ISTR": Register(ISTR, 0x7F, 0xFF),
        "PWMSTATUS": Register(PWMSTATUS),
        "PHIPCNT": Register(PHIPCNT),
        "GSCPCNT": Register(GSCPCNT, size=2),
        **{f"STR{n}SET": Register(STRSET + 2 * n, 0x4000, 0xCFFF, 2) for n in part.strings},
        **{f"PWM{n}": Register(PWM + 2 * n, 512, 0x0FFF, 2) for n in part.strings},
        **{f"ALTSTR{n}SET": Register(ALTSTRSET + 2 * n, 0, 0x0FFF, 2) for n in part.strings},
        **{f"ALTPWM{n}": Register(ALTPWM + 2 * n, 512, 0x0FFF, 2) for n in part.strings},
        "E2ADDR": Register(E2ADDR, 0x00, 0x7F),
        "E2CTRLSTA": Register(E2CTRLSTA),  # a write is a command (M3)
    }


class Stored:
    """The writable bits of the map, by address."""

    def __init__(self, layout: Layout) -> None:
        self._writable = layout.writable
        self._bytes = bytearray(layout.defaults)

    def __getitem__(self, address: int) -> int:
        return self._bytes[address]

    def __setitem__(self, address: int, value: int) -> None:
        self._bytes[address] = value & self._writable[address]  # B5

    def pair(self, address: int) -> int:
        """Return the two bytes from `address` on."""
        return self._bytes[address] | self._bytes[address + 1] << 8

    def two_bits(self, address: int, shift: int) -> int:
        """Return a field of two bits."""
        return self._bytes[address] >> shift & 3
