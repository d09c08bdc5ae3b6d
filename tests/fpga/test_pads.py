"""Board wrappers at their pads: as written, and as synthesized for the iCE40."""

from dataclasses import replace

import pytest

from ledcore.export.verilog import convert, core_to_verilog
from ledcore.fpga.boards import find_board
from ledcore.fpga.build import Design
from ledcore.fpga.wrapper import TOP, Wrapper
from ledcore.parts.catalog import find_part
from ledcore_tb.fpga.bench import run_at_pads
from ledcore_tb.fpga.netlist import ice40_netlist

SAFETY = [
    "outputs_rest_from_configuration_until_reset_ends",
    "a_lost_lock_rests_the_outputs_with_no_clock",
]
MSL204X = [
    *SAFETY,
    "a_lost_lock_resets_the_registers",
    "en_and_the_thermostat_turn_the_strings_off",
    "each_reference_follows_istr",
    "a_short_folds_its_reference_back_and_then_pulls_fltb",
]
SHORT_TIMERS = {"step_hold": "20us", "short_verify": "250us", "foldback_min_on": "4us"}
MSL216X = [*SAFETY, "phi_and_gsc_are_driven_only_while_internal"]
MAX16838 = [*SAFETY, "the_soft_start_reference_ramps_and_the_switch_runs"]


@pytest.fixture(autouse=True)
def icarus(require):
    require("iverilog")


def as_written(design):
    return core_to_verilog(design.core) + convert(Wrapper(design.pinout, design.pll), TOP)


@pytest.mark.parametrize(
    ("part", "board", "settings", "tests"),
    [
        ("msl2042", "icestick", SHORT_TIMERS, [*MSL204X, "each_fbo_follows_its_code"]),
        ("msl3085", "ulx3s", {}, MSL216X),
        ("msl2160", "hx8k-breakout", {}, [*MSL216X, "miso_is_let_go_between_frames"]),
        ("max16838", "upduino-v3", {"soft_start": "6.4ms"}, MAX16838),
    ],
)
def test_a_wrapper_works_at_its_pads(part, board, settings, tests, tmp_path):
    design = Design.of(find_part(part), find_board(board), settings)
    assert run_at_pads(design, settings, as_written(design), tests, tmp_path) == ""


def test_tied_pads_a_chain_and_a_faster_clock_work_at_the_pads(tmp_path):
    settings = SHORT_TIMERS | {"clock": "48MHz"}
    design = Design.of(find_part("msl2041"), find_board("upduino-v3"), settings)
    places = design.pinout.places | {"en": ["high"], "temp_trip": ["low"], "fbo2": ["unused"]}
    design = replace(design, pinout=replace(design.pinout, places=places, links={"fbi1": "fbo2"}))
    tests = [*SAFETY, MSL204X[-1], "a_chained_fbo_has_the_lower_code"]
    assert run_at_pads(design, settings, as_written(design), tests, tmp_path) == ""


def test_the_bench_notices_a_gate_that_only_the_clock_turns_off(tmp_path):
    design = Design.of(find_part("msl2042"), find_board("icestick"), {})
    verilog = as_written(design).replace(
        "posedge start_clk, posedge start_rst", "posedge start_clk"
    )
    failure = run_at_pads(design, {}, verilog, SAFETY[1:], tmp_path)
    assert "gate: expected 0000, saw 1111" in failure


@pytest.mark.synthesis
def test_the_synthesized_wrapper_works_at_its_pads(tmp_path):
    design = Design.of(find_part("msl2042"), find_board("icebreaker"), SHORT_TIMERS)
    netlist = ice40_netlist(design.sources(), TOP)
    tests = [*MSL204X, "each_fbo_follows_its_code"]
    assert run_at_pads(design, SHORT_TIMERS, netlist, tests, tmp_path) == ""
