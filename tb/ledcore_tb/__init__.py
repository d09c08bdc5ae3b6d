"""cocotb benches for the generated Verilog. `ledcore verify` is their only public interface."""
