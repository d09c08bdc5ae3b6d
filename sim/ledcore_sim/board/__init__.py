"""The analog world around one or more cores: supplies, LED strings, comparators and FBI/FBO chains.

It needs no engine and no scenario. Times are whole picoseconds; the rest is in volts, amperes,
ohms and degrees Celsius. There is no time step: voltages have closed forms, and the moments at
which comparators switch are worked out ahead.

    board = Board(
        supplies=[Supply(strings=(0, 1, 2, 3), v_max=40.53, r_top=33.6e3, settling=2 * US)],
        strings={n: LedString(leds=10, vf=vf) for n, vf in enumerate([3.5, 3.6, 3.7, 3.55])},
    )
    board.advance(now)           # time only goes forward; everything else acts at `board.now`
    board.drive(core_outputs)    # gate, foldback, istr, fbo1, fbo2; other keys are ignored
    board.inputs()               # sink_error, drain_high, fbi1, fbi2, fbi_grounded, temp_*
    board.next_change()          # when `inputs()` may next change by itself, or None
    board.open(2)
    board.short(0, leds=3)
    board.repair(2)
    board.heat_die(140)
    board.voltage(supply=0)

After any call that changes the board, read `inputs()` and `next_change()` again.

Strings are numbered through the devices: with four to a device, string 5 is string 1 of device 1.
A string left out of `strings` is tied off as the pin table says, so both its comparators are low.
The drain of a dark string is high, unless the string is open.

With `front_end=MSL216X` or `MSL3085` a device takes 16 numbers, of which the MSL3085 has 0, 2, 4,
6, 9, 11, 12 and 14, and its `addr` is its index. Any string can be on any supply; the host must
write FBOSET to match `board.chains`.
"""

from .board import Board
from .components import MSL204X, MSL216X, MSL3085, FrontEnd, LedString, Supply

__all__ = ["MSL204X", "MSL216X", "MSL3085", "Board", "FrontEnd", "LedString", "Supply"]
