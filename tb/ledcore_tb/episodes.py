"""Random tests against a model: scenes make an episode, and episodes run until enough has moved."""

from collections import Counter
from collections.abc import Awaitable, Callable, Generator, Iterator, Sequence
from contextlib import suppress
from typing import Any

import cocotb

from .clock import feed_watchdog
from .device import Change
from .driver_bench import DriverBench
from .prediction import Prediction

Scene = tuple[list[Change], int]  # Input changes, and the time at which they end.
TRIES = 8


def add_scenes(prediction: Prediction, scene: Callable[[int], Scene], until: int) -> None:
    """Add scenes until there are enough, or until every try sets up a race."""
    while prediction.end < until:
        feed_watchdog()
        if not any(prediction.extend(*scene(prediction.end)) for _ in range(TRIES)):
            break


def changes_of(
    waveform: Generator[Any, int, object], ports: Sequence[str], time: int
) -> Iterator[Change]:
    """Yield what a host does to `ports` from `time` on, if it carries on whatever the answer."""
    with suppress(StopIteration):
        *levels, duration = next(waveform)
        while True:
            yield from (Change(time, *each) for each in zip(ports, levels, strict=True))
            time += duration
            *levels, duration = waveform.send(0)


async def play_episodes(
    bench: DriverBench,
    episode: Callable[[], Awaitable[Prediction]],
    wanted: Sequence[tuple[str, int]],
    holds: int,
) -> None:
    """Play episodes for that many holds, and until each pin in `wanted` has taken its value."""
    seen: Counter[tuple[str, int]] = Counter()
    played = 0
    while played < holds * bench.hold or not all(seen[each] for each in wanted):
        if played > 20 * holds * bench.hold:
            bench.clock.fail(f"random inputs never led to {[w for w in wanted if not seen[w]]}")
        prediction = await episode()
        seen.update((each.pin, each.value) for each in prediction.expected)
        played += max(prediction.end, bench.hold)
    by_pin = Counter(pin for pin, _ in seen.elements())
    cocotb.log.info("changes scored in %d holds: %s", played // bench.hold, dict(by_pin))
