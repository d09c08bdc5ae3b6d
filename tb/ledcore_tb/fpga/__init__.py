"""Benches for what synthesis makes, and for the wrapper around a core."""
