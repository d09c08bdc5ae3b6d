"""Formal proofs of the generated Verilog. docs/proofs.md says what they show."""
