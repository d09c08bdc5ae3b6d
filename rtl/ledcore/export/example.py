"""A module that shows how to instantiate a core."""

from ..fpga.pads import CASCADE_INPUTS, Kind, lines_of
from ..parts.core import Core


def example(core: type[Core], module: str) -> str:
    """Return `module` in a module with the chip's shared lines, and its cascade inputs grounded."""
    ports = [("input", 1, port.name, port.description) for port in core.ports()[:2]]
    wires, drivers = [], []
    nets = {port.name: port.name for port in core.ports()}
    for line in lines_of(core):
        if CASCADE_INPUTS.fullmatch(line.name):
            nets[line.name] = f"{line.width}'d0"
        elif line.name == "fbi_grounded":
            nets[line.name] = f"{line.width}'b{'1' * line.width}"
        elif line.oe is None:
            ports.append(("output" if line.o else "input", line.width, line.name, line.meaning))
            nets[line.o or line.i or ""] = line.name
        else:
            ports.append(("inout" if line.i else "output", 1, line.name, line.meaning))
            level = "1'b0" if line.kind is Kind.OPEN_DRAIN else f"{line.name}_o"
            wires += [line.oe, level] if line.o else [line.oe]
            drivers.append(f"  assign {line.name} = {line.oe} ? {level} : 1'bz;")
            nets |= {port: net for port, net in ((line.i, line.name), (line.o, level)) if port}

    declarations = []
    for number, (direction, width, name, meaning) in enumerate(ports, 1):
        bits = f"[{width - 1}:0]" if width > 1 else ""
        declarations.append(
            f"  {direction:6} {bits:6} {name + ',' * (number < len(ports)):16} // {meaning}"
        )
    lines = [
        f"// How to instantiate {module}. Copy from this file freely.",
        f"module {module}_example (",
        *declarations,
        ");",
        "  // A line that others drive too is let go unless its _oe is 1.",
        f"  wire {', '.join(wires)};",
        *drivers,
        "",
    ]
    if "fbi_grounded" in nets:
        lines.append(
            "  // To chain optimizers, feed an fbi from an fbo and clear its bit of fbi_grounded."
        )
    connections = ",\n".join(f"    .{port}({net})" for port, net in nets.items())
    return "\n".join([*lines, f"  {module} core (", connections, "  );", "endmodule", ""])
