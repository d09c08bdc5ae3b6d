"""The converter's parts with no core, against textbook results and a plain integration."""

from dataclasses import replace

import pytest
from pytest import approx

from ledcore_sim.converter.amplifier import ErrorAmplifier
from ledcore_sim.converter.components import Components
from ledcore_sim.converter.power_stage import PowerStage
from ledcore_sim.timescale import NS

PARTS = Components(
    topology="boost", v_in=12, inductor=47e-6, c_out=1e-6, v_diode=0.5, r_cs=0.35,
    r_iset=15e3, r_comp=300, c_comp=100e-9, r1_ov=10e3, r2_ov=240e3,
)  # fmt: skip
OHMS = 0.15 + 0.35  # The switch and R_CS.
PERIOD = 2e-6
RUNNING = {
    "ndrv": 0, "sink_on": 3, "in_loop": 3, "comp_hold": 0, "ov_regulate": 0,
    "soft_start": 63, "soft_start_done": 1, "flt_oe": 0,
}  # fmt: skip


def switch(stage, duty, cycles, ohms=None):
    """Run at a fixed duty, into a resistor or else into the stage's constant load."""
    for _ in range(cycles):
        for stage.switch_on, left in (True, duty * PERIOD), (False, (1 - duty) * PERIOD):
            while left > 0:
                stage.load = stage.voltage / ohms if ohms else stage.load
                step = min(left, stage.longest_step() + 1e-12)
                stage.advance(step)
                left -= step


@pytest.mark.parametrize(("topology", "gain"), [("boost", 1 / 0.4), ("sepic", 0.6 / 0.4)])
def test_in_continuous_conduction_the_output_follows_the_duty(topology, gain):
    stage = PowerStage(replace(PARTS, topology=topology))
    switch(stage, 0.6, 1500, ohms=50)
    lost = OHMS * (stage.voltage / 50 / 0.4) * 0.6 / 0.4
    assert stage.voltage == approx(12 * gain - 0.5 - lost, rel=0.02)


@pytest.mark.parametrize(("topology", "henries"), [("boost", 47e-6), ("sepic", 23.5e-6)])
def test_at_light_load_each_cycle_delivers_the_energy_of_its_pulse(topology, henries):
    stage = PowerStage(replace(PARTS, topology=topology))
    switch(stage, 0.2, 4000, ohms=2000)
    watts = henries * (12 * 0.2 * PERIOD / henries) ** 2 / 2 / PERIOD
    reset = stage.voltage + 0.5 - 12 * (topology == "boost")
    assert stage.current == 0
    assert stage.voltage / 2000 * reset == approx(watts, rel=0.02)


def test_a_boosts_start_matches_a_nanosecond_integration():
    stage = PowerStage(PARTS)
    stage.load, amperes, volts, ran_dry = 0.05, 0.0, 11.5, False
    for _ in range(40):
        switch(stage, 0.5, 1)
        for step in range(2000):
            on = step < 1000
            amperes += (12 - amperes * OHMS if on else 11.5 - volts) / 47e-6 * 1e-9
            ran_dry, amperes = ran_dry or amperes < 0, max(amperes, 0)
            volts += (amperes * (not on) - 0.05) / 1e-6 * 1e-9
        assert (stage.current, stage.voltage) == approx((amperes, volts), rel=2e-3, abs=2e-3)
    assert ran_dry


def test_a_sepic_matches_the_circuit_with_both_inductors_and_the_coupling_capacitor():
    stage = PowerStage(replace(PARTS, topology="sepic"))
    stage.load, stage.current, stage.voltage = 0.4, 0.7, 10.0
    first, second, coupling, volts = 0.35, 0.35, 12.0, 10.0
    for _ in range(40):
        switch(stage, 0.5, 1)
        for step in range(1000):
            on, both = step < 500, first + second
            drain = both * OHMS if on else volts + 0.5 + coupling
            first += (12 - drain) / 47e-6 * 2e-9
            second += (coupling - drain) / 47e-6 * 2e-9
            coupling += (-second if on else first) / 2.2e-6 * 2e-9
            volts += (both * (not on) - 0.4) / 1e-6 * 2e-9
        assert (stage.current, stage.voltage) == approx((first + second, volts), rel=0.03)


@pytest.mark.parametrize(("error", "amperes"), [(0.1, 60e-6), (5, 400e-6)])
def test_the_amplifier_drives_600_microsiemens_up_to_400_microamperes(error, amperes):
    amplifier = ErrorAmplifier(PARTS)
    amplifier.follow(error)
    amplifier.follow(error, 20e-6)
    assert amplifier.comp == approx(amperes * (300 + 20e-6 / 100e-9))


def test_the_pwm_comparator_trips_when_cs_and_the_ramp_reach_comp(boost):
    board = boost(r_comp=500).board()
    board.drive(RUNNING | {"ndrv": 1})
    comp = board.amplifier.comp
    while not board.pins["peak_current"]:
        board.advance(board.next_change())
        board.drive(RUNNING | {"ndrv": 1})
    volts_a_second = 12 / 47e-6 * 0.316 + 0.12 * 7.342e9 / 12.1e3
    assert comp == approx(400e-6 * 500)
    assert board.now == approx(comp / volts_a_second * 1e12, abs=10 * NS)


def test_comp_is_held_in_the_dark(boost):
    board = boost().board()
    board.drive(RUNNING)
    board.advance(board.next_change())
    board.drive(RUNNING | {"sink_on": 0, "comp_hold": 1})
    held = board.amplifier.comp
    board.advance(board.next_change())
    assert board.amplifier.comp == held > 0


def test_the_lockout_has_the_tables_hysteresis(boost):
    board, seen = boost(v_in=0).board(), []
    for board.stage.v_in in 4.29, 4.31, 4.13, 4.12, 4.29:
        board.refresh()
        seen.append(board.pins["uvlo"])
    assert seen == [1, 0, 0, 1, 1]
