"""Soaks a part's bus with random transactions and disturbances, on the generated Verilog."""

from .chunks import FULL, Failure, Soaked, run

__all__ = ["FULL", "Failure", "Soaked", "run"]
