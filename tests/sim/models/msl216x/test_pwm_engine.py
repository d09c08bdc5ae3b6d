import itertools
import random

import pytest

from ledcore_sim.timescale import MS, NS, US

PWMEN, PWMDIRECT, PWMGLBLEN, OVRFLOEN, OVRFLOZEN, ALTEN, GINTEN, PLUS_1 = (1 << n for n in range(8))
PHADLYEN, PHOVRFLOEN, PHOVRFLOZEN, EXTALTEN = (1 << n for n in range(4))
# With the internal preset: frames of 100 ticks, of which those from 200, 400 ... are frame zero.
TWO_FRAMES = {"PHICNTR": 499, "PHIMUL": 1}


def between(times, first, last):
    return [time for time in times if first <= time < last]


def test_a_frame_waits_for_gsc_and_stands_still_with_it(start):  # W1
    rig = start(GSCMUL=0, PWM0=2)
    rig.pulse("gsc_i", 1, 2)
    rig.pulse("phi_i", 3)
    rig.pulse("gsc_i", 10, 11, 500)
    assert rig.edges() == [10, 500]


def test_a_gsc_edge_together_with_phi_is_tick_0(start):  # W1
    rig = start(pins={"phi_i": 1, "gsc_i": 1})
    rig.drive(phi_i=0, gsc_i=0)
    assert rig["gate"] == 0xFFFF


def test_each_string_has_its_own_delay_and_width(start):  # W2
    delays = {f"STR{n}SET": 3 * n for n in range(16)}
    rig = start("internal", **delays, **{f"PWM{n}": 10 + n for n in range(16)})
    for n in range(16):
        assert rig.edges(bit=n, until=199) == [3 * n, 4 * n + 10, 100 + 3 * n, 110 + 4 * n]


def test_delays_count_only_with_phadlyen(start):  # W2
    assert start("internal", STR0SET=30, PWM0=5, PWMCTRL1=0).edges(until=99) == [0, 5]


@pytest.mark.parametrize("width, edges", [(0, []), (100, [0]), (4095, [0])])
def test_no_width_is_dark_and_a_whole_frame_has_no_gap(start, width, edges):  # W2
    assert start("internal", PWM0=width, PWMCTRL0=PWMEN).edges(until=350) == edges


@pytest.mark.parametrize(
    "control, gint, pwm, width",
    [
        (GINTEN | PLUS_1, 0x7F, 512, 257),  # the printed 50.2 %
        (GINTEN | PLUS_1, 0x5F, 1000, 376),  # and 37.6 %
        (GINTEN, 0x7F, 512, 254),
        (GINTEN, 0xFF, 4095, 4095),
        (GINTEN | PLUS_1, 0xFF, 4090, 4095),
        (PLUS_1, 0x7F, 512, 512),
    ],
)
def test_global_intensity_scales_the_width(start, control, gint, pwm, width):  # W2
    rig = start("internal", PHICNTR=0xFFFF, PWMCTRL0=PWMEN | control, GINT=gint, PWM0=pwm)
    assert rig.edges(until=5000) == [0, width]


def test_a_turn_on_replaces_the_rest_of_an_on_time(spi):  # W2
    rig = spi("internal", STR0SET=20, PWM0=500)
    rig.write(PWM0=0)
    assert rig.edges(until=600) == [20, 120]


@pytest.mark.parametrize(
    "control, ends",
    [(OVRFLOEN | OVRFLOZEN, [310, 410]), (OVRFLOEN, [310, 400]), (OVRFLOZEN, [300, 400])],
)
def test_an_on_time_is_cut_unless_it_may_overflow(start, control, ends):  # W3
    rig = start("internal", PWMCTRL0=PWMEN | control, STR0SET=80, PWM0=30, **TWO_FRAMES)
    assert between(rig.edges(until=420), 250, 420) == [280, ends[0], 380, ends[1]]


@pytest.mark.parametrize(
    "control, delay, starts",
    [
        (PHOVRFLOEN | PHOVRFLOZEN, 130, [330, 430]),
        (PHOVRFLOEN | PHOVRFLOZEN, 100, [300, 400]),
        (PHOVRFLOEN | PHOVRFLOZEN, 200, []),
        (PHOVRFLOEN, 130, [330]),
        (PHOVRFLOZEN, 130, []),
    ],
)
def test_a_late_turn_on_is_carried_for_one_frame_if_it_may(start, control, delay, starts):  # W4
    rig = start("internal", PWMCTRL1=PHADLYEN | control, STR0SET=delay, PWM0=5, **TWO_FRAMES)
    assert between(rig.edges(until=500)[::2], 300, 500) == starts


def test_nothing_is_carried_into_the_first_frame(start):  # W4
    assert start("internal", STR0SET=130, PWM0=5).edges(until=199) == [130, 135]


