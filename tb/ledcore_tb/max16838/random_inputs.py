"""Everything at once, at random, scored against the reference model."""

from collections import Counter
from dataclasses import replace

import cocotb

from ledcore_sim.models.max16838 import MAX16838Model, Timers
from ledcore_sim.timescale import US

from ..device import Change
from ..prediction import Corner, Prediction, corners
from ..scoreboard import PinScoreboard
from .bench import COMPARATOR_DELAY, STRINGS, TIMER_SLACK, MAX16838Bench, test
from .duty_monitor import SHORTEST_CYCLE
from .scenes import NOISY_PORTS, Scenes

PINS = ["comp_hold", "ov_regulate", "soft_start", "soft_start_done", "flt_oe"]
PINS += [f"{port}[{string}]" for port in ("sink_on", "in_loop") for string in STRINGS]
TIMERS = ("pulse", "settling", "short_delay", "dim_width")
INPUT_GROUPS = {
    "reset": ["rst"],
    "power": ["en", "uvlo", "temp_trip", "temp_warm"],
    "dimming": ["dim"],
    "switch": ["peak_current", "current_limit"],
    "over_voltage": ["over_voltage"],
    "levels": ["out_regulated", "out_low"],
    "shorts": ["short_level1", "short_level2"],
}
SCENES, EPISODE_SCENES, TRIES = 120, 40, 30


async def _measure(bench: MAX16838Bench) -> Timers:
    """Return nominal timers but for this core's own period and step, whose errors would add up."""
    step = bench.nominal.step
    first, second = await bench.changes("soft_start", 2, 0, 2.1 * step + bench.latency)
    bench.expect_time("step", second.time - first.time, step * 0.99, step * 1.01)
    bench.drive(dim=1)
    pulses = await bench.pulses(2)
    bench.expect_free_running(pulses)
    period = pulses[1].rise - pulses[0].rise
    return replace(bench.nominal, period=period, step=second.time - first.time)


def _corner(bench: MAX16838Bench, measured: Timers, ends: dict[str, int], noisy: bool) -> Corner:
    """Noise is kept from the model: it only leaves the length of a cycle unknown (D3)."""
    latency, early, duty = bench.latency, -bench.clocks(2), bench.duty
    hurried = noisy and not ends["dim_width"]
    timers = replace(
        measured,
        period=round(measured.period * (SHORTEST_CYCLE if hurried else 1)),
        duty=duty._replace(typical=(duty.least, duty.most)[ends["pulse"]]),
        blanking=measured.blanking + COMPARATOR_DELAY * ends["pulse"],
        settling=measured.settling + (early, TIMER_SLACK + latency)[ends["settling"]],
        short_delay=measured.short_delay + (early, TIMER_SLACK + latency)[ends["short_delay"]],
        pause_error=(TIMER_SLACK + latency) * (-1, 1)[ends["short_delay"]],
        width_error=latency * (-1, 1)[ends["dim_width"]],
    )
    longest = {"dimming": bench.follow, "switch": COMPARATOR_DELAY}
    delays = {
        port: ends[group] * longest.get(group, max(latency, COMPARATOR_DELAY))
        for group, ports in INPUT_GROUPS.items()
        for port in ports
    }
    model = MAX16838Model(bench.part.name, bench.options, timers)
    return Corner(model, delays, PINS if noisy else [*PINS, "ndrv"])


def _episode(bench: MAX16838Bench, measured: Timers, noisy: bool) -> tuple[Prediction, int]:
    """Add scenes until there are enough, or every try sets up a race. Return their number too."""
    models = [_corner(bench, measured, ends, noisy) for ends in corners([*TIMERS, *INPUT_GROUPS])]
    prediction = Prediction(models, early=bench.clocks(2), late=bench.clocks(4))
    prediction.extend([Change(0, "en", 1)], 3 * bench.latency)
    scenes, count = Scenes(bench), 0
    while count < EPISODE_SCENES and any(
        prediction.extend(*scenes.scene(prediction.end)) for _ in range(TRIES)
    ):
        count += 1
    if noisy:
        quiet = [change for change in prediction.inputs if change.pin not in NOISY_PORTS]
        prediction.inputs = [*quiet, *scenes.noise(prediction.end)]
    return prediction, count


@test(sync=["quiet", "noisy"])
async def the_pins_match_the_model_under_random_inputs(bench: MAX16838Bench, sync: str) -> None:
    """Under noise S3 leaves `ndrv` open, so there the duty monitor alone judges it."""
    noisy = sync == "noisy"
    bench.needs(noisy or bench.period >= 6 * bench.latency, "48 clocks a cycle to predict ndrv")
    measured = await _measure(bench)
    pins = PINS if noisy else [*PINS, "ndrv"]
    seen: Counter[str] = Counter()
    scenes = time = 0
    while scenes < SCENES or not all(seen[pin] for pin in pins):
        if scenes > 20 * SCENES:
            bench.clock.fail(f"random inputs never moved {[p for p in pins if not seen[p]]}")
        prediction, count = _episode(bench, measured, noisy)
        await bench.reset(en=0)
        await PinScoreboard(bench, prediction, pins).play()
        seen.update(each.pin for each in prediction.expected)
        scenes, time = scenes + max(count, 1), time + prediction.end
    cocotb.log.info("changes scored in %d us: %s", time // US, dict(seen))
