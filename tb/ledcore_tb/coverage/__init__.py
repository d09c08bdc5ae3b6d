"""What the benches have exercised: functional bins, and lines and toggles of the Verilog."""
