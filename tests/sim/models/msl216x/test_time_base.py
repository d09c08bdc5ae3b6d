import pytest

from ledcore_sim.timescale import MS, NS, US

# String 0 is on from tick 0 to tick 1 of each frame, which shows where frames start.
FRAMES = {"GSCCTRL": 1, "GSCCNTR": 19, "GSCMUL": 0, "PWM0": 1}


def staircase(count):
    """Settings that turn string n on at tick n of a frame, and so show each tick."""
    return {f"STR{n}SET": n for n in range(count)} | {"STRINGEN0": 2**count - 1, "STRINGEN1": 0}


def ticks(rig, until):
    rig.run_to(until * US)
    return [time / US for time, _ in rig.changes["gate"]]


def test_the_generators_give_the_printed_frequencies(start):  # T3
    rig = start(GSCCTRL=1, PHICTRL=1, gsc_edges=True)
    assert rig.edges("gsc_o", until=9) == [2.025, 4.05, 6.075, 8.1]  # 20 MHz / 81
    rig = start(PHICTRL=1)
    assert rig.edges("phi_o", until=5000) == [2083.4, 4166.8]  # 240 Hz


@pytest.mark.parametrize("code", range(8))
def test_oscfreq_sets_16_to_23_mhz(start, code):  # T1
    rig = start("internal", OSCFREQ=code, CONFIG=0x80, PWMCTRL0=0)
    assert rig.edges("phi_o", until=130)[1] == pytest.approx(2000 / (16 + code))


def test_a_new_oscfreq_stretches_what_is_left_of_a_period(spi):  # T1
    rig = spi("internal")
    rig.run_to(60 * US - 1175 * NS)
    rig.write(OSCFREQ=0)
    assert rig.edges("phi_o", until=240) == [50, 110, 172.5, 235]


@pytest.mark.parametrize("control, frames", [(0x00, [20]), (0x02, [10, 30])])
def test_phipol_picks_the_edge_that_starts_a_frame(start, control, frames):  # T2
    rig = start(PHICTRL=control, **FRAMES)
    for time, level in [(9.5, 1), (19.5, 0), (29.5, 1)]:
        rig.run_to(round(time * US))
        rig.drive(phi_i=level)
    assert rig.edges(until=40)[::2] == frames


@pytest.mark.parametrize("control, expected", [(0x00, [2, 4]), (0x04, [1.9, 3.9])])
def test_gscpol_picks_the_edge_that_ticks(start, control, expected):  # T2
    rig = start(GSCCTRL=control, GSCMUL=0, PHICTRL=1, PWM0=1)
    rig.pulse("gsc_i", 2, 4)
    assert rig.edges() == expected


def test_neither_a_first_level_nor_a_new_polarity_is_an_edge(spi):  # T2
    rig = spi(PHICTRL=0x02, pins={"phi_i": 1}, **FRAMES)
    rig.write(PHICTRL=0x00)
    rig.write(PHICTRL=0x02)
    assert rig.edges(until=20) == []


def test_a_pin_is_ignored_while_its_generator_runs(start):  # T2
    rig = start("internal", PWM0=10)
    rig.pulse("gsc_i", 0.5, 1.5)
    rig.pulse("phi_i", 30)
    assert rig.edges(until=99) == [0, 10]


def test_a_generator_starts_with_inten_and_takes_a_count_at_its_next_edge(spi):  # T3
    rig = spi(PHICNTR=249)
    rig.run_to(10 * US - 1175 * NS)
    rig.write(PHICTRL=0x03)
    rig.write(PHICNTR=49)
    assert rig.edges("phi_o", until=135) == [10, 60, 110, 120, 130]


def test_the_multiplier_spreads_ticks_over_the_last_period_and_stops(start):  # T4
    rig = start(PHIMUL=3, **FRAMES)
    rig.pulse("phi_i", 9.5, 49.5)
    assert rig.edges(until=200)[::2] == [10, 50, 60, 70, 80]


