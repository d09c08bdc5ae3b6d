"""PHI and GSC from outside, and the gates measured in their ticks."""

from collections.abc import Iterable, Mapping

from cocotb.clock import Clock

from ledcore_sim.timescale import NS, show

from .bench import MSL216xBench, Value

FASTEST_TICK = 400 * NS  # T8
PULSE_CLOCKS = 2


def square_wave(bench: MSL216xBench, port: str, period: int, high: int | None = None) -> Clock:
    """Take an input high now, and repeat that until `stop` is called, at no cost in Python."""
    pin = bench.dut[f"{bench.device.name}_{port}"]
    wave = Clock(pin, period, "ps", impl="gpi", period_high=high or period // 2)
    wave.start()
    return wave


async def edge(bench: MSL216xBench, at: int, *ports: str) -> None:
    """Make inputs fall together at time `at`, after a short pulse."""
    await bench.wait_till(at - bench.clocks(PULSE_CLOCKS))
    bench.drive(**dict.fromkeys(ports, 1))
    await bench.wait_till(at)
    bench.drive(**dict.fromkeys(ports, 0))


class Video:
    """GSC falls every `tick`, a whole number of clocks, and PHI falls `lead` before a tick.

    Ticks are numbered from 0, which is the first that a frame can start at.
    """

    def __init__(self, bench: MSL216xBench, tick: int, lead: int) -> None:
        self.tick, self.lead = tick, lead
        self._bench = bench
        self._origin = bench.now + tick // 2 + tick
        self._next = 0
        self._waves = [square_wave(bench, "gsc_i", tick)]

    @classmethod
    async def start(
        cls,
        bench: MSL216xBench,
        fields: Mapping[str, Value],
        tick: int = FASTEST_TICK,
        lead: float = 0.5,
    ) -> "Video":
        """Set `fields`, with GSC not multiplied unless they say so. Tick 0 is then in time (W6)."""
        await bench.set(**{"GSCMUL": 0, **fields})
        await bench.settle()
        await bench.wait(-bench.now % bench.clocks(1))
        clocks = -(-tick // bench.clocks(1))
        return cls(bench, bench.clocks(clocks), bench.clocks(round(clocks * lead)))

    def time_of(self, tick: float) -> int:
        return self._origin + round(tick * self.tick)

    async def frames(self, *lengths: int) -> None:
        """Give a PHI edge for each of `lengths`, and wait until the last has nearly passed."""
        for length in lengths:
            late = self._bench.now > self._phi_rises(self._next)
            self._bench.expect(f"the bench is late for tick {self._next}", late, False)
            await edge(self._bench, self.time_of(self._next) - self.lead, "phi_i")
            self._next += length
        await self._bench.wait_till(self._phi_rises(self._next))

    async def repeat(self, length: int) -> None:
        """Give a PHI edge every `length` ticks until `stop` is called."""
        await self._bench.wait_till(self._phi_rises(self._next))
        high = self._bench.clocks(PULSE_CLOCKS)
        self._waves.append(square_wave(self._bench, "phi_i", length * self.tick, high))

    async def stop(self) -> int:
        """Stop between two ticks, and let the gates follow. Return the number of ticks given."""
        bench = self._bench
        self.end = (bench.now - self._origin) // self.tick + 1
        for wave in self._waves:
            wave.stop()
        await bench.wait(bench.lag + bench.clocks(1))
        return self.end

    async def play(self, *lengths: int) -> None:
        await self.frames(*lengths)
        await self.stop()

    def expect_pulses(self, string: int, pulses: Iterable[tuple[int, int]]) -> None:
        """Fail unless a gate went on and off at just these ticks, as far as they came (W7)."""
        ticks = (tick for on, off in pulses if on < off for tick in (on, off))
        self.expect_edges(string, [tick for tick in ticks if tick < self.end])

    def expect_edges(self, string: int, ticks: list[int]) -> None:
        """Fail unless a gate changed at just these ticks, each time as late as the first."""
        bench, pin = self._bench, f"gate[{string}]"
        seen = bench.device.changes(pin, self.time_of(-1))
        lag = None
        for index, (tick, change) in enumerate(zip(ticks, seen, strict=False)):
            late = change.time - self.time_of(tick)
            lag = late if lag is None else lag
            if late != lag or not 0 <= late <= bench.lag or change.value == index % 2:
                wanted = f"up to {show(bench.lag)}" if index == 0 else show(lag)
                problem = f"expected {1 - index % 2} {wanted} after tick {tick}"
                ticks_late = f"{late / self.tick:+.1f} ticks"
                bench.clock.fail(
                    f"{pin}: {problem}, saw {change.value} at {ticks_late}", change.time
                )
        if len(seen) < len(ticks):
            missed = ticks[len(seen)]
            bench.clock.fail(f"{pin}: expected a change at tick {missed}", self.time_of(missed))
        for extra in seen[len(ticks) :]:
            tick = (extra.time - self._origin) // self.tick
            bench.clock.fail(f"{pin}: expected no change, saw one after tick {tick}", extra.time)

    def _phi_rises(self, tick: int) -> int:
        return self.time_of(tick) - self.lead - self._bench.clocks(PULSE_CLOCKS)
