"""The converter around the core, on both engines."""

import re
from itertools import pairwise

import pytest
from pytest import approx

from ledcore_sim.converter.instruments import Window
from ledcore_sim.converter.simulation import ConverterSimulation
from ledcore_sim.scenario import example_names, load_scenario
from ledcore_sim.timescale import MS, SECOND, US

EXAMPLES = [name for name in example_names() if "max16838" in name]
COMPARED = ("supply0", "inductor", "current0", "current1", "soft_start_done")


def run(scenario, engine):
    """Return the finished simulation, and the mean of some signals in each millisecond."""
    simulation, means = ConverterSimulation(scenario, engine), []
    for start in range(0, scenario.duration, MS):
        windows = {name: Window(scenario, name, start, start + MS) for name in COMPARED}
        simulation.instruments += windows.values()
        simulation.run(start + MS)
        means.append({name: window.mean for name, window in windows.items()})
        del simulation.instruments[-len(windows) :]
    return simulation, means


def entries(simulation):
    """The RTL's pulses end later (C2), so they may touch a current limit that the model's miss."""
    return [entry for entry in simulation.log.entries() if "current limit" not in entry.text]


def story(simulation):
    return [re.sub(r" with the output.*", ".", entry.text) for entry in entries(simulation)]


def pulses(simulation, start, stop):
    """Run on, and return when each pulse on `ndrv` between `start` and `stop` rose and fell."""
    simulation.run(start)
    [outputs], edges = simulation.circuit.outputs, []

    def look():
        if outputs["ndrv"] != len(edges) % 2:
            edges.append(simulation.now)

    simulation.circuit.watchers.append(look)
    simulation.run(stop)
    return list(zip(edges[2::2], edges[3::2], strict=False))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_engines_agree_on_an_example_and_meet_its_expectations(name):
    scenario = load_scenario(name)
    (rtl, rtl_means), (model, model_means) = run(scenario, "rtl"), run(scenario, "model")
    for simulation in rtl, model:
        assert len(simulation.verdicts) == len(scenario.expect) > 0
        assert [verdict.text for verdict in simulation.verdicts if not verdict.passed] == []
    assert story(rtl) == story(model)
    for seen, due in zip(entries(rtl), entries(model), strict=True):
        # Soft start ends as the ripple touches 1 V, which a few millivolts move a long way.
        assert seen.time == approx(due.time, abs=(100 if "ends" in due.text else 3) * US), due.text
    for index, (seen, due) in enumerate(zip(rtl_means, model_means, strict=True)):
        for signal, slack in ("current0", 2e-3), ("current1", 2e-3), ("inductor", 15e-3):
            assert seen[signal] == approx(due[signal], abs=slack), f"{signal} at {index} ms"
        # In soft start the output follows the shortest pulse, where C2 lets them differ.
        if due["soft_start_done"]:
            assert seen["supply0"] == approx(due["supply0"], rel=0.01), f"at {index} ms"


def test_the_settled_converter_has_the_textbooks_duty_ripple_and_power(boost):
    scenario = boost()
    simulation = ConverterSimulation(scenario, "model")  # No clock to make the edges jitter.
    inductor, output = (Window(scenario, name, 8 * MS, 9 * MS) for name in ("inductor", "supply0"))
    simulation.instruments += inductor, output
    found = pulses(simulation, 8 * MS, 9 * MS)
    on_time = sum(fall - rise for rise, fall in found) / len(found) / SECOND
    duty, drop, load = on_time * len(found) / 1e-3, inductor.mean * (0.15 + 0.316), 2 * 0.1008
    assert output.mean == approx(8 * 3.3 + 1, abs=0.02)
    assert duty == approx((27.9 - 12) / (27.9 - drop), rel=0.01)
    assert inductor.mean * (12 - duty * drop) == approx(load * 27.9, rel=0.01)
    assert inductor.highest - inductor.lowest == approx((12 - drop) * on_time / 47e-6, rel=0.02)
    assert output.highest - output.lowest == approx(load * on_time / 2.7e-6, rel=0.03)


def test_sync_takes_over_the_switching_and_the_loop_stays_settled(boost):
    simulation = ConverterSimulation(
        boost('[[event]]\nat = "7ms"\nsync = "800kHz"\n[[event]]\nat = "8.5ms"\nsync = false')
    )
    rises = [rise for rise, _ in pulses(simulation, 8 * MS, 8 * MS + 100 * US)]
    assert {later - earlier for earlier, later in pairwise(rises)} == {1_250_000}
    assert simulation.board.headroom == approx(1, abs=0.1)
    assert len(pulses(simulation, 8600 * US, 8700 * US)) == approx(60, abs=1)


@pytest.mark.parametrize(
    ("stop", "resume", "told"),
    [
        ("en = false", "en = true", "EN falls below its threshold, and the part is off."),
        ("v_in = 4", "v_in = 12", "The input is under the lockout threshold, and the part is off."),
        ("die_temperature = 166", "die_temperature = 149", "FLT goes low."),
    ],
)
def test_a_stop_is_told_and_followed_by_a_new_soft_start(boost, stop, resume, told):
    events = f'[[event]]\nat = "0.3ms"\n{stop}\n[[event]]\nat = "0.6ms"\n{resume}'
    simulation = ConverterSimulation(boost(events, duration="1ms"))
    assert pulses(simulation, 301 * US, 600 * US) == []
    assert pulses(simulation, 601 * US, 700 * US)
    assert told in story(simulation)
    assert story(simulation).count("Soft start begins.") == 2


def test_with_both_strings_open_the_output_stays_at_the_ov_threshold(boost):
    scenario = boost("".join(f'[[event]]\nat = "7ms"\nopen = {string}\n' for string in (0, 1)))
    simulation, output = ConverterSimulation(scenario), Window(scenario, "supply0", 0, 9 * MS)
    simulation.instruments.append(output)
    simulation.run()
    assert output.highest == approx(1.23 * (1 + 102 / 4.32), abs=0.4)
    assert sum("is found open" in text for text in story(simulation)) == 2


def test_a_start_at_5000_to_1_reaches_the_narrow_pulse_level_with_no_fault(boost):
    scenario = boost(duty="0.02%", duration="45ms")
    simulation, output = (
        ConverterSimulation(scenario),
        Window(scenario, "supply0", 40 * MS, 45 * MS),
    )
    simulation.instruments.append(output)
    simulation.run()
    assert [output.lowest, output.highest] == approx(
        [0.95 * 1.23 * (1 + 102 / 4.32)] * 2, rel=0.005
    )
    assert "FLT goes low." not in story(simulation)


def test_a_span_ends_before_an_event_at_its_end_and_can_fail(boost):
    dark = {"duty": "0%", "duration": "0.3ms", "leds": 2}
    tables = '[[event]]\nat = "0.2ms"\nopen = 0\n'
    for key, at in ("throughout", "0.2ms"), ("throughout", "0.21ms"), ("average", "0.25ms"):
        tables += f'[[expect]]\nat = "{at}"\nsignal = "drain0"\n{key} = "0.1ms"\nmin = "1V"\n'
    scenario = boost(tables + '[[expect]]\nsignal = "dim"\nequals = 1', **dark)
    verdicts = ConverterSimulation(scenario, "model").run()
    assert [verdict.passed for verdict in verdicts] == [True, False, True, False]
    assert verdicts[2].value == approx(verdicts[0].value / 2, rel=0.01)