@pytest.mark.parametrize(
    "alten, extalten, pwm, edges",
    [
        (ALTEN, 0, 0, [7, 10]),
        (0, EXTALTEN, 1, [7, 10]),
        (0, EXTALTEN, 0, [0, 25]),
        (0, 0, 1, [0, 25]),
    ],
)
def test_the_alternate_set_has_its_own_delay_width_and_intensity(
    spi, alten, extalten, pwm, edges
):  # W5
    rig = spi(
        "internal",
        PWMCTRL0=PWMEN | GINTEN | alten,
        PWMCTRL1=PHADLYEN | extalten,
        PWM0=51,
        ALTGINT=30,
        pins={"pwm": pwm},
    )
    rig.write(ALTSTR0SET=7, ALTPWM0=26)
    assert rig.edges(until=199)[2:] == [100 + time for time in edges]


def test_a_frame_keeps_the_values_that_it_started_with(spi):  # W6
    rig = spi("internal", STR0SET=50, PWM0=10)
    rig.write(STR0SET=20, PWM0=5)
    assert rig.edges(until=199) == [50, 60, 120, 125]


@pytest.mark.parametrize(
    "name, off, on", [("PWMCTRL0", 0x98, 0x99), ("CONFIG", 0x8D, 0x0D), ("STRINGEN0", 0xFE, 0xFF)]
)
def test_a_string_is_masked_at_once_and_comes_back_in_mid_pulse(spi, name, off, on):  # W8
    rig = spi("internal", PWM0=50)
    for time, value in [(10, off), (20, on)]:
        rig.run_to(time * US - 1175 * NS)
        rig.write(**{name: value})
    assert rig.edges(until=99) == [0, 10, 20, 50]


def test_pwmglblen_gates_the_engine_with_the_pwm_input(start):  # W8
    rig = start("internal", PWMCTRL0=PWMEN | PWMGLBLEN, PWM0=50)
    rig.pulse("pwm", 20, 55, width=10 * US)
    assert rig.edges(until=99) == [10, 20, 45, 50]


def test_direct_pwm_replaces_the_engine(start):  # W9
    rig = start("internal", PWMCTRL0=PWMEN | PWMDIRECT, PWMCTRL1=0)
    rig.pulse("pwm", 20, 55, width=10 * US)
    assert rig.edges(bit=0) == rig.edges(bit=15) == [10, 20, 45, 55]


@pytest.mark.parametrize(
    "part, sixteenths", [("msl2161", range(16)), ("msl3085", (0, 2, 4, 6, 9, 11, 12, 14))]
)
def test_direct_pwm_spreads_by_sixteenths(start, part, sixteenths):  # W9
    rig = start(part=part, PWMCTRL0=PWMEN | PWMDIRECT | PWMGLBLEN)
    rig.pulse("pwm", 40, 200, width=30 * US)
    for bit, lag in enumerate(sixteenths):
        assert rig.edges(bit=bit, until=400) == [10, 40, 170 + 10 * lag, 200 + 10 * lag]


def test_direct_pwm_that_is_too_slow_is_not_spread(start):  # W9
    rig = start(PWMCTRL0=PWMEN | PWMDIRECT, longest_period="159us")
    rig.pulse("pwm", 40, 200, width=30 * US)
    assert rig.edges(bit=15, until=400) == [10, 40, 170, 200]


def multiplied(period, factor, end):
    edges = range(period, end, period)
    return [0] + [edge + k * period // factor for edge in edges for k in range(factor)]


def count_every_tick(settings, end):
    """Return the edges of string 0, from T3 to T5 and W1 to W4 taken one tick at a time."""
    period = 400 * NS * (settings["PHICNTR"] + 1)
    phi = multiplied(period, settings["PHIMUL"] + 1, end)
    gsc = multiplied(50 * NS * (settings["GSCCNTR"] + 1), settings["GSCMUL"] + 1, end)
    delay, edges, left, tick, length = settings["STR0SET"], [], 0, None, None
    for before, now in itertools.pairwise([-1, *gsc[:: settings["GSCDIV"] + 1]]):
        left = max(left - 1, 0)
        if starts := [time for time in phi if before < time <= now]:
            zero = any(time % period == 0 for time in starts)
            length, tick = tick, 0
            if not settings["PWMCTRL0"] & OVRFLOEN or (
                zero and not settings["PWMCTRL0"] & OVRFLOZEN
            ):
                left = 0
            carry = settings["PWMCTRL1"] & PHOVRFLOEN and (
                settings["PWMCTRL1"] & PHOVRFLOZEN or not zero
            )
        if tick == delay or (carry and length and tick + length == delay):
            left = settings["PWM0"]
        if bool(left) != len(edges) % 2 and now < end:
            edges.append(now / US)
        tick += 1
    return edges


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_agrees_with_counting_every_tick(start, seed):
    pick = random.Random(seed).randrange
    settings = {
        "GSCCNTR": pick(31, 80),
        "GSCMUL": pick(4),
        "GSCDIV": pick(3),
        "PHICNTR": pick(100, 300),
        "PHIMUL": pick(4),
        "STR0SET": pick(30),
        "PWM0": pick(1, 20),
        "PWMCTRL0": PWMEN | pick(4) * OVRFLOEN,
        "PWMCTRL1": PHADLYEN | pick(4) * PHOVRFLOEN,
    }
    rig = start("internal", STRINGEN0=1, STRINGEN1=0, **settings)
    rig.run_to(MS - 1)
    assert rig.edges() == count_every_tick(settings, MS)
