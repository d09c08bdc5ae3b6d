"""The rtl engine, held against the model engine and the examples' own expectations."""

from collections import defaultdict
from itertools import pairwise

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.i2c_host import BusTiming
from ledcore_sim.scenario import example_names, load_scenario, parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, NS, US
from ledcore_sim.toolchain import cached_build

GLITCH = 400 * NS
# How much sooner and later than in the model a gate may turn on, and anything else may happen.
# D1 and D2 allow four clocks each. Faults have 5 % of short_verify or 10 % of foldback_min_on.
MSL204X_SLACK = (-400 * NS, 400 * NS), (-400 * NS, 402 * US)
# W7 allows 32 clocks. Holds count from the end of a boot load, which M2 lets be 10 µs sooner than
# the model's or 5 µs later.
MSL216X_SLACK = (0, 1334 * NS), (-10 * US, 5 * US + 1334 * NS)


def run(scenario, engine):
    """Return the finished simulation, and the times and values that each output took."""
    simulation = Simulation(scenario, engine)
    changes, before = defaultdict(list), {}

    def record():
        for device, outputs in enumerate(simulation.circuit.outputs):
            if outputs == before.get(device):
                continue
            before[device] = dict(outputs)
            levels = {port: outputs[port] for port in scenario.chip.outputs}
            if "miso" in levels:
                levels["miso"] &= levels["miso_oe"]
            for port in "gate", "foldback":
                mask = levels.pop(port)
                levels |= {f"{port}{n}": mask >> n & 1 for n in range(scenario.chip.outputs[port])}
            for port, value in levels.items():
                seen = changes[device, port]
                if not seen or seen[-1][1] != value:
                    seen.append((simulation.now, value))

    simulation.circuit.watchers.append(record)
    simulation.run()
    return simulation, {pin: lasting(seen, simulation.now) for pin, seen in changes.items()}


def lasting(changes, end):
    """Drop what lasts only while a code passes along a chain, or as the run ends."""
    kept = []
    for (time, value), (until, _) in pairwise([*changes, (end, None)]):
        if until - time > GLITCH and (not kept or kept[-1][1] != value):
            kept.append((time, value))
    return kept


@pytest.mark.parametrize("name", [name for name in example_names() if "max16838" not in name])
def test_the_engines_agree_on_every_edge_of_an_example_and_meet_its_expectations(name):
    check_agreement(load_scenario(name))


def check_agreement(scenario):
    (rtl, rtl_changes), (model, model_changes) = run(scenario, "rtl"), run(scenario, "model")
    turn_on, other = MSL216X_SLACK if scenario.chip.has_sync else MSL204X_SLACK
    for simulation in rtl, model:
        assert len(simulation.verdicts) == len(simulation.scenario.expect) > 0
        assert [verdict.text for verdict in simulation.verdicts if not verdict.passed] == []
    assert rtl_changes.keys() == model_changes.keys()
    for (device, port), expected in model_changes.items():
        seen = rtl_changes[device, port]
        assert [value for _, value in seen] == [value for _, value in expected], port
        for (time, value), (due, _) in zip(seen, expected, strict=True):
            soonest, latest = turn_on if port.startswith("gate") and value else other
            assert soonest <= time - due <= latest, f"{port} of device {device} at {due} ps"
    for device in range(model.scenario.devices):
        assert rtl.registers(device) == model.registers(device)
    for supply in range(len(model.scenario.supply)):
        assert rtl.board.voltage(supply) == pytest.approx(model.board.voltage(supply), abs=1e-3)


def test_a_cache_that_cannot_be_made_is_refused_with_the_way_out(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("LEDCORE_CACHE", str(tmp_path / "file"))
    with pytest.raises(LedcoreError, match=r"cannot keep builds in .* set LEDCORE_CACHE"):
        cached_build("engine", [], print)


FAULTS = """
part = "msl2160"
duration = "11ms"
supply = [{ strings = "0-15", v_max = "37V", r_top = "11.8k" }]
strings = { leds = 10, vf = "3.5V", current = "100mA" }
pwm = { frequency = "1kHz", duty = "50%", phase = "30%" }
event = [
    { at = 0, write = { PWMCTRL1 = 0, PWMCTRL0 = 0x9B, CONFIG = 0x08, FBOCTRL2 = 0 } },
    { at = "1.4ms", short = 3, leds = 3 },
    { at = "5.9ms", open = 12 },
    { at = "7ms", read = ["SCSTAT0", "PWM15"] },
    { at = "9ms", die_temperature = "140C" },
    { at = "10ms", die_temperature = "25C" },
]
expect = [
    { at = "6.9ms", register = "OCSTAT1", equals = 0x10 },
    { at = "6.9ms", register = "SCSTAT0", equals = 0x08 },
    { at = "7.1ms", register = "SCSTAT0", equals = 0 },
    { at = "9.5ms", register = "PWMCTRL0", equals = 0x99 },
]
"""


def test_the_engines_agree_on_an_msl2160s_direct_pwm_faults_and_shutdown():
    check_agreement(parse_scenario(FAULTS))


SHORT = "[[event]]\nat = 0\nshort = 1\nleds = 3\n"
both = pytest.mark.parametrize("engine", ["rtl", "model"])


@both
def test_looking_at_a_status_register_neither_clears_it_nor_moves_the_pointer(variant, engine):
    simulation = Simulation(variant(SHORT), engine)
    simulation.run()
    simulation.transfer(0x20, [0x0E])
    before = simulation.now
    assert [simulation.registers()["SCSTAT"] for _ in range(2)] == [0x02, 0x02]
    assert simulation.now == before
    assert simulation.transfer(0x20, read=1) == b"\x7f"
    assert simulation.transfer(0x20, [0x0A], read=1) == b"\x02"
    assert simulation.register("SCSTAT") == 0


@both
def test_a_register_can_be_looked_at_in_any_phase_of_a_transfer(variant, engine):
    simulation = Simulation(variant(), engine)
    simulation.host.timing = BusTiming.at(1e6)
    seen = []
    for step in range(1, 150):
        simulation.circuit.schedule(
            step * 270 * NS,
            lambda: seen.append(simulation.circuit.engine.peek(0, 0x02)),
        )
    assert simulation.transfer(0x20, [0x09], read=2) == b"\0\0"
    assert seen == [0x4E] * 149


@both
def test_a_disabled_device_shows_its_defaults(variant, engine):
    simulation = Simulation(variant(), engine)
    simulation.transfer(0x20, [0x0E, 0x11])
    assert simulation.register("ISTR") == 0x11
    simulation.enable(False)
    assert simulation.register("ISTR") == 0x7F


@both
def test_eight_devices_keep_their_own_registers_and_hear_a_broadcast(variant, engine):
    simulation = Simulation(variant(head="devices = 8", strings=list(range(32)), vf=3.7), engine)
    simulation.transfer(0x00, [0x42, 0x0E, 0x50], device=None)
    simulation.transfer(0x20, [0x0E, 0x60], device=7)
    simulation.advance(1 * MS)
    assert [simulation.register("ISTR", n) for n in range(8)] == [0x50] * 7 + [0x60]
    assert [simulation.register("FBISTAT", n) for n in range(8)] == [0x00] * 7 + [0x20]
