"""Skipping idle time must change nothing."""

import json
import random
from dataclasses import replace

from ledcore_sim.chip import Chip
from ledcore_sim.converter.chip import ConverterChip
from ledcore_sim.replay import Request, as_json, replay, skipping
from ledcore_sim.replay.skipping import SkippingEngine
from ledcore_sim.timescale import MS, SECOND, US


def history(chip, rhythm, script):
    """Return every change of every output, the whole state at each step, and the time skipped."""
    engine, log = SkippingEngine(chip, list(chip.outputs), rhythm, print), []
    for pins, duration in script:
        engine.drive(0, pins)
        until = engine.now + duration
        while engine.now < until:
            before = dict(engine.outputs[0])
            engine.advance(until)
            if engine.outputs[0] != before:
                log.append((engine.now, dict(engine.outputs[0])))
        log.append((engine.now, engine._cores.save()))
    return log, engine.skipped


def random_script(seed):
    """Faults, dimming and resets, with gaps on both sides of every timer's length."""
    chance = random.Random(seed)
    script = [({"en": 1, "fbi_grounded": 3}, 13 * MS)]
    for _ in range(20):
        pin = chance.choice(["pwm", "pwm", "pwm", "sink_error", "drain_high", "sda_i", "en"])
        level = chance.randrange(16 if pin in ("sink_error", "drain_high") else 2)
        script.append(({"en": 1, pin: level}, chance.randrange(chance.choice([MS, 30 * MS]))))
    return [*script, ({"pwm": 0, "sda_i": 1}, 70 * MS), ({"pwm": 1}, 10 * MS)]


def test_every_edge_and_every_bit_of_state_is_as_without_skipping(monkeypatch):
    chip, script = Chip("msl2042", {}), random_script(1)
    exact, none = history(chip, None, script)
    quick, skipped = history(chip, chip.options.step_hold, script)
    assert quick == exact
    assert (none, skipped > 30 * MS) == (0, True)
    # Neither a wrong rhythm nor a memory that keeps overflowing can do harm.
    monkeypatch.setattr(skipping, "_MOST_BYTES", 40_000)
    assert history(chip, 0.8e-3, script)[0] == exact


def test_an_edge_of_gsc_is_not_taken_for_idleness():
    chip = Chip("msl3085", {})
    script = [({"en": 0, "gsc_i": level}, MS) for level in (0, 1, 0)]
    exact, quick = (history(chip, rhythm, script) for rhythm in (None, chip.options.step_hold))
    assert (quick[0], quick[1] > 0) == (exact[0], True)


def test_the_max16838_is_skipped_exactly_too():
    chip = ConverterChip({"r_rt": "12.1k", "soft_start": "6.4ms"})
    script = [({"en": 1, "out_regulated": 3, "dim": 1}, 50 * US), ({"dim": 0}, 15 * MS)]
    script += [({"dim": 1}, 50 * US), ({"en": 0}, 3 * MS), ({"en": 1}, 50 * US)]
    exact, quick = (history(chip, rhythm, script) for rhythm in (None, 100e-6))
    assert (quick[0], quick[1] > 0) == (exact[0], True)


def test_a_replay_gives_the_same_result_either_way(saved, wires):
    board = wires(SCL=1, SDA=1, PWM=0)
    for gap in 9_301 * US, 31_007 * US:
        board.wait(gap).read(0x14, 0, 0).write(0x0E, 0x20)
    board.start().byte(0x40).wait(33 * MS).byte(0x0E).byte(0x30).stop()
    board.wait(17_777 * US).set(9 * MS, PWM=1).read(0x14, 0, 0)
    request = Request(path=saved(board), part="msl2042", settings={}, mapping={})
    quick, exact = replay(request), replay(replace(request, skip=False))
    assert (exact.skipped, quick.skipped > 40 * MS) == (0, True)
    assert quick.registers["FBODAC1"] > 0
    assert len({json.dumps(each.summary(), default=as_json) for each in (quick, exact)}) == 1


def test_an_idle_hour_is_all_but_skipped(saved, bus):
    bus.write(0x0E, 0x20).wait(3600 * SECOND).read(0x0E, 0x20)
    result = replay(Request(path=saved(bus), part="msl2042", settings={}, mapping={}))
    assert result.agrees
    assert 3600 * SECOND - result.skipped < 20 * MS
