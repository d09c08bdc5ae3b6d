"""Plays a script to a proof's netlist in Icarus Verilog. YoWASP's Yosys has no simulator."""

import re

from .monitor import TOP, Check, Monitor
from .script import Script

CLOCK_NS = 10


def time_of(clock: int) -> str:
    """Return where a clock starts in the trace, whose time scale is not the core's."""
    return f"{clock * CLOCK_NS} ns"


def stimulus(monitor: Monitor, script: Script) -> str:
    """Return a line of bits for each clock."""
    inputs = monitor.inputs.items()
    return "".join(
        "".join(f"{levels.get(name, 0):0{len(signal)}b}" for name, signal in inputs) + "\n"
        for levels in script.clocks
    )


def bench(monitor: Monitor, netlist: str, *, clocks: int, trace: str) -> str:
    """Return Verilog that plays script.txt to `netlist`, and prints `events` when it changes."""
    inputs = monitor.inputs
    named = re.findall(r"(?m)^  (?:wire|reg) (?:\[\d+:0\] )?(?!past)([a-z]\w*)(?: = .*)?;", netlist)
    return f"""\
`timescale 1ns / 1ns
module script;
  reg clk = 0;
  {" ".join(f"reg [{len(signal) - 1}:0] {name};" for name, signal in inputs.items())}
  reg [{sum(map(len, inputs.values())) - 1}:0] lines [0:{clocks - 1}];
  wire [{len(monitor.checks) - 1}:0] events;
  reg [{len(monitor.checks) - 1}:0] before = 0;
  integer n;
  {TOP} {TOP}({", ".join(f".{name}({name})" for name in ("clk", "events", *inputs))});
  initial begin
    $readmemb("script.txt", lines);
    $dumpfile("{trace}");
    $dumpvars(0, {", ".join(f"{TOP}.{name}" for name in named)});
    for (n = 0; n < {clocks}; n = n + 1) begin
      {{{", ".join(inputs)}}} <= lines[n];
      #{CLOCK_NS // 2} clk = 0;
      if (events !== before) $display("clock %0d: %b", n, events);
      before = events;
      #{CLOCK_NS // 2} clk = 1;
    end
    $display("played");
  end
endmodule

// What clk2fflogic makes of flip-flops that have another clock.
module \\$ff #(parameter WIDTH = 1) (input [WIDTH-1:0] D, output reg [WIDTH-1:0] Q);
  always @(posedge script.clk) Q <= D;
endmodule
"""


def first_events(monitor: Monitor, output: str) -> dict[Check, int]:
    """Return the first clock in which each cover happens, and each other check is 0 or X."""
    first: dict[Check, int] = {}
    for clock, bits in re.findall(r"clock (\d+): (\w+)", output):
        for check, bit in zip(monitor.checks.values(), reversed(bits), strict=True):
            if bit == "1" or (bit != "0" and check.kind != "cover"):
                first.setdefault(check, int(clock))
    return first
