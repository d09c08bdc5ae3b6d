"""The fields of the register map, typed from the MSL2160's Table 4, and which tests show them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

T = TypeVar("T", bound=Callable[..., object])

# From the top bit down, with a width where it is not 1. Sixteen bits are two bytes, low byte first.
_PRINTED = {
    0x00: "STREN:16",
    0x02: "SLEEP -:3 FLDBKEN STRSCDLY:3",
    0x03: "-:2 I2CTOEN PHIMAXFEN GSCMAXFEN STRSCFEN STROCFEN FBOOCFEN",
    0x04: "FEN:16",
    0x06: "FLTBDRV -:2 PHIMAXFLT GSCMAXFLT STRSCFLT STROCFLT FBOOCFLT",
    0x07: "OC:16",
    0x09: "SC:16",
    0x0F: "-:5 OSCFREQ:3",
    0x10: "HDRMSTEP:2 RECALDLY:2 SETTLE:2 IERRCONF:2",
    0x11: "INCRSTEP:2 DECRSTEP:2 INITPWM ACAL100 ACALEN ICHKDIS",
    0x12: "-:4 FBOOCEN:3 FBOEN",
    0x13: "FBODAC1:8",
    0x14: "FBODAC2:8",
    0x15: "FBODAC3:8",
    0x16: "FBOOC:3 FBOACT:3 FBOCAL FBOINITCAL",
    0x20: "GSCCHKSEL -:3 GSCMAXEN GSCPOL GSCPHISYNCEN GSCINTEN",
    0x21: "GSCCNTR:16",
    0x23: "-:3 GSCMUL:5",
    0x24: "GSCDIV:8",
    0x25: "GSCMAX:16",
    0x27: "PHICHKSEL -:4 PHIMAXEN PHIPOL PHIINTEN",
    0x28: "PHICNTR:16",
    0x2A: "-:3 PHIMUL:5",
    0x2B: "PHIMAX:16",
    0x2D: "GINT_PLUS_1EN GINTEN ALTEN OVRFLOZEN OVRFLOEN PWMGLBLEN PWMDIRECT PWMEN",
    0x2E: "-:4 EXTALTEN PHOVRFLOZEN PHOVRFLOEN PHADLYEN",
    0x2F: "GINT:8",
    0x30: "ALTGINT:8",
    0x31: "ISTR:8",
    0x32: "PHIMAXERRCNT:3 PHIMAX1FLT PHISIGFLT GSCSIGFLT PHICNTRFLT GINTMULERR",
    0x33: "PHICNTRMAX -:2 PHIPCNT:5",
    0x34: "-:3 GSCPCNT:13",
    0x40: "FBOSET:2 -:2 PHDLY:12",
    0x60: "-:4 PWM:12",
    0x80: "-:4 ALTPHDLY:12",
    0xA0: "-:4 ALTPWM:12",
    0xC0: "- E2ADDR:7",
    0xC1: "E2BUSY BLDACT E2ERR -:2 RWCTRL:3",
}
BIT_PER_STRING = ("STREN", "FEN", "OC", "SC")
PAIR_PER_STRING = ("FBOSET", "PHDLY", "PWM", "ALTPHDLY", "ALTPWM")


class Field(NamedTuple):
    """Some bits of the `size` bytes at `address`."""

    address: int
    size: int
    lsb: int
    width: int

    @property
    def addresses(self) -> range:
        return range(self.address, self.address + self.size)

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.lsb

    def of_string(self, string: int) -> "Field":
        """Return the like of string 0's field for another string."""
        return self._replace(address=self.address + 2 * string)

    def get(self, image: bytes | bytearray) -> int:
        """Return this field's value in an image of the map."""
        return (self._whole(image) & self.mask) >> self.lsb

    def put(self, image: bytearray, value: int) -> None:
        """Set this field in an image of the map."""
        if value >> self.width:
            raise ValueError(f"{value} does not fit in {self.width} bits")
        whole = self._whole(image) & ~self.mask | value << self.lsb
        image[self.address : self.addresses.stop] = whole.to_bytes(self.size, "little")

    def _whole(self, image: bytes | bytearray) -> int:
        return int.from_bytes(image[self.address : self.addresses.stop], "little")


def _fields() -> Iterator[tuple[str, Field]]:
    for address, row in _PRINTED.items():
        cells = [cell.partition(":") for cell in row.split()]
        widths = [int(width or 1) for _, _, width in cells]
        for index, (name, _, _) in enumerate(cells):
            if name != "-":
                yield (
                    name,
                    Field(address, sum(widths) // 8, sum(widths[index + 1 :]), widths[index]),
                )


FIELDS = dict(_fields())


def shows(*names: str) -> Callable[[T], T]:
    """Claim that a test shows the effect of these fields at a pin or in a status bit."""

    def claim(body: T) -> T:
        vars(body)["shows"] = names
        return body

    return claim
