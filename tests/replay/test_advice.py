"""What section 8 of the MSL2041's datasheet warns against."""

import pytest

from ledcore_sim.timescale import MS, US

CONFIG, ISTR, RESERVED, FBOCTRL, FBODAC1 = 0x02, 0x0E, 0x10, 0x11, 0x14
RUNNING, STOPPED, ASLEEP = 0x4E, 0x4C, 0x4F


@pytest.mark.parametrize(
    ("writes", "subjects"),
    [
        ([(0x00, 0x0F), (ISTR, 5), (RESERVED, 0x04, 0x12)], []),
        ([(0x00, 0x0F, 0x00, RUNNING)], ["0x01"]),
        ([(RESERVED, 0x05)], ["RESERVED"]),
        ([(ISTR, 4)], ["ISTR"]),
        ([(FBOCTRL, 0x22)], ["FBOCTRL"]),
        ([(FBOCTRL, 0x13)], ["FBOCTRL", "ICHKDIS"]),
        ([(CONFIG, STOPPED), (FBOCTRL, 0x13)], []),
        ([(CONFIG, STOPPED), (FBOCTRL, 0x13), (CONFIG, RUNNING)], ["ICHKDIS", "FBOEN"]),
    ],
)
def test_unwise_writes_draw_a_warning_but_are_no_difference(replayed, bus, found, writes, subjects):
    for write in writes:
        bus.write(*write)
    result = replayed(bus)
    assert (result["agrees"], found(result, "warnings")) == (True, subjects)


@pytest.mark.parametrize("off", [STOPPED, ASLEEP])
@pytest.mark.parametrize(
    ("codes", "wait", "warned"),
    [
        (None, 1000 * MS, True),  # 255 steps of 4 ms may be needed.
        (None, 1021 * MS, False),
        ((0, 0), 0, False),
        ((0,), 0, True),
        ((0, 10), 36 * MS, True),
        ((0, 10), 41 * MS, False),
    ],
)
def test_the_optimizers_must_be_known_to_have_reached_zero(
    replayed, bus, found, off, codes, wait, warned
):
    bus.write(CONFIG, off)
    if codes:
        bus.read(FBODAC1, *codes)
    result = replayed(bus.wait(wait).write(CONFIG, RUNNING))
    assert found(result, "warnings") == ["FBOEN"] * warned


@pytest.mark.parametrize(("since_reset", "warned"), [(1 * MS, False), (20 * MS, True)])
def test_they_are_at_zero_after_a_reset(replayed, wires, found, since_reset, warned):
    bus = wires(SCL=1, SDA=1, EN=0).wait(50 * MS).set(since_reset, EN=1)
    bus.write(CONFIG, ASLEEP).write(FBOCTRL, 0x22).write(CONFIG, RUNNING)
    assert found(replayed(bus), "warnings") == ["FBOEN"] * warned


@pytest.mark.parametrize(("wait", "warned"), [(5 * MS, True), (25 * MS, False)])
def test_with_the_comparators_given_the_cores_codes_decide(replayed, bus, found, wait, warned):
    bus.wait(22 * MS).write(CONFIG, STOPPED).wait(wait).write(CONFIG, RUNNING)
    result = replayed(bus, "--map", "pwm=high,sink_error=low")
    assert found(result, "warnings") == ["FBOEN"] * warned


@pytest.mark.parametrize(("period", "warned"), [(20 * US, False), (19 * US, True)])
def test_pwm_may_run_to_50_khz(replayed, wires, found, period, warned):
    table = wires(PWM=0).wait(US).pulses(4, period, 5 * US, PWM=0)
    assert found(replayed(table.sr(10_000_000)), "warnings") == ["PWM period"] * warned
