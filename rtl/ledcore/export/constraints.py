"""A core's timing constraints, in SDC."""

from ..fpga.pads import CASCADE_INPUTS
from ..parts.core import Core, Port

OTHER_CLOCKS = {"sck": 20e6}  # Ports that clock flip-flops, and their fastest rates.
STRAPS = ("addr", "fbi_grounded")
SPI_PORTS = ("sck", "mosi", "csb", "miso", "miso_oe")

# The MSL2160's timing table: 20 ns of set-up and hold, and MISO valid 20 ns after SCK falls.
_SPI = """\
# SPI. The shifter runs on sck: mosi is taken as it rises, and miso changes as it falls.
create_clock -name sck -period {sck:.3f} [get_ports {{sck}}]
set_input_delay -clock sck -max 30.000 [get_ports {{mosi csb}}]
set_input_delay -clock sck -min 20.000 [get_ports {{mosi csb}}]
set_output_delay -clock sck 5.000 [get_ports {{miso miso_oe}}]

# csb crosses into clk through the four flip-flops of spi/csb_synchroniser.
set_false_path -from [get_ports {{csb}}] -to [get_clocks {{clk}}]

# Crossings from sck to clk, in spi/shifter:
#   flip      toggles with each byte, and passes through spi/flip_synchroniser
#   data      stands still from then until it has been read
# flip must not overtake data, so these paths are bounded and not false.
set_max_delay {clk:.3f} -from [get_clocks {{sck}}] -to [get_clocks {{clk}}]
set_false_path -hold -from [get_clocks {{sck}}] -to [get_clocks {{clk}}]

# Crossings from clk to sck, in spi/shifter:
#   reply     changes after a byte has ended, and is taken as the next one ends
#   send      likewise
#   in_reset  clears the shifter at once
set_max_delay {clk:.3f} -from [get_clocks {{clk}}] -to [get_clocks {{sck}}]
set_false_path -hold -from [get_clocks {{clk}}] -to [get_clocks {{sck}}]
"""


def asynchronous_inputs(core: type[Core]) -> list[Port]:
    """Return the inputs that go straight into a synchroniser, and nowhere else."""
    return [
        port
        for port in core.pins
        if port.direction == "in"
        and port.name not in (*STRAPS, *SPI_PORTS)
        and not CASCADE_INPUTS.fullmatch(port.name)
    ]


def sdc(core: Core, module: str) -> str:
    """Return constraints for `module` as the top level."""
    period = 1e9 / core.options.clock
    pins = [port for port in core.ports()[1:] if port.name not in SPI_PORTS]
    crossing = asynchronous_inputs(type(core))
    straps = [port for port in pins if port.name in STRAPS]
    outputs = [port for port in pins if port.direction == "out"]
    timed = [port for port in pins if port not in (*crossing, *straps, *outputs)]

    def each(command: str, ports: list[Port]) -> list[str]:
        patterns = (port.name + "[*]" * (port.width > 1) for port in ports)
        return [f"{command} [get_ports {{{pattern}}}]" for pattern in patterns]

    lines = [
        f"# Timing constraints for {module} as the top level, in nanoseconds.",
        f"create_clock -name clk -period {period:.3f} [get_ports {{clk}}]",
        "",
        "# Crossings into clk. Each of these passes through two flip-flops, stage0 and stage1,",
        "# in an instance named *_synchroniser. Keep each pair together, and do not retime it.",
        *each("set_false_path -from", crossing),
        "",
        "# Synchronous to clk. A quarter of the period is left for your side.",
        *each(f"set_input_delay -clock clk {period / 4:.3f}", timed),
        *each(f"set_output_delay -clock clk {period / 4:.3f}", outputs),
    ]
    if straps:
        lines += ["", "# Straps are not synchronised: change them only while en is low."]
        lines += each("set_false_path -from", straps)
    if len(pins) < len(core.ports()[1:]):
        lines += ["", _SPI.format(clk=period, sck=1e9 / OTHER_CLOCKS["sck"]).rstrip()]
    return "\n".join([*lines, ""])
