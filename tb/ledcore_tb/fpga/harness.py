"""The Verilog around a wrapper under test: an oscillator, PLLs, and what is on each pad."""

from ledcore.fpga.pads import Kind, pads_of
from ledcore.fpga.pinout import Pinout
from ledcore.fpga.wrapper import OSCILLATOR
from ledcore.fpga.wrapper import TOP as WRAPPER

from ..harness import TOP, clock_period

# The ratios are those of Lattice's PLL guides. A bench says when a PLL runs and when it is locked.
_PLLS = f"""
module pll_model #(parameter TIMES = 1, OVER = 1) (input in, output reg out = 0, output lock);
  time last = 0, period = 0;
  always @(posedge in) begin
    if (last) period = $time - last;
    last = $time;
  end
  always begin
    wait (period && {TOP}.pll_running);
    #(period * OVER / TIMES / 2) out = 1;
    #(period * OVER / TIMES - period * OVER / TIMES / 2) out = 0;
  end
  assign lock = {TOP}.pll_locked;
endmodule

`define ICE40_PLL(name, in) \\
  module name #(parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0) \\
    (input in, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK); \\
    pll_model #(DIVF + 1, (DIVR + 1) << DIVQ) model (in & RESETB & ~BYPASS, PLLOUTGLOBAL, LOCK); \\
  endmodule
`ICE40_PLL(SB_PLL40_CORE, REFERENCECLK)
`ICE40_PLL(SB_PLL40_PAD, PACKAGEPIN)

module EHXPLLL #(parameter FEEDBK_PATH = "", CLKI_DIV = 1, CLKFB_DIV = 1,
    CLKOP_ENABLE = "", CLKOP_DIV = 8, CLKOP_CPHASE = 0, OUTDIVIDER_MUXA = "",
    CLKOS_ENABLE = "", CLKOS_DIV = 8, CLKOS_CPHASE = 0, OUTDIVIDER_MUXB = "")
  (input CLKI, CLKFB, RST, STDBY, ENCLKOP, PLLWAKESYNC, PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP,
    PHASELOADREG, output CLKOP, CLKOS, LOCK);
  pll_model #(CLKFB_DIV * CLKOP_DIV, CLKI_DIV * CLKOS_DIV)
    model (CLKI & ~RST & ~STDBY, CLKOS, LOCK);
endmodule
"""


def harness(pinout: Pinout) -> str:
    """Return the top level. Pads are wires by their names, and `host_NAME` is what drives one.

    The host pulls an open-drain line hard low or weakly high, and a three-state one weakly.
    """
    lines = [
        "`timescale 1ps/1ps",
        f"module {TOP};",
        "  reg oscillator = 0, pll_running = 0, pll_locked = 0, ground = 0;",
        f"  always #{clock_period(pinout.board.oscillator) // 2} oscillator = ~oscillator;",
        "  reg scl_spike = 0, sda_spike = 0, bus_switch = 0;  // The bus drivers set these.",
    ]
    strengths = {Kind.INPUT: "", Kind.OPEN_DRAIN: "(strong0, weak1)"}
    for pads in pads_of(pinout.core):
        lines.append(f"  wire [{pads.width - 1}:0] {pads.name};")
        if pads.i or pads.oe:
            strength = strengths.get(pads.kind, "(weak0, weak1)")
            lines.append(f"  reg [{pads.width - 1}:0] host_{pads.name} = 0;")
            lines.append(f"  assign {strength} {pads.name} = host_{pads.name};")
    connections = [f".{OSCILLATOR}(oscillator)"]
    for pads, bit, place in pinout:
        if place in pinout.board.pins:
            connections.append(f".{pads.net(bit)}({pads.label(bit)})")
        elif not (pads.i or pads.oe):
            lines.append(f"  assign {pads.label(bit)} = ground;")
    lines += [f"  {WRAPPER} fpga ({', '.join(connections)});", "endmodule"]
    return "\n".join(lines).replace("[0:0] ", "") + _PLLS
