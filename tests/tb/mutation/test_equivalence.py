"""Only a mutant that no inputs can show is called equivalent."""

import pytest

from ledcore import MAX16838
from ledcore.export.verilog import core_to_verilog
from ledcore.fpga import flow
from ledcore_tb.mutation.equivalence import is_equivalent
from ledcore_tb.mutation.miter import Circuit

pytestmark = pytest.mark.signoff

# The answers are plain from the text. 3 and 6 show only after 200 clocks, and 4 only in a state
# that never occurs, since `twin` follows `count`.
EQUIVALENT = {1: False, 2: True, 3: False, 4: True, 5: True, 6: False}
DESIGN = """
module top(input clk, input [3:0] mutant, input go, output reg out = 0);
  reg [7:0] count = 0, twin = 0;
  reg unread = 0, late = 0, later = 0;
  always @(posedge clk) begin
    count <= count + go;
    twin <= twin + go;
    unread <= unread ^ go ^ (mutant == 2);
    late <= mutant == 6 && count == 200;
    later <= late;
    case (mutant)
      1: out <= go;
      3: out <= go & count[0] | count == 200;
      4: out <= go & count[0] | count != twin;
      5: out <= !(!go | !count[0]);
      default: out <= go & count[0] | later | unread & count[0] & !count[0];
    endcase
  end
endmodule
"""


def circuit_of(verilog, folder):
    (folder / "top.v").write_text(verilog)
    steps = (
        "read_verilog top.v; hierarchy -top top; proc; flatten -noscopeinfo; techmap; dffunmap",
        "setundef -undriven -zero -init; aigmap; opt_clean",
        "write_aiger -zinit -ascii -symbols top.aag",
    )
    flow.run(folder, "yosys", "-q", "-p", "; ".join(steps))
    return Circuit(folder / "top.aag")


@pytest.fixture(scope="module")
def circuit(tmp_path_factory, require):
    require("berkeley-abc")
    return circuit_of(DESIGN, tmp_path_factory.mktemp("circuit"))


def test_only_those_that_never_show_are_proved(circuit):
    assert {mutant: is_equivalent(circuit, mutant) for mutant in EQUIVALENT} == EQUIVALENT


def test_crossing_the_max16838s_level_1_comparators_changes_nothing(tmp_path, require):
    """Miswiring leaves that crossing out. Level 2 shows that the proof can fail."""
    require("berkeley-abc")
    ports = MAX16838.ports()
    pins = {port.name: port.name for port in ports}
    for level in (1, 2):
        name = f"short_level{level}"
        pins[name] = f"mutant == {level} ? {{{name}[0], {name}[1]}} : {name}"
    declared = ", ".join(f"{port.direction}put [{port.width - 1}:0] {port.name}" for port in ports)
    connected = ", ".join(f".{pin}({wire})" for pin, wire in pins.items())
    top = f"module top(input [1:0] mutant, {declared}); inner core({connected}); endmodule\n"
    circuit = circuit_of(top + core_to_verilog(MAX16838(), "inner"), tmp_path)
    assert [is_equivalent(circuit, level) for level in (1, 2)] == [True, False]
