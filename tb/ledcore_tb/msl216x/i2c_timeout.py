"""The bus timeout against its tolerance (B7). These also run at true timing."""

from ledcore_sim.timescale import US

from ..msl204x import timers
from .bench import MSL216xBench, test

globals().update(MSL216xBench.borrow(timers.a_line_held_low_ends_the_transfer_at_bus_timeout))


@test(OSCFREQ=[0, 7])
async def the_timeout_counts_cycles_of_the_oscillator(bench: MSL216xBench, OSCFREQ: int) -> None:
    host = bench.i2c
    await bench.set(OSCFREQ=OSCFREQ)
    for stall, heard in ((bench.bus_timeout.shortest - US, 0), (bench.bus_timeout.longest + US, 1)):
        await host.begin(bench.address << 1, bench.registers["ISTR"])
        await host.play(host.wave.bit(1, stall_low=stall))
        await host.play(host.wave.bits(0xFF, 7))
        bench.expect("SDA in the acknowledge slot", await host.play(host.wave.bit()), heard)
