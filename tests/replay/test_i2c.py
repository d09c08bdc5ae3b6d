"""Decoding I2C, its timing, and the core's answers on it. The chip's are from the datasheet."""

import pytest

from ledcore_sim.timescale import MS, NS, US


def accesses(result):
    return [
        (each["direction"], byte["register"], byte["value"])
        for each in result["transactions"]
        for byte in each["data"]
        if "register" in byte
    ]


def test_transactions_are_given_by_time_register_and_field(ledcore, saved, bus):
    bus.write(0x02, 0xCE).read(0x10, 0x04, 0x12).write(0x55, address=0x48)
    status, output, errors = ledcore("replay", saved(bus), "--part", "MSL2042")
    assert status == 0
    assert "error" not in errors
    assert output.split("\n\n")[1].splitlines() == [
        "Transactions:",
        "      0.002 ms  write 0x20  CONFIG = 0xCE  "
        "FLDBKEN=1 I2CTOEN=1 STRSCFEN=1 STROCFEN=1 FBOEN=1 SLEEP=0",
        "      0.120 ms  write 0x20  select RESERVED",
        "      0.198 ms  read  0x20  RESERVED = 0x04",
        "                            FBOCTRL = 0x12  DOWNSTEP=0 UPSTEP=1 ACALEN=1 ICHKDIS=0",
        "      0.316 ms  write 0x48  0x55",
    ]
    assert output.endswith("The core agrees with the recording.\n")


def test_the_pointer_is_followed_through_bursts_stops_and_broadcasts(replayed, bus, engine):
    bus.write(0x42, 0x0E, 0x33, address=0).write(0x0E).read(None, 0x33).read(None, 0x33, 0, 4)
    result = replayed(bus, engine=engine)
    assert result["agrees"]
    assert accesses(result) == [
        ("write", "ISTR", 0x33),
        *[("read", "ISTR", 0x33)] * 2,
        ("read", None, 0),
        ("read", "RESERVED", 4),
    ]
    assert result["registers"]["ISTR"] == 0x33


@pytest.mark.parametrize("answer", [0x00, 0x40, 0x42, 0xC1, 0xFF])
def test_the_chips_answer_is_kept_apart_from_the_cores(replayed, bus, engine, answer):
    result = replayed(bus.write(0x0E, 0x41).read(0x0E, answer), engine=engine)
    [byte] = result["transactions"][-1]["data"]
    assert (byte["value"], byte["core"]) == (answer, 0x41)
    [difference] = result["differences"]
    assert (
        difference["text"]
        == f"For ISTR the chip gave 0x{answer:02X}, and the core would give 0x41."
    )


def test_a_register_never_written_may_have_been_set_before(replayed, wires):
    before = "before the recording began"
    running = wires(SCL=1, SDA=1, EN=1).read(0x0E, 0x10)
    assert before in replayed(running)["differences"][0]["text"]
    fresh = wires(SCL=1, SDA=1, EN=0).wait(US).set(10 * US, EN=1).read(0x0E, 0x10)
    assert before not in replayed(fresh)["differences"][0]["text"]


def test_a_read_from_an_unknown_pointer_proves_nothing(replayed, bus, found):
    result = replayed(bus.read(None, 0x55))
    assert (result["agrees"], found(result, "unrecorded")) == (True, ["pointer"])


def test_status_that_depends_on_the_board_is_told_apart(replayed, bus, found, engine):
    bus.read(0x03, 0x05).read(0x09, 0x02, 0x00).read(0x14, 0x21, 0x22).read(0x18, 0x10)
    result = replayed(bus, engine=engine)
    assert result["agrees"]
    assert found(result, "unrecorded") == ["FLTSTATUS", "OCSTAT", "FBODAC1", "FBODAC2", "FBISTAT"]
    assert "sink_error, drain_high and pwm" in result["unrecorded"][0]["text"]


def test_a_bit_that_no_board_can_set_is_a_difference(replayed, bus, found):
    assert found(replayed(bus.read(0x03, 0x85)), "differences") == ["FLTSTATUS"]


