"""The files that an integrator takes away: Verilog, an example, constraints and a FuseSoC core."""

from importlib.metadata import version
from pathlib import Path

from ..parts.core import Core
from ..staging import staged
from .constraints import sdc
from .example import example
from .verilog import core_to_verilog

_FUSESOC = """\
CAPI=2:
name: "ledcore:cores:{module}:{version}"
description: "Digital core of the {summary}"

filesets:
  rtl:
    file_type: verilogSource-2005
    files: [{module}.v]
  example:
    file_type: verilogSource-2005
    files: [{module}_example.v]
  constraints:
    file_type: SDC
    files: [{module}.sdc]

targets:
  default:
    # The constraints name top-level ports, so a core that depends on this one does not get them.
    filesets: [rtl, "is_toplevel? (constraints)"]
    toplevel: "{module}"
  lint:
    description: Lint the core and the example with Verilator
    filesets: [rtl, example]
    toplevel: {module}_example
    flow: lint
    flow_options:
      tool: verilator
      verilator_options: [-Wall]
"""


def export(core: Core, folder: Path, name: str | None = None) -> list[Path]:
    """Write the files to `folder`, all or none, and return them. `name` is the module's."""
    module = core.part if name is None else name
    texts = {
        f"{module}.v": core_to_verilog(core, module),
        f"{module}_example.v": example(type(core), module),
        f"{module}.sdc": sdc(core, module),
        f"{module}.core": _FUSESOC.format(
            module=module, version=version("ledcore"), summary=core.summary
        ),
    }
    with staged(folder, list(texts)) as stage:
        for file, text in texts.items():
            (stage / file).write_bytes(text.encode())
    return [folder / file for file in texts]
