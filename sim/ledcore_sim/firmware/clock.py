"""Puts the `time` module on simulated time."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ..timescale import NS, SECOND
from .rebind import rebind

READING_TAKES = 20e-6  # Seconds. A loop that only watches the clock must come to an end.
CLOCKS = ("time", "monotonic", "perf_counter")

Function = Callable[..., object]


@contextmanager
def simulated_time(now: Callable[[], int], sleep: Callable[[float], None]) -> Iterator[None]:
    """Put `sleep` in place, and clocks that go on from their present readings with `now`.

    Other threads keep real time, and so does the standard library, which times real waits.
    """
    start, thread, active = now(), threading.get_ident(), True

    def read(origin: float, in_ns: bool) -> float:
        sleep(READING_TAKES)
        return origin + ((now() - start) // NS if in_ns else (now() - start) / SECOND)

    def choose(real: Function, simulated: Function, *arguments: object) -> object:
        caller = sys._getframe(1).f_globals.get("__name__", "").partition(".")[0]
        if active and threading.get_ident() == thread and caller not in sys.stdlib_module_names:
            return simulated(*arguments)
        return real(*arguments)

    simulated: dict[Function, Function] = {time.sleep: sleep}
    for name in (*CLOCKS, *(f"{name}_ns" for name in CLOCKS)):
        clock = getattr(time, name)
        simulated[clock] = partial(read, clock(), name.endswith("_ns"))
    stand_ins = {real: partial(choose, real, each) for real, each in simulated.items()}
    rebind({id(real): stand_in for real, stand_in in stand_ins.items()})
    try:
        yield
    finally:
        active = False
        rebind({id(stand_in): real for real, stand_in in stand_ins.items()})
