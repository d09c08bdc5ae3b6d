"""Random inputs: dimming, comparators, resets and noise."""

from collections.abc import Iterator

from ledcore_sim.timescale import US

from ..device import Change
from .bench import MAX16838Bench

# Weight, port and values. An excursion is back at its first value by the end of its scene.
# Only one OUT pin can be above the other.
_EXCURSIONS = [
    (1, "rst", (0, 1)),
    (1, "en", (1, 0)),
    (1, "uvlo", (0, 1)),
    (1, "temp_trip", (0, 1)),
    (6, "over_voltage", (0, 1)),
    (4, "current_limit", (0, 1)),
    (6, "peak_current", (0, 1)),
    (3, "out_low", (0, 1, 2, 3)),
]
_LEVELS = [
    (14, "dim", (0, 1, 1)),
    (1, "temp_warm", (0, 0, 1)),
    (3, "out_regulated", (0, 0, 1, 1, 2, 2, 3)),
    (5, "short_level1", (0, 0, 1, 2)),
    (5, "short_level2", (0, 0, 1, 2)),
]
NOISY_PORTS = ("sync", "sync", "peak_current", "current_limit")


class Scenes:
    """Makes scenes of a few changes each.

    Changes keep three latencies apart, so that no level is brief enough to slip between corners.
    """

    def __init__(self, bench: MAX16838Bench) -> None:
        self._bench = bench
        self._random = bench.random

    def scene(self, start: int) -> tuple[list[Change], int]:
        """Return input changes from `start` on, and the time at which they end."""
        random, kinds = self._random, [*_EXCURSIONS, *_LEVELS]
        chosen = random.choices(kinds, [weight for weight, _, _ in kinds], k=random.randint(1, 3))
        steps = [(port, random.choice(values)) for _, port, values in chosen]
        steps += [(kind[1], kind[2][0]) for kind in chosen if kind in _EXCURSIONS]
        if random.random() < 0.03:
            steps += [("out_low", random.randint(1, 3)), ("over_voltage", 1)]
            steps += [("out_low", 0), ("over_voltage", 0)]
        changes, time = [], start
        for port, value in steps:
            changes.append(Change(time, port, value))
            time += self._pause()
        return changes, time

    def noise(self, end: int) -> Iterator[Change]:
        """Yield changes of `sync` and the switch's comparators, at any spacing, until `end`."""
        random, time = self._random, 0
        while (time := time + random.randrange(1, self._bench.period // 2)) < end:
            yield Change(time, random.choice(NOISY_PORTS), random.getrandbits(1))
        yield from (Change(end, port, 0) for port in NOISY_PORTS)

    def _pause(self) -> int:
        bench = self._bench
        longest = self._random.choice((bench.period, bench.period, 2 * US, 8 * US, bench.wide))
        return 3 * bench.latency + self._random.randrange(longest)
