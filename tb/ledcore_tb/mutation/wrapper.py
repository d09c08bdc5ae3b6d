"""Verilog with a part's ports around a core that has faults, one of which is chosen at run time."""

from collections.abc import Mapping, Sequence

from ledcore.parts.core import Core, Port

INNER = "inner"
FAULT_BITS = 16
STIMULUS = "stimulus.txt"


def recorded_ports(core: type[Core]) -> list[Port]:
    """Return the inputs in `STIMULUS`, from each line's last bit backwards."""
    return [port for port in core.ports() if port.direction == "in" and port.name != "clk"]


def wrapper(
    core: type[Core], body: Sequence[str], connections: Mapping[str, str], fixed: int | None
) -> str:
    """Return a module named for the part, with `INNER` in it. `body` may use `fault`.

    That is `fixed`, or else what a trial writes to `chosen`. A trial that chooses no fault
    records the inputs: a line of `STIMULUS` is a count of clocks and the inputs from then on.
    """
    ports = core.ports()
    pins = {port.name: port.name for port in ports} | dict(connections)
    lines = [
        f"module {core.part}({', '.join(port.name for port in ports)});",
        *(f"  {port.direction}put [{port.width - 1}:0] {port.name};" for port in ports),
        f"  reg [{FAULT_BITS - 1}:0] fault = {fixed or 0};",
        *body,
        f"  {INNER} core ({', '.join(f'.{pin}({wire})' for pin, wire in pins.items())});",
        *(_selector(core) if fixed is None else ()),
        "endmodule",
    ]
    return "\n".join(lines) + "\n"


def _selector(core: type[Core]) -> list[str]:
    ports = recorded_ports(core)
    inputs = "{" + ", ".join(port.name for port in reversed(ports)) + "}"
    note = '$fdisplay(file, "%0d %b", clocks, {})'
    return [
        # Verilator would work out whatever depends on a public signal at every step.
        f"  reg [{FAULT_BITS - 1}:0] chosen /*verilator public_flat_rw*/;",
        "  reg recording /*verilator public_flat_rw*/;",
        f"  reg [{sum(port.width for port in ports) - 1}:0] last = 0;",
        "  integer clocks = 0, file = 0;",
        "  always @(posedge clk) begin",
        "    fault <= chosen;",
        "    if (recording) begin",
        f'      if (clocks == 0) file = $fopen("{STIMULUS}", "w");',
        f"      if (clocks == 0 || last != {inputs}) {note.format(inputs)};",
        f"      last = {inputs};",
        "      clocks = clocks + 1;",
        "    end",
        "  end",
        f"  final if (recording) begin {note.format('last')}; $fclose(file); end",
    ]
