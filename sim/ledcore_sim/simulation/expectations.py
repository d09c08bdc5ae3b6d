"""Holds a measured value against an expectation."""

from dataclasses import dataclass

from ..scenario.limits import Limits
from ..scenario.schema import Expect


@dataclass(frozen=True)
class Verdict:
    """How an expectation fared at `time`. `text` says so in words."""

    time: int
    passed: bool
    value: float
    text: str


def judge(expect: Expect, limits: Limits, time: int, value: float) -> Verdict:
    """Return the verdict on `value`."""
    subject = expect.signal or expect.register_name
    if expect.device is not None:
        subject = f"{subject} of device {expect.device}"
    text = f"{subject} is {limits.show(value)}, expected {limits}"
    # Rounding forgives the last bits of a float, so that a limit may be the exact figure.
    passed = limits.low <= round(value, 9) <= limits.high
    return Verdict(time, passed, value, f"{expect.name}: {text}" if expect.name else text)