def test_so_is_status_whose_inputs_are_given(replayed, bus, found):
    healthy = "sink_error=low,drain_high=low,pwm=low"
    assert found(replayed(bus.read(0x03, 0x05), "--map", healthy), "differences") == ["FLTSTATUS"]


@pytest.mark.parametrize(
    ("reads", "swapped"),
    [
        ([(0x03, 0x05), (0x09, 0x02, 0x00)], False),
        ([(0x03, 0x09), (0x09, 0x00, 0x02)], False),
        ([(0x03, 0x05), (0x0A, 0x01), (0x09, 0x02)], False),  # A short came meanwhile.
        ([(0x03, 0x0D), (0x09, 0x01, 0x02)], False),
        ([(0x03, 0x05), (0x09, 0x00, 0x02)], True),
        ([(0x03, 0x09), (0x09, 0x02, 0x00)], True),
        ([(0x03, 0x05), (0x0A, 0x02)], True),
    ],
)
def test_the_bus_alone_can_show_the_status_order(replayed, bus, reads, swapped):
    for read in reads:
        bus.read(*read)
    options = [each["option"] for each in replayed(bus)["differences"]]
    assert options == ["status_order=table"] * swapped
    assert not swapped or replayed(bus, "--set", "status_order=table")["agrees"]


def test_an_acknowledge_that_only_one_side_gives_is_a_difference(replayed, wires, engine):
    bus = wires(SCL=1, SDA=1, EN=1)
    bus.start().byte(0x40, ack=False).stop()
    bus.start().byte(0x40).byte(0x0E).byte(0x20, ack=False).stop()
    bus.set(10 * US, EN=0).write(0x0E, 0x30)
    assert [each["text"] for each in replayed(bus, engine=engine)["differences"]] == [
        "The chip did not acknowledge address 0x20, and the core would.",
        "The chip did not acknowledge byte 0x20, and the core would.",
        "The chip acknowledged address 0x20, and the core would not.",
    ]


def test_other_chips_are_left_alone(replayed, bus, engine):
    bus.write(0x0E, 0x30).write(0x0E, 0x01, address=0x21).write(0x06, address=0)
    result = replayed(bus.start().byte(0x44, ack=False).stop(), engine=engine)
    assert (result["agrees"], result["warnings"]) == (True, [])
    assert accesses(result) == [("write", "ISTR", 0x30)]


def test_a_broadcast_that_the_core_would_miss_is_a_difference(replayed, bus, found):
    result = replayed(bus.write(0x43, 0x0E, 0x30, address=0))
    assert (found(result, "differences"), result["registers"]["ISTR"]) == (["broadcast"], 0x7F)


def test_a_chip_heard_only_at_another_address_names_the_option(replayed, bus):
    bus.write(0x42, 0x0E, 0x30, address=0).read(0x0E, 0x30, address=0x21)
    assert [each["option"] for each in replayed(bus)["differences"]] == ["address=0x21"]
    assert replayed(bus, "--set", "address=0x21")["agrees"]


def test_a_stop_in_the_chips_slot_reaches_the_core(replayed, bus, found, engine):
    bus.write(0x0E, 0x80).write(0x0E).start().byte(0x41).stop().read(0x0E, 0x80)
    assert replayed(bus, engine=engine)["agrees"]
    bus.write(0x0F).start().byte(0x41).stop()  # The core's first bit is 0, which blocks that STOP.
    assert found(replayed(bus, engine=engine), "differences") == ["sda"]


def test_a_stall_that_the_chip_outlasted_names_the_timeout(replayed, bus, found, engine):
    bus.start().byte(0x40).wait(32 * MS).byte(0x0E).byte(0x20).stop()
    result = replayed(bus, engine=engine)
    assert [each["option"] for each in result["differences"]] == ["bus_timeout"]
    assert found(result, "warnings") == ["bus timeout"]
    assert replayed(bus, "--set", "bus_timeout=40ms")["registers"]["ISTR"] == 0x20


