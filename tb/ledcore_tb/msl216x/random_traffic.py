"""Everything at once, at random, scored against the reference model."""

from dataclasses import replace

import cocotb

from ledcore_sim.models.msl216x import MSL216xModel, Timers
from ledcore_sim.timescale import NS, US, show

from ..device import Change
from ..episodes import add_scenes, play_episodes
from ..harness import I2C_LINES, SPI_LINES
from ..prediction import Answer, Corner, Prediction, corners
from ..scoreboard import PinScoreboard
from ..spi import MISO_RELEASED
from .bench import BOOT_LOAD, MSL216xBench, test
from .scenes import Scenes

TIMERS = ("blanking", "short_verify", "open_verify", "longest_period", "first_hold")
GROUPS = ("dimming", "sync", "analog", "cascade", "bus")
HOLDS, EPISODE_HOLDS, MEASURED_HOLDS = 100, 100, 16
SPI_FETCH = 1200 * NS  # A byte may be sampled this long before it has gone out (R8).


def _answers(bench: MSL216xBench) -> dict[str, Answer]:
    if bench.chip.spi:
        return dict.fromkeys(("miso_oe", "miso"), Answer("sck", 0, MISO_RELEASED - 1))
    return {"sda_oe": Answer("scl_i", *bench.data_valid)}


def _pins(bench: MSL216xBench) -> list[str]:
    strings = [f"{port}[{string}]" for port in ("gate", "foldback") for string in bench.strings]
    return [*_answers(bench), "fltb_oe", "istr", *bench.fbos, *strings]


async def _measure_holds(bench: MSL216xBench) -> Timers:
    """Return nominal timers but for this core's own boot load and holds, as their ends show."""
    await bench.interrupt()
    enabled = bench.now
    await bench.boot()
    await bench.set(ICHKDIS=1)
    steps = await bench.changes("fbo1", MEASURED_HOLDS + 1, 0, bench.holds(MEASURED_HOLDS + 2))
    hold = round((steps[-1].time - steps[0].time) / MEASURED_HOLDS)
    bench.expect_time("step_hold", hold, bench.hold * 0.99, bench.hold * 1.01)
    boot_load = BOOT_LOAD.shortest + (steps[0].time - enabled - BOOT_LOAD.shortest) % hold
    bench.expect_time("boot load", boot_load, BOOT_LOAD.shortest, BOOT_LOAD.longest + bench.lag)
    recalibration = hold * round(bench.recalibration / bench.hold)
    measured = {"boot_load": boot_load, "step_hold": hold, "recalibration": recalibration}
    return replace(Timers.nominal(bench.options), **measured)


def _corner(bench: MSL216xBench, measured: Timers, code: int, ends: dict[str, int]) -> Corner:
    """`code` is STRSCDLY. A read that samples early sees everything else late."""
    fetch = SPI_FETCH if bench.chip.spi else bench.latency
    sensing, scale = bench.seen_within + fetch, 2 ** (5 - code)
    short = bench.short_verify  # The model takes this one at the default code, and scales it.
    spans = {
        "blanking": (bench.blanking.shortest, bench.blanking.longest + bench.seen_within),
        "short_verify": (short.shortest, short.longest - US + (US + bench.seen_within) * scale),
        "open_verify": (
            bench.open_verify.shortest - bench.lag,
            bench.open_verify.longest + sensing,
        ),
        "longest_period": (bench.longest_period.shortest, bench.longest_period.longest + sensing),
        "first_hold": (measured.step_hold - 2 * bench.latency, measured.step_hold + sensing),
    }
    late = {
        "dimming": (["pwm"], bench.latency),
        "sync": (["phi_i", "gsc_i"], bench.lag + bench.cycles(4) + fetch),
        "analog": (["sink_error", "drain_high"], sensing),
        "cascade": (["fbi1", "fbi2", "fbi3"], bench.latency + fetch),
        "bus": ([*I2C_LINES, *SPI_LINES], bench.write_latency + bench.cycles(4)),
    }
    timers = replace(measured, **{name: max(spans[name][ends[name]], 0) for name in TIMERS})
    delays = {port: ends[group] * late[group][1] for group in GROUPS for port in late[group][0]}
    options = replace(bench.options, eeprom=None)  # The bench has stored the printed defaults.
    model = MSL216xModel(bench.part.name, options, timers)
    return Corner(model, {"en": 0, "fbi_grounded": 0, **delays}, _pins(bench))


async def _episode(bench: MSL216xBench, measured: Timers, direct: bool) -> Prediction:
    scenes = Scenes(bench, direct=direct)
    grounded = (bench.random.getrandbits(3) | bench.random.getrandbits(3)) & bench.grounded
    models = [_corner(bench, measured, scenes.short_code, e) for e in corners([*TIMERS, *GROUPS])]
    early, late = bench.cycles(4), bench.seen_within
    prediction = Prediction(models, early=early, late=late, answers=_answers(bench))
    start = [Change(0, "en", 1), Change(0, "fbi_grounded", grounded)]
    prediction.extend(start, measured.boot_load + BOOT_LOAD.longest - BOOT_LOAD.shortest)
    if prediction.extend(*scenes.opening(prediction.end)):
        add_scenes(prediction, scenes.scene, prediction.end + EPISODE_HOLDS * bench.hold)
    await bench.reset(en=0, fbi_grounded=grounded)
    for change in filter(scenes.log.__contains__, prediction.inputs):
        cocotb.log.info("at %s %s", show(bench.now + change.time), scenes.log[change])
    await PinScoreboard(bench, prediction, _pins(bench)).play()
    return prediction


@test(dimming=["engine", "direct"])
async def the_pins_match_the_model_under_random_inputs(bench: MSL216xBench, dimming: str) -> None:
    """Episodes go on until a fault has come and gone, and every gate has pulsed."""
    bench.needs_room_in_a_hold()
    measured = await _measure_holds(bench)
    falling = ["fltb_oe", *_answers(bench), *(f"gate[{string}]" for string in bench.strings)]
    # Under the engine, most scenes in which an optimizer steps are races, and so are dropped.
    wanted = [(pin, 0) for pin in falling] + [("fbo1", 1)] * (dimming == "direct")
    await play_episodes(
        bench, lambda: _episode(bench, measured, dimming == "direct"), wanted, HOLDS
    )
