"""cocotb benches that drive a core through its ports."""
