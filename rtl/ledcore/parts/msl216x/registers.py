"""The register map of the MSL2160 and MSL2161 (Tables 4 and 5) and the MSL3085 (Tables 2 and 3).

A value of two bytes is two registers, named after it with `_L` and `_H`; so are its fields.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from amaranth import Cat

from ...blocks.register_file import RegisterFile
from ...errors import either
from ...regmap import HIGH, LOW, Access, Field, Register, RegisterMap
from . import assumed
from .layout import Layout

RW, RO, RC = Access.READ_WRITE, Access.READ_ONLY, Access.READ_CLEARS

# Where the tables of one word a string start.
STRSET, PWM, ALTSTRSET, ALTPWM, TABLES_END = 0x40, 0x60, 0x80, 0xA0, 0xC0
EEPROM_BYTES = 128

_FROM_NAME = "the meaning, from the name"
_OTHER_CODES = "every code but the default"


def register_map(layout: Layout) -> RegisterMap:
    """Return the map of a part with these strings and optimizers."""
    return RegisterMap(
        *_faults(layout), *_optimizers(layout), *_time_base(), *_dimming(layout), *_eeprom()
    )


def word(registers: RegisterFile, name: str) -> Cat:
    """Return both bytes of the field `name`."""
    return Cat(getattr(registers, name + LOW), getattr(registers, name + HIGH))


def _bit(name: str, lsb: int, access: Access, text: str, reset: int = 0, guess: str = "") -> Field:
    return Field(name, lsb, 1, access, text, reset, guess)


def _byte(address: int, name: str, access: Access, text: str, reset: int = 0) -> Register:
    return Register(address, name, (Field(name, 0, 8, access, text, reset),))


def _pair(address: int, name: str, value: Field, *above: Field) -> Iterator[Register]:
    low = replace(value, name=value.name + LOW, width=8, reset=value.reset & 0xFF)
    high = replace(value, name=value.name + HIGH, width=value.width - 8, reset=value.reset >> 8)
    yield Register(address, name + LOW, (replace(low, description=f"{low.description}: low byte"),))
    yield Register(address + 1, name + HIGH, (*above, replace(high, description="its high bits")))


def _bit_a_string(layout: Layout, address: int, name: str, each: Field) -> Iterator[Register]:
    for half in 0, 1:
        fields = (
            replace(each, name=each.name.format(n), lsb=n % 8, description=text)
            for n in reversed(layout.strings)
            if n // 8 == half
            for text in [each.description.format(n)]
        )
        yield Register(address + half, f"{name}{half}", tuple(fields))


def _codes(sizes: Sequence[int]) -> str:
    return either([str(size) for size in sizes])


# fmt: off
def _faults(layout: Layout) -> Iterator[Register]:
    yield from _bit_a_string(layout, 0x00, "STRINGEN", _bit(
        "STR{}EN", 0, RW, "1 lets string {} light and its optimizer watch it", 1))
    yield Register(0x02, "CONFIG", (
        _bit("SLEEP", 7, RW, "1 turns the strings off and ramps the codes to 0"),
        _bit("FLDBKEN", 3, RW, "1 folds the current of a suspect string back", 1),
        Field("STRSCDLY", 0, 3, RW, "a short is verified after 8 µs × 2^code", 5, _OTHER_CODES),
    ))
    yield Register(0x03, "FLTEN", (
        _bit("I2CTOEN", 5, RW, "1 enables the I2C bus timeout", 1),
        _bit("PHIMAXFEN", 4, RW, "1 makes a loss of PHI a fault, with the strings off"),
        _bit("GSCMAXFEN", 3, RW, "1 makes a loss of GSC a fault, with the strings off"),
        _bit("STRSCFEN", 2, RW, "1 enables short detection", 1),
        _bit("STROCFEN", 1, RW, "1 enables open detection", 1),
        _bit("FBOOCFEN", 0, RW, "1 enables the detection of an open FBO", 1),
    ))
    yield from _bit_a_string(layout, 0x04, "FLTMASK", _bit(
        "FEN{}", 0, RW, "0 stops fault detection for string {}", 1))
    yield Register(0x06, "FLTSTATUS", (
        _bit("FLTBDRV", 7, RO, "this device is pulling FLTB low"),
        _bit("PHIMAXFLT", 4, RC, "PHI was lost, with PHIMAXFEN set", 0, _FROM_NAME),
        _bit("GSCMAXFLT", 3, RC, "GSC was lost, with GSCMAXFEN set", 0, _FROM_NAME),
        _bit("STRSCFLT", 2, RO, "a bit of SCSTAT is set"),
        _bit("STROCFLT", 1, RO, "a bit of OCSTAT is set"),
        _bit("FBOOCFLT", 0, RC, "an FBOnOC is set; reading this clears them", 0, "how it clears"),
    ))
    yield from _bit_a_string(layout, 0x07, "OCSTAT", _bit(
        "OC{}", 0, RC, "string {} was found open, and stays off until this is read"))
    yield from _bit_a_string(layout, 0x09, "SCSTAT", _bit(
        "SC{}", 0, RC, "string {} was found shorted, and stays off until this is read"))


def _optimizers(layout: Layout) -> Iterator[Register]:
    numbers = range(layout.optimizers, 0, -1)
    yield Register(0x10, "FBOCTRL0", (
        Field("HDRMSTEP", 6, 2, RW,
              f"0 to 3 back off by {_codes(assumed.HDRMSTEP_SIZES)} codes", 1, _OTHER_CODES),
        Field("RECALDLY", 4, 2, RW, "recalibrate every 1 s × 2^code", 0, _OTHER_CODES),
        Field("SETTLE", 2, 2, RW, "hold each step for 1 ms × 2^code", 2, _OTHER_CODES),
        Field("IERRCONF", 0, 2, RW, "blank the comparators for 1 µs × 2^code", 1, _OTHER_CODES),
    ))
    yield Register(0x11, "FBOCTRL1", (
        Field("INCRSTEP", 6, 2, RW,
              f"0 to 3 lower the supply by {_codes(assumed.INCRSTEP_SIZES)} codes a step",
              0, _OTHER_CODES),
        Field("DECRSTEP", 4, 2, RW,
              f"0 to 3 raise the supply by {_codes(assumed.DECRSTEP_SIZES)} codes a step",
              1, _OTHER_CODES),
        _bit("INITPWM", 3, RW, "0 forces 100 % duty in a first calibration", 1, _OTHER_CODES),
        _bit("ACAL100", 2, RW, "1 forces 100 % duty in a recalibration", 0, _OTHER_CODES),
        _bit("ACALEN", 1, RW, "1 enables recalibration", 1),
        _bit("ICHKDIS", 0, RW, "1 ramps the codes to 255 and stops open detection",
             0, _OTHER_CODES),
    ))
    yield Register(0x12, "FBOCTRL2", (
        *(_bit(f"FBO{n}OCEN", n, RW, f"1 lets FBO{n} be found open", int(n <= layout.fbo_checked))
          for n in numbers),
        _bit("FBOEN", 0, RW, "1 runs the optimizers; 0 ramps their codes to 0", 1),
    ))
    for n in numbers:
        yield _byte(0x12 + n, f"FBODAC{n}", RO, f"optimizer {n}'s own code")
    yield Register(0x16, "FBOSTATUS", (
        *(_bit(f"FBO{n}OC", 4 + n, RO, f"optimizer {n} reached 255 with no error", 0, _FROM_NAME)
          for n in numbers),
        *(_bit(f"FBO{n}ACT", 1 + n, RO, f"optimizer {n} is enabled and has strings", 0, _FROM_NAME)
          for n in numbers),
        _bit("FBOCAL", 1, RO, "an optimizer is searching in a recalibration", 0, _FROM_NAME),
        _bit("FBOINITCAL", 0, RO, "an optimizer is searching for the first time", 0, _FROM_NAME),
    ))


def _time_base() -> Iterator[Register]:
    yield Register(0x0F, "OSCFREQ", (
        Field("OSCFREQ", 0, 3, RW, "the oscillator runs at 16 + code MHz", 4, _OTHER_CODES),
    ))
    yield Register(0x20, "GSCCTRL", (
        _bit("GSCCHKSEL", 7, RW, "GSCMAX watches the ticks (0) or the source (1)", 0, _OTHER_CODES),
        _bit("GSCMAXEN", 3, RW, "1 enables the detection of lost GSC"),
        _bit("GSCPOL", 2, RW, "0 takes falling edges of GSC, 1 rising"),
        _bit("GSCPHISYNCEN", 1, RW, "1 restarts GSC generation at each PHI edge", 0, _OTHER_CODES),
        _bit("GSCINTEN", 0, RW, "1 generates GSC inside and drives the pin"),
    ))
    yield from _pair(0x21, "GSCCNTR", Field(
        "GSCCNTR", 0, 16, RW, "internal GSC has a period of value + 1 cycles", 80))
    yield Register(0x23, "GSCMUL", (Field("GSCMUL", 0, 5, RW, "multiplies GSC by value + 1", 3),))
    yield _byte(0x24, "GSCDIV", RW, "then divides it by value + 1")
    yield from _pair(0x25, "GSCMAX", Field(
        "GSCMAX", 0, 16, RW, "most cycles that may pass without GSC", 174))
    yield Register(0x27, "PHICTRL", (
        _bit("PHICHKSEL", 7, RW, "PHIMAX watches the ticks (0) or the source (1)", 0, _OTHER_CODES),
        _bit("PHIMAXEN", 2, RW, "1 enables the detection of lost PHI"),
        _bit("PHIPOL", 1, RW, "0 takes falling edges of PHI, 1 rising"),
        _bit("PHIINTEN", 0, RW, "1 generates PHI inside and drives the pin"),
    ))
    yield from _pair(0x28, "PHICNTR", Field(
        "PHICNTR", 0, 16, RW, "internal PHI has a period of 8 × (value + 1) cycles", 10416))
    yield Register(0x2A, "PHIMUL", (Field("PHIMUL", 0, 5, RW, "multiplies PHI by value + 1"),))
    yield from _pair(0x2B, "PHIMAX", Field(
        "PHIMAX", 0, 16, RW, "most GSC ticks that may pass without PHI", 4148))
    yield Register(0x32, "PWMSTATUS", (
        Field("PHIMAXERRCNT", 5, 3, RC, "losses of PHI, up to 7", 0, _FROM_NAME),
        _bit("PHIMAX1FLT", 4, RO, "PHIMAXERRCNT is not 0", 0, _FROM_NAME),
        _bit("PHISIGFLT", 3, RO, "PHI is lost now", 0, _FROM_NAME),
        _bit("GSCSIGFLT", 2, RO, "GSC is lost now", 0, _FROM_NAME),
        _bit("PHICNTRFLT", 1, RC, "PHICNTRMAX has been set", 0, _FROM_NAME),
        _bit("GINTMULERR", 0, RC, "a scaled width was limited to 4095", 0, _FROM_NAME),
    ))
    yield Register(0x33, "PHIPCNT", (
        _bit("PHICNTRMAX", 7, RO, "PHI's period is too long to measure", 0, _FROM_NAME),
        Field("PHIPCNT", 0, 5, RO, "number of the latest PHI tick; 0 at the edge", 0, _FROM_NAME),
    ))
    yield from _pair(0x34, "GSCPCNT", Field(
        "GSCPCNT", 0, 13, RO, "GSC ticks in the last whole frame", 0, _FROM_NAME))


def _dimming(layout: Layout) -> Iterator[Register]:
    frame_zero = "which frame is frame zero"
    yield Register(0x2D, "PWMCTRL0", (
        _bit("GINTPLUS1EN", 7, RW, "GINT+1EN: 1 adds 1 to GINT and ALTGINT", 1),
        _bit("GINTEN", 6, RW, "1 scales every width by the global intensity"),
        _bit("ALTEN", 5, RW, "1 selects the alternate delays, widths and intensity"),
        _bit("OVRFLOZEN", 4, RW, "1 lets an on-time run into frame zero", 1, frame_zero),
        _bit("OVRFLOEN", 3, RW, "1 lets an on-time run into the next frame", 1),
        _bit("PWMGLBLEN", 2, RW, "1 turns the strings off while pwm is low"),
        _bit("PWMDIRECT", 1, RW, "1 makes the strings follow pwm"),
        _bit("PWMEN", 0, RW, "0 turns all strings off", 1),
    ))
    yield Register(0x2E, "PWMCTRL1", (
        _bit("EXTALTEN", 3, RW, "1 selects the alternate set while pwm is high", 0, "the polarity"),
        _bit("PHOVRFLOZEN", 2, RW, "1 carries a late turn-on into frame zero", 1, frame_zero),
        _bit("PHOVRFLOEN", 1, RW, "1 carries a late turn-on into the next frame", 1),
        _bit("PHADLYEN", 0, RW, "1 enables the phase delays", 1),
    ))
    yield _byte(0x2F, "GINT", RW, "global intensity in 255ths", 0x7F)
    yield _byte(0x30, "ALTGINT", RW, "alternate global intensity in 255ths", 0x5F)
    yield _byte(0x31, "ISTR", RW, "string current in 255ths of full scale", 0x7F)
    for n in layout.strings:
        delay = Field(f"PHDLY{n}", 0, 12, RW, f"string {n}'s delay in GSC ticks")
        width = Field(f"PWM{n}", 0, 12, RW, f"string {n}'s width in GSC ticks", 512)
        yield from _pair(STRSET + 2 * n, f"STR{n}SET", delay, Field(
            f"FBOSET{n}", 6, 2, RW, f"string {n}'s optimizer; 0 is none", 1, _OTHER_CODES))
        yield from _pair(PWM + 2 * n, f"PWM{n}", width)
        yield from _pair(ALTSTRSET + 2 * n, f"ALTSTR{n}SET", _alternate(delay))
        yield from _pair(ALTPWM + 2 * n, f"ALTPWM{n}", _alternate(width))


def _alternate(field: Field) -> Field:
    return replace(field, name=f"ALT{field.name}", description=f"alternate for {field.name}")


def _eeprom() -> Iterator[Register]:
    commands = f"{assumed.STORE} stores, {assumed.LOAD} loads, {assumed.END_CYCLE} ends the cycle"
    yield Register(0xC0, "E2ADDR", (Field("E2ADDR", 0, 7, RW, "the register to store or load"),))
    yield Register(0xC1, "E2CTRLSTA", (
        _bit("E2BUSY", 7, RO, "a store is under way", 0, _FROM_NAME),
        _bit("BLDACT", 6, RO, "the boot load is under way", 0, _FROM_NAME),
        _bit("E2ERR", 5, RO, "the last command was refused", 0, _FROM_NAME),
        Field("RWCTRL", 0, 3, RW, commands, 0, _OTHER_CODES),
    ))
# fmt: on