def test_a_recording_may_start_and_end_anywhere(replayed, bus):
    first = len(bus.write(0x0E, 0x11).rows)
    second = len(bus.write(0x08, 0x05).rows)
    header, *rows = bus.read(0x08, 0x05).csv().splitlines()
    cuts = [(start, len(rows)) for start in range(1, first, 3)]
    cuts += [(first // 2, end) for end in range(second, len(rows), 5)]
    for index, (start, end) in enumerate(cuts):
        engine = "model" if index % 4 else "rtl"
        result = replayed("\n".join([header, *rows[start:end]]), engine=engine)
        assert result["agrees"]
        assert accesses(result)[0] == ("write", "FLTMASK", 0x05)
        assert (result["registers"]["ISTR"], result["registers"]["FLTMASK"]) == (0x7F, 0x05)


@pytest.mark.parametrize("with_rise", [False, True])
def test_sda_may_change_in_the_sample_of_either_edge_of_scl(replayed, bus, engine, with_rise):
    def bits(*levels):
        for bit in levels:
            bus.set(bus.half, **({} if with_rise else {"SDA": bit}))
            bus.set(bus.half, SCL=1, SDA=bit).set(SCL=0)
        return bus

    bus.bits = bits
    result = replayed(bus.write(0x0E, 0x55).read(0x0E, 0x55), engine=engine)
    assert (result["agrees"], result["warnings"]) == (True, [])
    assert accesses(result) == [("write", "ISTR", 0x55), ("read", "ISTR", 0x55)]


def test_a_start_within_one_sample_is_found(replayed, bus, engine):
    for register in 0x0E, 0x08:
        bus.wait(60 * US).set(SCL=0, SDA=0).byte(0x40).byte(register).byte(0x07).stop()
    result = replayed(bus.sr(1_000_000), engine=engine)
    assert (result["agrees"], result["warnings"]) == (True, [])
    assert (result["registers"]["ISTR"], result["registers"]["FLTMASK"]) == (7, 7)


def test_spikes_and_early_data_are_read_as_the_core_reads_them(replayed, bus, found):
    bus.start().byte(0x40).byte(0x0E).wait(US).set(40 * NS, SCL=1).set(SCL=0)
    bus.set(US, SDA=0).set(US, SCL=1).set(40 * NS, SDA=1).set(US, SDA=0)
    bus.set(100 * NS, SDA=1).set(SCL=0).bits(1, 0, 1, 0, 1, 0, 1, 0).stop()
    result = replayed(bus, engine="rtl")
    assert (result["agrees"], result["registers"]["ISTR"]) == (True, 0x55)
    assert accesses(result) == [("write", "ISTR", 0x55)]
    assert found(result, "warnings") == ["spike", "SDA hold time"]


def test_timing_is_out_of_limits_only_where_the_samples_show_it(replayed, bus, found):
    bus.half = 400 * NS
    bus.write(0x0E, 0x55).write(0x0E, 0x55)
    fine = replayed(bus.sr(100_000_000))
    assert found(fine, "warnings") == ["SCL low time", "SCL period"]
    assert "as short as 400 ns, and should be 500 ns or more" in fine["warnings"][0]["text"]
    coarse = replayed(bus.sr(5_000_000))
    assert found(coarse, "warnings") == ["SCL period"]
    assert "SCL low time" in coarse["notes"][0]


def test_every_figure_of_the_timing_table_is_checked(replayed, wires, found):
    hasty, lawful = wires(SCL=1, SDA=1), wires(SCL=1, SDA=1)
    hasty.half, lawful.half = 160 * NS, 500 * NS
    for bus in hasty, lawful:
        bus.read(0x0E, 0x7F).read(0x0E, 0x7F)
    assert replayed(lawful.sr(100_000_000))["warnings"] == []
    assert set(found(replayed(hasty.sr(100_000_000)), "warnings")) == {
        *("SCL period", "SCL low time", "SCL high time", "bus free time", "SDA set-up time"),
        *("START hold time", "START set-up time", "STOP set-up time"),
    }
