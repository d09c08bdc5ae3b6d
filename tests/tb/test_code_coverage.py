"""Merging Verilator's counts, and what they count."""

import json
from pathlib import Path

import pytest

from ledcore_tb.coverage import code

VERILOG = r"""module other(x);
  assign _1_ = x;
endmodule
module top(a, b);
  initial q = 1'h1;
  assign _0_ = ~ \run$6 ;
  assign _1_ = _0_ & b;
  assign _2_ = _1_ ? a : q;
  always @(posedge clk)
endmodule
"""
POINTS = {
    "rise": (4, "v_toggle/top", "run__0246[1]:0->1"),
    "fall": (4, "v_toggle/top", "run__0246[1]:1->0"),
    "initial": (5, "v_line/top", "block"),
    "then": (8, "v_branch/top", "cond_then"),
    "else": (8, "v_branch/top", "cond_else"),
    "always": (9, "v_line/top", "block"),
    "other": (1, "v_toggle/other", "x:0->1"),
}


def process(folder, **hits):
    """Leave what a simulator would, whose build and instance are its own."""
    rows = ["# SystemC::Coverage-3"]
    for name, (line, page, comment) in POINTS.items():
        fields = {"f": folder / "core.v", "l": line, "n": 1, "page": page, "o": comment}
        key = "".join(f"\1{k}\2{v}" for k, v in (fields | {"h": folder.name}).items())
        rows.append(f"C '{key}' {hits.get(name, 0)}")
    folder.mkdir()
    (folder / "coverage.dat").write_text("\n".join(rows) + "\n")
    code.pack(folder)
    return folder / code.FILE


@pytest.fixture
def merged(tmp_path):
    paths = process(tmp_path / "a", rise=2, always=9), process(tmp_path / "b", rise=3, then=1)
    return code.merge([*paths, tmp_path / "crashed" / code.FILE], VERILOG, ["20MHz"])


def test_a_point_is_hit_if_any_process_hit_it(merged):
    assert [point.hits for point in merged.points if "run$6[1]" in point.what] == [5, 0]
    assert (merged.tally("line"), merged.tally("toggle")) == ((2, 3), (1, 3))
    assert [merged.tally("toggle", module) for module in merged.modules] == [(0, 1), (1, 2)]


def test_a_miss_is_told_in_the_names_of_the_design(merged):
    assert merged.misses("line") == [code.Point("line", "top", 8, "((~ run$6) & b) false", 0)]
    assert [point.what for point in merged.misses("toggle")] == ["x 0->1", "run$6[1] 1->0"]


def test_only_the_multiplexers_of_reset_go_uncounted():
    verilog = VERILOG.replace("_1_ = x", "_1_ = rst;\n  assign _2_ = _1_ ? 1'h0 : x")
    pairs = zip(verilog.split("\n"), code.sparing_resets(verilog).split("\n"), strict=True)
    assert [old for old, new in pairs if old != new] == ["  assign _2_ = _1_ ? 1'h0 : x;"]


@pytest.mark.signoff
def test_only_what_a_test_makes_the_core_do_is_counted(ledcore):
    status, output, _ = ledcore("verify", "msl2042", "-k", "istr_drives", "--coverage", "--seed", 1)
    assert (status, "Toggle coverage (20MHz): " in output) == (0, True), output
    points = json.loads(Path("build/verify/msl2042-verilator-coverage.json").read_text())
    hits = {(p["module"], p["what"]): p["hits"] for p in points["code"]["points"]}
    assert all(module.startswith("msl2042") for module, _ in hits)
    assert hits["msl2042", "istr[7] 0->1"] > 0
    assert hits["msl2042", "temp_trip 0->1"] == 0
    assert hits["msl2042", "rst 0->1"] == 0  # It starts at 1, which is no rise.
    assert hits["msl2042", "rst 1->0"] == 1

    listing = Path("build/verify/msl2042-verilator-coverage.txt").read_text().splitlines()
    name, line, _ = next(row for row in listing if "never temp_trip 0->1" in row).split(":")
    source = Path("build/verify", name.strip()).read_text().splitlines()
    assert source[int(line) - 1].strip() == "input temp_trip;"