def test_an_early_edge_cancels_the_ticks_to_come(start):  # T4
    rig = start(PHIMUL=3, **FRAMES)
    rig.pulse("phi_i", 9.5, 49.5, 65.5)
    assert rig.edges(until=200)[::2] == [10, 50, 60, 66, 70, 74, 78]


@pytest.mark.parametrize("longest, frames", [("40us", [10, 50, 70]), ("39us", [10, 50])])
def test_a_period_that_is_too_long_is_not_multiplied(start, longest, frames):  # T4
    rig = start(PHIMUL=1, longest_period=longest, **FRAMES)
    rig.pulse("phi_i", 9.5, 49.5)
    assert rig.edges(until=200)[::2] == frames


def test_gsc_is_multiplied_by_four_by_default(start):  # T4
    rig = start(PHICTRL=1, **staircase(8))
    rig.pulse("gsc_i", 10, 18, 26)
    assert ticks(rig, 50) == [10, 18, 20, 22, 24, 26, 28, 30]


def test_the_divider_follows_the_multiplier(start):  # T5
    rig = start("internal", GSCCNTR=79, GSCMUL=3, GSCDIV=2, **staircase(5))
    assert ticks(rig, 50) == [0, 6, 9, 12, 15]  # from 0, 4, 5, 6, 7 ...


def test_gscphisyncen_restarts_the_divider(start):  # T6
    rig = start(GSCCTRL=0x02, GSCMUL=0, GSCDIV=3, **staircase(2))
    rig.pulse("gsc_i", 1, 2)
    rig.pulse("phi_i", 2.5)
    rig.pulse("gsc_i", *range(3, 10))
    assert ticks(rig, 10) == [3, 7]


def test_gscphisyncen_restarts_the_generator_and_keeps_the_multiplier_locked(start):  # T6
    rig = start(GSCCTRL=0x03, GSCCNTR=79, GSCMUL=1, **staircase(4))
    rig.pulse("phi_i", 20.5)
    assert ticks(rig, 50) == [20.5, 22.5, 24.5, 26.5]


def test_the_pins_carry_the_generators_only_while_they_run(spi):  # T7
    rig = spi("internal", GSCCTRL=0x05, GSCMUL=1, gsc_edges=True)
    assert (rig["phi_oe"], rig["gsc_oe"], rig.edges("gsc_o", until=1)) == (1, 1, [0, 0.5, 1])
    rig.run_to(60 * US)
    rig.write(PHICTRL=0x00)
    assert (rig["phi_oe"], rig["phi_o"], rig["gsc_oe"]) == (0, 0, 1)
    rig.write(GSCCTRL=0x04)
    assert (rig["gsc_oe"], rig["gsc_o"]) == (0, 0)


def test_a_follower_switches_with_its_leader(start):  # T7
    shared = {"GSCMUL": 1, "GSCDIV": 1, "PHIMUL": 1, "STR0SET": 7, "PWM0": 11}
    leader = start("internal", GSCCTRL=0x03, gsc_edges=True, **shared)
    follower = start(GSCCTRL=0x02, **shared)
    while leader.now < 400 * US:
        leader.model.advance(MS)
        leader.drive()
        follower.run_to(leader.now)
        follower.drive(phi_i=leader["phi_o"], gsc_i=leader["gsc_o"])
    assert follower.edges()[-8:] == leader.edges()[-8:] == [207, 218, 257, 268, 307, 318, 357, 368]


def test_a_10_mhz_gsc_can_be_divided_down(start):  # T8
    rig = start(part="msl3085", PHICTRL=1, GSCMUL=0, GSCDIV=3, PWM0=5)
    rig.pulse("gsc_i", *(n / 10 for n in range(1, 30)), width=50 * NS)
    assert rig.edges() == [0.1, 2.1]


def test_writing_the_same_values_disturbs_nothing(spi):  # T9
    written, left = (spi("internal", GSCMUL=1, GSCDIV=2, PHIMUL=1, PWM0=9) for _ in range(2))
    written.run_to(190 * US)
    written.write_bytes(0x0F, *(written.model.peek(address) for address in range(0x0F, 0x32)))
    assert written.edges(until=500) == left.edges(until=500) != []
