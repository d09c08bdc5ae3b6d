"""Scenarios: a board, what happens to it and what is expected of it. See docs/scenarios.md."""

from .reader import example_names, load_scenario, parse_scenario
from .schema import Scenario

__all__ = ["Scenario", "example_names", "load_scenario", "parse_scenario"]
