"""The Verilog around a core under test: a clock, a register for each input, and the bus.

Its cores are `dut0`, `dut1` and so on. Only the first has a clock until a test powers more.
"""

from ledcore.parts.core import Core, Port
from ledcore_sim.timescale import SECOND

TOP = "ledcore_harness"
DEVICES = 2
I2C_LINES = {"scl_i": "host_scl", "sda_i": "host_sda"}
SPI_LINES = {"sck": "host_sck", "mosi": "host_mosi", "csb": "host_csb"}
HOST_LINES = I2C_LINES | SPI_LINES  # Inputs that come through the bus.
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


def harness(core: type[Core], module: str, clock: float, devices: int = DEVICES) -> str:
    """Return the top level for `module`, which has the ports of `core`."""
    period, cores = clock_period(clock), range(devices)
    lines = [
        "`timescale 1ps/1ps",
        f"module {TOP};",
        *(f"  reg dut{n}_clk = 0;" for n in cores),
        _register("last_powered", devices.bit_length(), 0),
        f"  initial #{CLOCK_OFFSET} forever begin",
        f"    #{period // 2} dut0_clk = 1;",
        *(f"    dut{n}_clk = last_powered >= {n};" for n in cores[1:]),
        f"    #{period - period // 2} dut0_clk = 0;",
        *(f"    dut{n}_clk = 0;" for n in cores[1:]),
        "  end",
    ]
    for device in cores:
        lines += _socket(core, module, f"dut{device}")
    if any(port.name in I2C_LINES for port in core.ports()):
        lines += _i2c_bus(devices)
    if any(port.name in SPI_LINES for port in core.ports()):
        lines += _spi_bus(devices)
    return "\n".join([*lines, "endmodule", ""])


def for_coverage(top: str) -> str:
    """Return a top level that Verilator's coverage leaves out, and that starts the count afresh.

    Otherwise settling from random values, and every bit that starts at 1, would count as activity.
    """
    restart = '  initial #1 $c("Verilated::threadContextp()->coveragep()->zero();");\nendmodule'
    top = top.replace("endmodule", restart)
    return f"/*verilator coverage_off*/\n{top}/*verilator coverage_on*/\n"


def _register(name: str, width: int, value: int) -> str:
    return f"  reg [{width - 1}:0] {name} {_VISIBLE} = {value};".replace("[0:0] ", "")


def _switch(devices: int) -> str:
    return f"  reg [{devices - 1}:0] bus_switch {_VISIBLE} = 1;"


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


def _i2c_bus(devices: int) -> list[str]:
    """Open-drain lines, a switch with a bit for each core (9.5), and noise at the cores' pins."""
    pulls = " | ".join(f"bus_switch[{n}] & dut{n}_sda_oe" for n in range(devices))
    lines = [
        *(_register(name, 1, 1) for name in I2C_LINES.values()),
        *(_register(name, 1, 0) for name in ("scl_spike", "sda_spike")),
        _switch(devices),
        f"  wire scl {_VISIBLE} = host_scl;",
        f"  wire sda {_VISIBLE} = host_sda & ~({pulls});",
    ]
    for n in range(devices):
        lines += [
            f"  assign dut{n}_scl_i = bus_switch[{n}] ? scl ^ scl_spike : 1'b1;",
            f"  assign dut{n}_sda_i = bus_switch[{n}] ? sda ^ sda_spike : ~dut{n}_sda_oe;",
        ]
    return lines


def _spi_bus(devices: int) -> list[str]:
    """One chip select, a switch with a bit for each core, and a pull-up on MISO."""
    cores = range(devices)
    pulls = " | ".join(f"bus_switch[{n}] & dut{n}_miso_oe & ~dut{n}_miso" for n in cores)
    lines = [
        *(_register(name, 1, int(port == "csb")) for port, name in SPI_LINES.items()),
        _switch(devices),
        f"  wire miso {_VISIBLE} = ~({pulls});",
    ]
    for n in cores:
        for port, name in SPI_LINES.items():
            lines.append(f"  assign dut{n}_{port} = bus_switch[{n}] ? {name} : 1'b1;")
    return lines
