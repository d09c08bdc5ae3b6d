"""Runs a scenario with instruments attached, and writes what they saw."""

from .outcome import Outcome
from .run import run_and_report

__all__ = ["Outcome", "run_and_report"]
