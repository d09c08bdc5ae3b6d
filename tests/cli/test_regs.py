"""`ledcore regs`: each format, read back by the kind of tool that it is for."""

import subprocess
import sys
from pathlib import Path

import pytest
from peakrdl_ipxact import IPXACTImporter
from systemrdl import RDLCompiler, warnings

from ledcore.parts.catalog import PARTS
from ledcore.regmap import Access

WITH_REGISTERS = [name for name, part in PARTS.items() if list(part.core().registers)]
ONE_OF_EACH_MAP = ["msl2042", "msl3085"]


def fields_of(block):
    return {
        field.inst_name: (
            field.parent.inst_name, field.parent.absolute_address, field.lsb, field.width,
            field.get_property("reset"), field.is_sw_writable, bool(field.get_property("onread")),
        )
        for register in block.registers()
        for field in register.fields()
    }  # fmt: skip


def expected_fields(part):
    return {
        field.name: (
            register.name, register.address, field.lsb, field.width, field.reset,
            field.access is Access.READ_WRITE, field.access is Access.READ_CLEARS,
        )
        for register in PARTS[part].core().registers
        for field in register.fields
    }  # fmt: skip


@pytest.mark.parametrize("part", WITH_REGISTERS)
def test_the_rdl_compiles_to_the_map(ledcore, part):
    assert ledcore("regs", part, "--format", "rdl", "-o", "map.rdl") == (0, "", "")
    assert Path("map.rdl").read_bytes().isascii()
    compiler = RDLCompiler(error_flags=warnings.MISSING_RESET | warnings.IMPLICIT_ADDR)
    compiler.compile_file("map.rdl")
    assert fields_of(compiler.elaborate().top) == expected_fields(part)


@pytest.mark.parametrize("part", ONE_OF_EACH_MAP)
def test_the_ipxact_imports_as_the_map(ledcore, part):
    assert ledcore("regs", part, "--format", "ipxact", "-o", "map.xml") == (0, "", "")
    compiler = RDLCompiler()
    IPXACTImporter(compiler).import_file("map.xml")
    (block,) = compiler.elaborate().top.children()
    assert fields_of(block) == expected_fields(part)


@pytest.mark.parametrize(
    "language", [("gcc", "-xc", "-std=c11"), ("g++", "-xc++")], ids=["c", "c++"]
)
def test_the_headers_compile_together_with_the_datasheets_values(ledcore, require, language):
    require(language[0])
    ledcore("regs", "msl2042", "--format", "c", "--set", "status_order=table", "-o", "a.h")
    ledcore("regs", "msl2161", "--format", "c", "-o", "b.h")
    facts = [
        "MSL2042__ISTR_addr == 0x0E && MSL2042__ISTR__ISTR_reset == 0x7F",
        "MSL2042__SCSTAT_addr == 0x09 && offsetof(msl2042_t, OCSTAT) == 0x0A",
        "MSL2042__CONFIG__FLDBKEN_bm == 0x80 && MSL2042__FBOCTRL__UPSTEP_bp == 4",
        "MSL2161__CONFIG__SLEEP_bm == 0x80 && MSL2161__E2CTRLSTA_addr == 0xC1",
    ]
    lines = ["#include <stddef.h>", *(f'#include "{name}.h"' for name in "aba")]
    Path("host.c").write_text("\n".join([*lines, *(f'static_assert({f}, "");' for f in facts), ""]))
    subprocess.run([*language, "-Wall", "-Wextra", "-Werror", "-c", "host.c"], check=True)


@pytest.mark.parametrize("form", ["rdl", "c", "ipxact", "markdown"])
def test_every_format_marks_what_is_assumed_and_names_no_scratch_file(ledcore, form):
    status, text, errors = ledcore("regs", "msl3085", "--format", form)
    assert (status, errors) == (0, "")
    fields = [field for register in PARTS["msl3085"].core().registers for field in register.fields]
    assert text.count("(assumed: ") == sum(bool(field.assumed) for field in fields) > 0
    assert all(field.name in text for field in fields)
    assert "tmp" not in text.lower()


def test_bad_input_is_refused(refused, monkeypatch):
    assert "use rdl, c, ipxact or markdown" in refused("regs", "msl2042", "--format", "svd")
    for part in PARTS.keys() - WITH_REGISTERS:
        assert "no registers: use msl2041, " in refused("regs", part)
    monkeypatch.setitem(sys.modules, "systemrdl", None)
    assert "pip install 'ledcore[regs]'" in refused("regs", "msl2042", "--format", "c")
