"""The screen finds each mutant that shows at a port, and no other."""

from types import SimpleNamespace

import pytest

from ledcore.fpga import flow
from ledcore.parts.core import Port
from ledcore_tb.mutation.screen import Screen

pytestmark = pytest.mark.signoff

DESIGN = """
module inner(input clk, input [7:0] mutant, input go, output reg [1:0] out = 0);
  reg [3:0] count = 0;
  always @(posedge clk) begin
    count <= count + 1;
    out[0] <= go & mutant != 1;
    out[1] <= mutant == 2 && count == 9 || mutant == 70 && count == 10;
  end
endmodule
"""
CORE = SimpleNamespace(ports=lambda: [Port("go", "in", 1, ""), Port("out", "out", 2, "")])


@pytest.fixture(scope="module")
def differences(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screen")
    (folder / "top.v").write_text(DESIGN)
    steps = "read_verilog top.v; proc; techmap; dffunmap; opt_clean; write_json gates.json"
    flow.run(folder, "yosys", "-q", "-p", steps)
    screen = Screen(CORE, folder / "gates.json", folder)

    def play(*lines):
        (folder / "stimulus.txt").write_text("\n".join(lines))
        return screen.differences(folder / "stimulus.txt", range(1, 100))

    return play


def test_a_difference_has_its_pin_its_start_and_its_length(differences):
    assert differences("0 0", "2 1", "5 0", "14 0") == {
        1: ("out[0]", 3, 3),
        2: ("out[1]", 10, 1),
        70: ("out[1]", 11, 1),
    }


def test_what_the_last_clock_does_is_seen(differences):
    assert differences("0 0", "10 0") == {2: ("out[1]", 10, 1)}
