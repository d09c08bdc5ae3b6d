"""Reset, the enable pin and thermal shutdown (P1, P2, M2)."""

from ledcore_sim.timescale import US

from ..driver_bench import SHUTDOWNS
from .bench import BOOT_LOAD, MSL216xBench, test
from .video import Video, edge, square_wave


def _at_rest(bench: MSL216xBench) -> dict[str, int]:
    return dict.fromkeys(bench.chip.output_names(), 0) | {"istr": 0x7F}


async def _expect_running(bench: MSL216xBench, running: bool) -> None:
    """Give a boot load its time, and see whether the core then takes a write."""
    await bench.boot()
    value = bench.level("istr") ^ 0x55
    await bench.host.begin(bench.address << 1, bench.registers["ISTR"], value)
    await bench.host.stop()
    await bench.wait(bench.write_latency)
    bench.expect_pins(istr=value if running else 0x7F)


@test()
async def outputs_are_at_rest_after_reset(bench: MSL216xBench) -> None:
    """Optimizers with no string may hand on a grounded FBI once the boot load has ended (E10)."""
    idle = bench.fbos[1:] if bench.options.idle_optimizer == "pass_through" else []
    await bench.wait(5 * US)
    for pin, value in _at_rest(bench).items():
        if pin in idle:
            bench.expect(pin, [each.value for each in bench.device.changes(pin)], [0xFF])
        elif pin != "miso":
            bench.expect_steady(pin, value, since=0)


@test(cause=list(SHUTDOWNS))
async def shutdown_rests_every_output_and_ignores_the_bus(bench: MSL216xBench, cause: str) -> None:
    """Before it, every output but those of the bus has left its resting level."""
    await bench.direct(STRSCDLY=0, GSCCNTR=0xFFFF, GSCPOL=1, PHIPOL=1, ISTR=0x80)
    await bench.assign()
    await bench.latch(shorts=0b0100)
    await bench.wait(bench.holds(2))
    await bench.set(STRSCDLY=7, GSCINTEN=1, PHIINTEN=1)
    bench.drive(drain_high=0b0001)
    await bench.wait(bench.sensing)
    rest = {pin: level for pin, level in _at_rest(bench).items() if pin[:3] not in ("sda", "mis")}
    bench.expect("outputs at rest", [p for p, level in rest.items() if bench.level(p) == level], [])
    bench.drive(**SHUTDOWNS[cause][0])
    await bench.wait(bench.latency)
    since = bench.now
    await _expect_running(bench, False)
    await bench.host.begin(bench.address << 1 | 1, 0xFF, 0xFF, 0xFF)
    await bench.host.stop()
    for pin, value in (rest | {"miso_oe" if bench.chip.spi else "sda_oe": 0}).items():
        bench.expect_steady(pin, value, since)


@test(cause=list(SHUTDOWNS))
async def one_clock_of_shutdown_clears_faults_and_restores_every_default(
    bench: MSL216xBench, cause: str
) -> None:
    stop, resume = SHUTDOWNS[cause]
    await bench.direct(STRSCDLY=0, FBOEN=0)
    await bench.latch(opens=0x81, shorts=0x42)
    await bench.set(PWMDIRECT=0, GSCMAXEN=1, PHIMAX=1, PHIMAXEN=1, GSCMAXFEN=1, PHIMAXFEN=1)
    video = await Video.start(bench, {"PWM": {0: 4095}, "GINT": 255, "GINTEN": 1, "RWCTRL": 7})
    await video.play(9, 9)
    bench.drive(**stop)
    await bench.wait(bench.clocks(1))
    bench.drive(**resume)
    await bench.wait(bench.latency)
    since = bench.now
    await bench.boot()
    square_wave(bench, "gsc_i", 2 * US)  # The frame that was under way is forgotten.
    await bench.expect_fields(GSCPCNT=0, FBODAC1=0)
    await bench.expect_map(bench.defaults)
    for pin in ("gate", "fltb_oe"):
        bench.expect_steady(pin, 0, since)


@test()
async def a_boot_load_that_is_interrupted_starts_again(bench: MSL216xBench) -> None:
    """Edges of PHI and GSC meanwhile start no frame."""
    await bench.set(PWM=0x123, ALTPHDLY=0x456)
    for _ in range(4):
        await bench.interrupt()
        await edge(bench, bench.now + bench.random.randrange(US, BOOT_LOAD.shortest), "phi_i")
        await edge(bench, bench.now + bench.clocks(4), "gsc_i")
    await bench.boot()
    await bench.settle()
    await edge(bench, bench.now + US, "gsc_i")
    await bench.expect_map(bench.defaults)
    bench.expect_steady("gate", 0, since=0)


@test()
async def thermal_shutdown_lasts_until_the_die_has_cooled(bench: MSL216xBench) -> None:
    """`en` does not end it, but `rst` does."""
    for steps, running in (
        ([{"temp_warm": 1}], True),
        ([{"temp_trip": 1}], False),
        ([{"temp_trip": 0}], False),
        ([{"en": 0}, {"en": 1}], False),
        ([{"temp_warm": 0}, {"temp_warm": 1}], True),
        ([{"temp_trip": 1, "temp_warm": 0}], False),
        ([{"temp_warm": 1}, {"temp_trip": 0}, {"rst": 1}, {"rst": 0}], True),
    ):
        for levels in steps:
            bench.drive(**levels)
            await bench.wait(bench.latency)
        await _expect_running(bench, running)
