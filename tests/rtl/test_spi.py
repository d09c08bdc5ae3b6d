"""The SPI target in a flow whose flip-flops have no power-up values, as an ASIC's have none."""

import re
import subprocess

from ledcore.blocks.spi import SPITarget
from ledcore.export.verilog import convert

# Resets the target, sends one frame, and prints each write that comes out of it.
HOST = """
module host;
  reg clk = 0, rst = 1, sck = 0, mosi = 0, csb = 0;
  reg [23:0] frame = 24'hA0_31_5A;
  wire written;
  wire [7:0] address, data;
  target target(.clk(clk), .rst(rst), .sck(sck), .mosi(mosi), .csb(csb),
    .registers__read_data(8'h00), .registers__written(written),
    .registers__address(address), .registers__data(data));
  always #20 clk = ~clk;
  always @(posedge clk) if (!rst && written !== 0) $display("%b %h %h", written, address, data);
  initial begin
    #160 rst = 0; csb = 1;
    #400 csb = 0;
    repeat (24) begin {mosi, frame} = {frame, 1'b0}; #25 sck = 1; #25 sck = 0; end
    #400 $finish;
  end
endmodule
"""


def test_reset_alone_readies_the_toggle_that_crosses_from_sck(require, tmp_path):
    """No output shows the toggle until a byte arrives, and left at X it lets none through."""
    require("iverilog")
    text = convert(SPITarget(address=0x50, broadcast_id=0x42), "target")
    text, stripped = re.subn(r"(?m)^  initial .* = .*;$", "", text)
    assert stripped > 10
    (tmp_path / "all.v").write_text(text + HOST)
    subprocess.run(["iverilog", "-g2012", "-o", "all", "all.v"], cwd=tmp_path, check=True)
    writes = subprocess.check_output(["vvp", "all"], cwd=tmp_path, text=True)
    assert [line for line in writes.splitlines() if "$finish" not in line] == ["1 31 5a"]
