"""Everything at once, at random, scored against the reference model."""

from dataclasses import replace

from ledcore_sim.models.msl204x import MSL204xModel, Timers

from ..device import Change
from ..episodes import add_scenes, play_episodes
from ..i2c import DATA_VALID
from ..prediction import Corner, Prediction, corners
from ..scoreboard import PinScoreboard
from .bench import STRINGS, MSL204xBench, test
from .scenes import Scenes

PINS = ["sda_oe", "fltb_oe", "istr", "fbo1", "fbo2"]
PINS += [f"{port}[{string}]" for port in ("gate", "foldback") for string in STRINGS]
TIMERS = ("blanking", "open_verify", "short_verify", "foldback_min_on", "bus_timeout")
INPUT_GROUPS = {
    "reset": ["rst"],
    "power": ["en", "temp_trip", "temp_warm"],
    "dimming": ["pwm"],
    "analog": ["sink_error", "drain_high", "fbi1", "fbi2", "fbi_grounded"],
    "bus": ["scl_i", "sda_i"],
}
HOLDS, EPISODE_HOLDS = 150, 100


async def _measure_holds(bench: MSL204xBench) -> Timers:
    """Return nominal timers but for this core's own holds: 1 % would soon add up to a whole one."""
    bench.light()
    first, second = await bench.expect_codes("fbo1", [1, 2], since=0)
    hold = second.time - first.time
    bench.expect_time("step_hold", hold, bench.hold * 0.99, bench.hold * 1.01)
    return replace(
        Timers.nominal(bench.options),
        step_hold=hold,
        first_hold=first.time - bench.started,
        recalibration=hold * bench.recalibration_holds,
    )


def _corner(bench: MSL204xBench, measured: Timers, ends: dict[str, int]) -> Corner:
    latency = bench.latency
    margins = (-bench.clocks(2), latency)
    timers = {name: getattr(bench, name)[ends[name]] + margins[ends[name]] for name in TIMERS}
    timers["first_hold"] = measured.first_hold + (-2 * latency, latency)[ends["first_hold"]]
    timers = {name: max(value, 0) for name, value in timers.items()}
    delays = {
        port: ends[group] * (DATA_VALID[1] if group == "bus" else latency)
        for group, ports in INPUT_GROUPS.items()
        for port in ports
    }
    model = MSL204xModel(bench.part.name, bench.options, replace(measured, **timers))
    return Corner(model, delays, PINS)


async def _episode(bench: MSL204xBench, measured: Timers) -> Prediction:
    grounded = bench.random.choice((3, 3, 2, 1, 0))
    factors = [*TIMERS, "first_hold", *INPUT_GROUPS]
    models = [_corner(bench, measured, ends) for ends in corners(factors)]
    prediction = Prediction(models, early=bench.clocks(4), late=bench.latency)
    prediction.extend([Change(0, "en", 1), Change(0, "fbi_grounded", grounded)], 2 * bench.latency)
    add_scenes(prediction, Scenes(bench).scene, EPISODE_HOLDS * bench.hold)
    bench.light(False)
    await bench.reset(en=0, fbi_grounded=grounded)
    await PinScoreboard(bench, prediction, PINS).play()
    return prediction


@test(run=[1, 2])
async def the_pins_match_the_model_under_random_inputs(bench: MSL204xBench, run: int) -> None:
    """Episodes go on until faults have come and gone, and every output that can has moved."""
    bench.needs_room_in_a_hold()
    measured = await _measure_holds(bench)
    wanted = [(pin, 0) for pin in PINS if "foldback" not in pin and pin != "istr"]
    await play_episodes(bench, lambda: _episode(bench, measured), wanted, HOLDS)
