"""The register map of the MSL2041 and MSL2042 (datasheet section 8)."""

from ...regmap import Access, Field, Register, RegisterMap

RW, RO, RC = Access.READ_WRITE, Access.READ_ONLY, Access.READ_CLEARS

BROADCAST_ID = 0x42  # 9.8
UPSTEP_SIZES = (3, 1, 2, 4)  # Table 8-11
DOWNSTEP_SIZES = (1, 2, 3, 4)


def register_map(status_order: str) -> RegisterMap:
    """Return the map, with OCSTAT and SCSTAT where option `status_order` puts them."""
    ocstat, scstat = (0x09, 0x0A) if status_order == "text" else (0x0A, 0x09)
    # fmt: off
    return RegisterMap(
        Register(0x00, "STRINGEN", (
            Field("STRnEN", 0, 4, RW, "1 lets string n light and its optimizer watch it", 0xF),
        )),
        Register(0x02, "CONFIG", (
            Field("FLDBKEN", 7, 1, RW, "1 folds a suspect string back to a tenth of its current"),
            Field("I2CTOEN", 6, 1, RW, "1 enables the bus timeout", 1),
            Field("STRSCFEN", 3, 1, RW, "1 enables short detection", 1),
            Field("STROCFEN", 2, 1, RW, "1 enables open detection", 1),
            Field("FBOEN", 1, 1, RW, "1 runs the optimizers; 0 ramps their codes to 0", 1),
            Field("SLEEP", 0, 1, RW, "1 turns the strings off and ramps the codes to 0"),
        )),
        Register(0x03, "FLTSTATUS", (
            Field("STRSCFLT", 3, 1, RO, "an unmasked string has a short"),
            Field("STROCFLT", 2, 1, RO, "an unmasked string is open"),
            Field("FLTBDRV", 0, 1, RO, "this device is pulling FLTB low"),
        )),
        Register(0x08, "FLTMASK", (
            Field("FLTMASKn", 0, 4, RW, "0 hides string n's faults from FLTSTATUS and FLTB", 0xF),
        )),
        Register(ocstat, "OCSTAT", (
            Field("OCn", 0, 4, RC, "string n was found open, and stays off until this is read"),
        )),
        Register(scstat, "SCSTAT", (
            Field("SCn", 0, 4, RC, "string n was found shorted, and stays off until this is read"),
        )),
        Register(0x0E, "ISTR", (
            Field("ISTR", 0, 8, RW, "string current in 255ths of full scale; use 5 or more", 0x7F),
        )),
        Register(0x10, "RESERVED", (
            Field("RESERVED", 0, 8, Access.CONSTANT, "the chip wants 0x04 written here", 0x04),
        )),
        Register(0x11, "FBOCTRL", (
            Field("DOWNSTEP", 6, 2, RW, "0 to 3 lower the supply by 1, 2, 3 or 4 codes a step"),
            Field("UPSTEP", 4, 2, RW, "0 to 3 raise the supply by 3, 1, 2 or 4 codes a step", 1),
            Field("ACALEN", 1, 1, RW, "1 enables recalibration", 1),
            Field("ICHKDIS", 0, 1, RW, "1 ramps the codes to 255 and stops open detection"),
        )),
        Register(0x14, "FBODAC1", (Field("FBODAC1", 0, 8, RO, "optimizer 1's own code"),)),
        Register(0x15, "FBODAC2", (Field("FBODAC2", 0, 8, RO, "optimizer 2's own code"),)),
        Register(0x18, "FBISTAT", (
            Field("FBIGNDSTAT", 4, 2, RO, "bit 4: FBI1 is grounded; bit 5: FBI2 is"),
        )),
    )
    # fmt: on
