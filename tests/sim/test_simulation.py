"""What a scenario's events and expectations do, on the model engine."""

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.i2c_host import NotAcknowledged
from ledcore_sim.scenario import load_scenario, parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, US

STEP = 1.1e-6 * 33.6e3  # 7.5


def sampled(scenario, signal, *times):
    simulation, values = Simulation(scenario, "model"), []
    for time in times:
        simulation.advance(round(time * MS) - simulation.now)
        values.append(simulation.signal(signal))
    return values


def test_the_first_released_scenario_still_runs(version_1):
    simulation = Simulation(parse_scenario(version_1), "model")
    simulation.advance(1100 * MS)
    assert 37.5 <= simulation.board.voltage() <= 37.5 + 3 * STEP  # For string 2.
    simulation.run()
    assert 36.5 <= simulation.board.voltage() <= 36.5 + 3 * STEP  # For string 1.
    assert simulation.register("OCSTAT") == 0b0100


def test_a_change_of_pwm_waits_for_the_next_period(variant):
    scenario = variant('[[event]]\nat = "1ms"\npwm = { frequency = "1kHz", duty = "10%" }')
    assert sampled(scenario, "pwm0", 2.4, 2.6, 5.05, 5.15, 6.05) == [1, 0, 1, 0, 1]


def test_each_input_of_an_msl2041_has_its_own_duty_and_phase(variant):
    phases = 'phase = ["0%", "0%", "0%", "50%"]'
    scenario = variant(phases, part="msl2041", duty=["0%", "10%", "100%", "20%"])
    gates = [sampled(scenario, f"gate{n}", 0.4, 1, 3, 4.9) for n in range(4)]
    assert gates == [[0, 0, 0, 0], [1, 0, 0, 0], [1, 1, 1, 1], [0, 0, 1, 0]]


def test_drift_and_warmth_move_only_the_strings_named(variant):
    events = """
        [[event]]
        at = "1ms"
        drift = "0.1V"
        strings = [0]
        [[event]]
        at = "1ms"
        led_temperature = "45C"
        strings = [1]
        over = "2ms"
    """
    scenario = variant(events, duty="100%")
    assert sampled(scenario, "drain0", 0.5, 2) == pytest.approx([5.53, 4.53])
    assert sampled(scenario, "drain1", 0.5, 2, 3.5) == pytest.approx([4.53, 4.73, 4.93])
    assert sampled(scenario, "drain2", 3.5) == pytest.approx([3.53])


def test_a_new_ramp_takes_over_from_where_the_old_one_is(variant):
    ramp = '[[event]]\nat = "{}ms"\ndie_temperature = {}\nover = "10ms"\n'
    scenario = variant(ramp.format(0, 125) + ramp.format(5.05, 25))
    assert sampled(scenario, "die_temperature", 5, 10.05, 20) == pytest.approx([75, 50, 25])


def test_an_event_for_one_device_leaves_the_other_alone(variant):
    event = '[[event]]\nat = "1ms"\nen = false\ndevice = 1'
    scenario = variant(event, head="devices = 2", strings=[0, 1, 4, 5], duty="100%")
    assert sampled(scenario, "gate0", 2) + sampled(scenario, "gate4", 0.5, 2) == [1, 1, 0]


def test_options_reach_the_core(variant):
    simulation = Simulation(variant('[options]\naddress = 0x31\nstep_hold = "1ms"'), "model")
    assert simulation.transfer(0x31, [0x02], read=1) == b"\x4e"
    with pytest.raises(NotAcknowledged):
        simulation.transfer(0x20)
    simulation.advance(2500 * US - simulation.now)
    assert simulation.register("FBODAC2") == 2


def test_a_transfer_that_starts_at_the_end_is_finished_before_the_last_expectations(variant):
    tables = (
        '[[event]]\nat = "20ms"\nwrite = { ISTR = 1 }\n[[expect]]\nregister = "ISTR"\nequals = 1'
    )
    assert [each.passed for each in Simulation(variant(tables), "model").run()] == [True]


@pytest.mark.parametrize(
    ("keys", "passed", "text"),
    [
        ('register = "ISTR"\nequals = 0x7F', True, "ISTR is 0x7F, expected 0x7F"),
        ('register = "ISTR"\nmin = 0x80', False, "ISTR is 0x7F, expected at least 0x80"),
        ('signal = "gate0"\nequals = 0', False, "gate0 is 1, expected 0"),
        (
            'signal = "supply0"\nmax = "40.53V"',
            True,
            "supply0 is 40.53 V, expected at most 40.53 V",
        ),
        (
            'signal = "supply0"\nmax = "40.52V"',
            False,
            "supply0 is 40.53 V, expected at most 40.52 V",
        ),
    ],
)
def test_an_expectation_is_judged_at_its_time(variant, keys, passed, text):
    [verdict] = Simulation(variant(f'[[expect]]\nat = "1ms"\n{keys}'), "model").run()
    assert (verdict.time, verdict.passed, verdict.text) == (MS, passed, text)


@pytest.mark.parametrize(("strings", "starved"), [((0, 1, 2, 3), True), ((2, 3, 0, 1), False)])
def test_giving_the_first_optimizer_the_highest_string_cures_wind_up(strings, starved):
    scenario = load_scenario("wind-up")
    supply = scenario.supply[0].model_copy(update={"strings": strings})
    scenario = scenario.model_copy(update={"supply": (supply,)})
    assert sampled(scenario, "sink_error2", 283, 323) == [1, starved]


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda s: s.advance(-1), "cannot advance by -1"),
        (lambda s: s.advance(0.5), "use whole picoseconds"),
        (lambda s: s.transfer(0x80), "address 0x80 does not fit 7 bits"),
        (lambda s: s.register("OCSTATS"), "did you mean OCSTAT"),
        (lambda s: s.registers(1), "device 1 does not exist"),
        (lambda s: s.signal("suply0"), "did you mean supply0"),
        (lambda s: Simulation(s.scenario, "spice"), "use rtl or model"),
    ],
)
def test_misuse_is_refused_by_name(variant, misuse, message):
    with pytest.raises(LedcoreError, match=message):
        misuse(Simulation(variant(), "model"))
