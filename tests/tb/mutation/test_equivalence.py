"""Only a mutant that no inputs can show is called equivalent."""

import pytest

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


@pytest.fixture(scope="module")
def circuit(tmp_path_factory, require):
    require("berkeley-abc")
    folder = tmp_path_factory.mktemp("circuit")
    (folder / "top.v").write_text(DESIGN)
    steps = "proc; techmap; dffunmap; aigmap; opt_clean; write_aiger -zinit -ascii -symbols top.aag"
    flow.run(folder, "yosys", "-q", "-p", f"read_verilog top.v; {steps}")
    return Circuit(folder / "top.aag")


def test_only_those_that_never_show_are_proved(circuit):
    assert {mutant: is_equivalent(circuit, mutant) for mutant in EQUIVALENT} == EQUIVALENT
