"""Plays a logic analyser's recording to a core, and compares its answers with the chip's.

`formats` reads a file into a `Recording`; `i2c` and `spi` decode its bus; a `Player` feeds it to an
engine, and `Answers` and `Outputs` judge what comes back. `families` has what differs by part.
"""

from .result import Result, as_json
from .session import Request, replay
from .text import describe

__all__ = ["Request", "Result", "as_json", "describe", "replay"]
