"""The MSL2041's and MSL2042's registers, typed from Tables 8-1 to 8-13."""

from ledcore.parts.msl204x.options import Options

BROADCAST_ID = 0x42  # 9.8

DEFAULTS = {
    "STRINGEN": 0x0F,
    "CONFIG": 0x4E,
    "FLTMASK": 0x0F,
    "ISTR": 0x7F,
    "RESERVED": 0x04,
    "FBOCTRL": 0x12,
}
WRITABLE_BITS = {"STRINGEN": 0x0F, "CONFIG": 0xCF, "FLTMASK": 0x0F, "ISTR": 0xFF, "FBOCTRL": 0xF3}

# CONFIG
SLEEP = 0x01
FBOEN = 0x02
STROCFEN = 0x04
STRSCFEN = 0x08
I2CTOEN = 0x40
FLDBKEN = 0x80

# FLTSTATUS
FLTBDRV = 0x01
STROCFLT = 0x04
STRSCFLT = 0x08

# FBOCTRL; the step sizes are listed by the value of their fields
ICHKDIS = 0x01
ACALEN = 0x02
UPSTEP_SHIFT, UPSTEPS = 4, (3, 1, 2, 4)
DOWNSTEP_SHIFT, DOWNSTEPS = 6, (1, 2, 3, 4)

# FBISTAT
FBIGNDSTAT_SHIFT = 4


def register_addresses(options: Options) -> dict[str, int]:
    """Return the address of each register by its name."""
    first, second = ("OCSTAT", "SCSTAT") if options.status_order == "text" else ("SCSTAT", "OCSTAT")
    return {
        "STRINGEN": 0x00,
        "CONFIG": 0x02,
        "FLTSTATUS": 0x03,
        "FLTMASK": 0x08,
        first: 0x09,
        second: 0x0A,
        "ISTR": 0x0E,
        "RESERVED": 0x10,
        "FBOCTRL": 0x11,
        "FBODAC1": 0x14,
        "FBODAC2": 0x15,
        "FBISTAT": 0x18,
    }
