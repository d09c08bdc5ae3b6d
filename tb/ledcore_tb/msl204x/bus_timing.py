"""The I2C timing table and the spike filters (section 2, B1, B2)."""

import bisect

import cocotb

from ledcore_sim.timescale import NS

from ..i2c import TIMINGS
from .bench import MSL204xBench, test

WEAK_CLOCKS = ((16.6e6, 19.3e6), (20e6, 23.1e6), (25e6, 27e6))  # B2


async def _shift_phase(bench: MSL204xBench, turn: int, rounds: int) -> None:
    """Wait for a moment in slice `turn` of a clock that is cut into `rounds`."""
    phase = bench.clocks(1) * (turn + bench.random.random()) / rounds
    await bench.wait(-bench.now % bench.clocks(1) + phase)


async def _exchange(bench: MSL204xBench, timing: str, rounds: int) -> None:
    """Write ISTR and read it back, each time at another phase to the clock."""
    await bench.disable_timeout()
    bench.host.wave.timing = TIMINGS[timing]
    values = [0x7F]
    for turn in range(rounds):
        await _shift_phase(bench, turn, rounds)
        values.append(values[-1] ^ bench.random.randrange(1, 256))
        await bench.write("ISTR", values[-1])
        await bench.expect_registers(ISTR=values[-1])
    seen = [change.value for change in bench.device.changes("istr")]
    bench.expect("values on istr", seen, values[1:])


@test(timing=list(TIMINGS))
async def transfers_work_and_sda_is_valid_in_time(bench: MSL204xBench, timing: str) -> None:
    await _exchange(bench, timing, {"100kHz": 1, "400kHz": 2}.get(timing, 6))
    falls = bench.host.falls
    for change in bench.device.changes("sda_oe"):
        fell = falls[bisect.bisect(falls, change.time) - 1]
        bench.expect_time(
            "from SCL's fall to a change of sda_oe", change.time - fell, *bench.data_valid
        )


@test(lines=["scl", "sda", "scl+sda"], timing=["1MHz", "zero_hold"])
async def spikes_of_50_ns_do_nothing(bench: MSL204xBench, lines: str, timing: str) -> None:
    cocotb.start_soon(bench.host.make_noise(lines.split("+"), bench.random))
    await _exchange(bench, timing, 4)


@test(lines=["scl", "sda", "scl+sda"])
async def no_spike_hides_the_shortest_start(bench: MSL204xBench, lines: str) -> None:
    """Each spike begins just before a clock edge, so that it covers as many edges as it can."""
    weak = any(low < bench.options.clock < high for low, high in WEAK_CLOCKS)
    bench.needs(not weak, "a clock that ruling B2 does not except")
    host, clock, rounds = bench.host, bench.clocks(1), 3
    host.wave.timing = TIMINGS["tightest"]
    for turn in range(rounds):
        for edge in range(0, host.wave.timing.start_hold + clock, clock):
            await _shift_phase(bench, turn, rounds)
            delay = (clock // 2 - NS - bench.now) % clock + edge
            cocotb.start_soon(host.spike(lines.split("+"), delay))
            bench.expect("address acknowledged", await host.begin(bench.address << 1), [True])
            await host.stop()


@test()
async def a_start_is_seen_though_a_1_follows_it_early(bench: MSL204xBench) -> None:
    """SDA is low for only 140 ns. If that START were lost, the address would pass for data."""
    host, rounds = bench.host, 10
    host.wave.timing = TIMINGS["data_120ns_early"]
    other = (bench.address ^ 1 | 0x40) << 1
    for turn in range(rounds):
        await host.begin(bench.address << 1)
        await _shift_phase(bench, turn, rounds)
        await host.play(host.wave.start())
        since = bench.now
        await host.play(host.wave.send(other))
        bench.expect_steady("sda_oe", 0, since)  # Data would be acknowledged a bit too soon.
    await host.stop()
