"""`ledcore export`: each file, read by the kind of tool that it is for."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from amaranth.hdl import Fragment, _ir, _nir

from ledcore import verilog
from ledcore.export.constraints import asynchronous_inputs, sdc
from ledcore.export.package import export
from ledcore.parts.catalog import PARTS
from ledcore_sim import toolchain

each_part = pytest.mark.parametrize("part", PARTS)
LIBRARY = """library (empty) { time_unit : "1ns";
""" + "".join(
    f"{name}_{edge} : {percent};\n"
    for name, percent in [
        ("input_threshold_pct", 50), ("output_threshold_pct", 50),
        ("slew_lower_threshold_pct", 20), ("slew_upper_threshold_pct", 80),
    ]
    for edge in ("rise", "fall")
) + "}\n"  # fmt: skip


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def fusesoc(folder, *arguments):
    """Run FuseSoC with no configuration or cache but those in `folder`."""
    homes = dict.fromkeys(["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"], str(folder))
    environment = toolchain.verilator_environment() | homes
    environment["PATH"] += os.pathsep + str(Path(sys.executable).parent)
    program = "from fusesoc.main import main; main()"
    return run(
        sys.executable, "-c", program, "--cores-root", ".", *arguments, cwd=folder, env=environment
    )


def test_the_command_writes_four_files_for_its_options(ledcore):
    status, output, _ = ledcore(
        "export", "msl2042", "--clock", "50MHz", "--name", "left", "-o", "a"
    )
    names = ["left.v", "left_example.v", "left.sdc", "left.core"]
    assert (status, output.split()) == (0, [str(Path("a", name)) for name in names])
    assert Path("a/left.v").read_text() == verilog("msl2042", clock=50e6, name="left")
    assert "create_clock -name clk -period 20.000 " in Path("a/left.sdc").read_text()
    assert "assign sda = sda_oe ? 1'b0 : 1'bz;" in Path("a/left_example.v").read_text()
    assert ".fbi_grounded(2'b11)" in Path("a/left_example.v").read_text()


def test_bad_input_writes_nothing(refused):
    assert "letters and digits" in refused("export", "msl2042", "--name", "../x", "-o", "a")
    assert not Path("a").exists()
    Path("a").write_text("a file")
    assert "it is a file" in refused("export", "msl2042", "-o", "a")


@each_part
def test_fusesoc_lints_the_example_clean(part, tmp_path):
    export(PARTS[part].core(), tmp_path / "core")
    output = fusesoc(tmp_path, "run", "--target", "lint", f"ledcore:cores:{part}")
    assert "verilator" in output
    assert "%Warning" not in output


def test_a_dependent_core_gets_the_verilog_and_not_the_constraints(tmp_path):
    export(PARTS["msl2041"].core(), tmp_path / "core")
    (tmp_path / "user.core").write_text(
        "CAPI=2:\nname: ::user\nfilesets: {rtl: {depend: ['ledcore:cores:msl2041']}}\n"
        "targets: {default: {filesets: [rtl], toplevel: msl2041}}\n"
    )
    for core, files in ("user", {"msl2041.v"}), ("msl2041", {"msl2041.v", "msl2041.sdc"}):
        fusesoc(tmp_path, "run", "--setup", "--tool", "icarus", "--build-root", core, core)
        assert {path.name for path in (tmp_path / core).rglob("src/*/*")} == files


@each_part
def test_opensta_reads_the_constraints_and_they_name_every_port(part, require, tmp_path):
    core = PARTS[part].core()
    text = sdc(core, part)
    named = {
        name
        for ports in re.findall(r"get_ports \{(.*?)\}", text)
        for name in re.findall(r"\w+", ports)
    }
    assert named == {port.name for port in core.ports()}

    require("sta")
    declarations = (
        f"{port.direction}put {f'[{port.width - 1}:0]' * (port.width > 1)} {port.name};"
        for port in core.ports()
    )
    shell = f"module top({', '.join(named)}); {' '.join(declarations)} endmodule\n"
    script = (
        "read_liberty a.lib; read_verilog a.v; link_design top; read_sdc a.sdc; write_sdc b.sdc"
    )
    for name, content in {"lib": LIBRARY, "v": shell, "sdc": text, "tcl": script}.items():
        (tmp_path / f"a.{name}").write_text(content)
    assert run("sta", "-no_init", "-no_splash", "-exit", "a.tcl", cwd=tmp_path) == ""
    assert "temp_trip" in (tmp_path / "b.sdc").read_text().partition("set_false_path")[2]


@each_part
def test_each_false_path_ends_in_two_flip_flops_and_nothing_else(part):
    """Amaranth has no public view of a netlist."""
    core = PARTS[part].core()
    ports = {port.name: (getattr(core, port.name), None) for port in core.pins}
    netlist = _ir.build_netlist(Fragment.get(core, None), ports=ports)
    readers = {}
    for index, cell in enumerate(netlist.cells):
        for net in cell.input_nets():
            readers.setdefault(net, []).append(index)
    for port in asynchronous_inputs(type(core)):
        for net in netlist.signals[getattr(core, port.name)]:
            for _ in range(2):
                (index,) = readers[net]
                assert isinstance(netlist.cells[index], _nir.FlipFlop), port.name
                net = _nir.Net.from_cell(index, list(netlist.cells[index].data).index(net))


def test_the_spi_crossings_that_the_constraints_name_exist():
    text, core = sdc(PARTS["msl2160"].core(), "msl2160"), verilog("msl2160")
    shifter = re.search(r"module msl2160__spi__shifter\((.*?)\)", core)[1].split(", ")
    crossings = re.findall(r"(?m)^#   (\w+) ", text)
    assert len(crossings) == 5
    assert set(crossings) <= set(shifter)
    for instance in re.findall(r"spi/(\w+)", text):
        assert f"module msl2160__spi__{instance}(" in core
