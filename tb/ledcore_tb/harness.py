"""The Verilog around a core under test: a clock, a register for each input, and the bus.

It holds two cores, `dut0` and `dut1`. The second has no clock until a test powers it.
"""

from ledcore.parts.core import Core, Port
from ledcore_sim.timescale import SECOND

TOP = "ledcore_harness"
DEVICES = 2
HOST_LINES = {"scl_i": "host_scl", "sda_i": "host_sda"}  # Inputs that come through the bus.
# The clock's edges keep off round times, where a race with an input would favour one simulator.
CLOCK_OFFSET = 137
_VISIBLE = "/*verilator public_flat_rw*/"


def clock_period(clock: float) -> int:
    """Return the period, in picoseconds, at which the harness runs a clock of `clock` hertz."""
    return round(SECOND / clock)


def driven_ports(core: type[Core]) -> list[Port]:
    """Return the inputs that a bench sets directly."""
    skipped = ("clk", *HOST_LINES)
    return [port for port in core.ports() if port.direction == "in" and port.name not in skipped]


def output_ports(core: type[Core]) -> list[Port]:
    """Return the outputs, in their order in `dutN_outputs` from bit 0 up."""
    return [port for port in core.ports() if port.direction == "out"]


def harness(core: type[Core], module: str, clock: float) -> str:
    """Return the top level for `module`, which has the ports of `core`."""
    period = clock_period(clock)
    lines = [
        "`timescale 1ps/1ps",
        f"module {TOP};",
        "  reg dut0_clk = 0, dut1_clk = 0;",
        _register("dut1_powered", 1, 0),
        f"  initial #{CLOCK_OFFSET} forever begin",
        f"    #{period // 2} dut0_clk = 1; dut1_clk = dut1_powered;",
        f"    #{period - period // 2} dut0_clk = 0; dut1_clk = 0;",
        "  end",
    ]
    for device in range(DEVICES):
        lines += _socket(core, module, f"dut{device}")
    if any(port.name in HOST_LINES for port in core.ports()):
        lines += _i2c_bus()
    return "\n".join([*lines, "endmodule", ""])


def _register(name: str, width: int, value: int) -> str:
    return f"  reg [{width - 1}:0] {name} {_VISIBLE} = {value};".replace("[0:0] ", "")


def _socket(core: type[Core], module: str, dut: str) -> list[str]:
    driven, outputs = driven_ports(core), output_ports(core)
    wires = [port for port in core.ports()[1:] if port not in driven]
    packed = ", ".join(f"{dut}_{port.name}" for port in reversed(outputs))
    width = sum(port.width for port in outputs)
    connections = ", ".join(f".{port.name}({dut}_{port.name})" for port in core.ports())
    return [
        *(_register(f"{dut}_{p.name}", p.width, int(p.name == "rst")) for p in driven),
        *(f"  wire [{port.width - 1}:0] {dut}_{port.name};" for port in wires),
        f"  wire [{width - 1}:0] {dut}_outputs {_VISIBLE} = {{{packed}}};",
        f"  {module} {dut} ({connections});",
    ]


def _i2c_bus() -> list[str]:
    """Open-drain lines, a switch with a bit for each core (9.5), and noise at the cores' pins."""
    pulls = " | ".join(f"bus_switch[{n}] & dut{n}_sda_oe" for n in range(DEVICES))
    lines = [
        *(_register(name, 1, 1) for name in HOST_LINES.values()),
        *(_register(name, 1, 0) for name in ("scl_spike", "sda_spike")),
        _register("bus_switch", DEVICES, 1),
        f"  wire scl {_VISIBLE} = host_scl;",
        f"  wire sda {_VISIBLE} = host_sda & ~({pulls});",
    ]
    for n in range(DEVICES):
        lines += [
            f"  assign dut{n}_scl_i = bus_switch[{n}] ? scl ^ scl_spike : 1'b1;",
            f"  assign dut{n}_sda_i = bus_switch[{n}] ? sda ^ sda_spike : ~dut{n}_sda_oe;",
        ]
    return lines
