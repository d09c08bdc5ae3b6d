"""Files as people save them, and files that cannot be used."""

import os
import re
import threading
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledcore_sim.replay import recording as recording_module
from ledcore_sim.replay import transactions
from ledcore_sim.replay.formats import sigrok, text
from ledcore_sim.timescale import NS, US


@pytest.fixture
def traffic(bus):
    return bus.write(0x0E, 0x40).read(0x0E, 0x40)


def european(table):
    return table.replace(",", ";").replace(".", ",")


def each_time(table, change):
    return re.sub(r"(?m)^0\.[0-9]+", lambda found: change(float(found[0])), table)


CSV_FORMS = {
    "byte-order mark": lambda table: "\ufeff" + table,
    "UTF-16": lambda table: table.encode("utf-16"),
    "UTF-16 with no mark": lambda table: table.encode("utf-16-be"),
    "Windows line ends": lambda table: table.replace("\n", "\r\n"),
    "old Mac line ends": lambda table: table.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "semicolons and decimal commas": european,
    "all at once": lambda table: "\ufeff# Board 7, 25 °C\r\n; 1, 2\r\n" + european(table),
    "tabs": lambda table: table.replace(",", "\t"),
    "Logic 1": lambda table: table.replace(",", ", ").replace("Time [s]", "Time[s]"),
    "quotes": lambda table: re.sub("[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', table),
    "comments": lambda table: "; by hand\n# 1,0,1\n// note\n\n" + table + "# end\n",
    "a title": lambda table: "Board 7,,\nRecorded on 2024-01-02\n,,\n" + table,
    "a code page": lambda table: ("# 25 °C\n" + table).encode("cp1252"),
    "empty rows and cells": lambda table: table.replace("\n", ",,\n,,,,\n"),
    "lower case": str.lower,
    "exponents": lambda table: each_time(table, "{:.6E}".format),
    "microseconds": lambda table: each_time(table, lambda s: f"{s * 1e6:.3f}").replace("[s", "[µs"),
    "dates": lambda table: each_time(table, lambda s: f"2024-01-02T23:59:0{s:.9f}+00:00"),
    "time last": lambda table: re.sub("(?m)^([^,]+),(.*)$", r"\2,\1", table),
    "an analog column": lambda table: table.replace("\n", ",3.3\n").replace("SDA,3.3", "SDA,VCC"),
}
VCD_FORMS = {
    "plain": lambda dump: dump,
    "byte-order mark": lambda dump: "\ufeff" + dump.replace("\n", "\r\n"),
    "UTF-16": lambda dump: dump.encode("utf-16"),
    "one line": lambda dump: dump.replace("\n", " "),
    "picoseconds": lambda dump: re.sub("(#[0-9]+)", r"\g<1>00", dump).replace("1 ns", "\n10ps\n"),
    "z for high": lambda dump: dump.replace('\n1"', '\nz"'),
    "x at first": lambda dump: dump.replace('#0\n1!\n1"', '$dumpvars x! x" $end #0'),
    "one-bit vectors": lambda dump: re.sub("\n([01])!", r"\nb\1 !", dump),
    "comments": lambda dump: "META samplerate: 0\n" + dump.replace("#0", "#0 $comment 0! #9 $end"),
}


@pytest.mark.parametrize("form", CSV_FORMS)
def test_csv_gives_one_result_however_it_was_saved(replayed, traffic, form):
    plain, other = replayed(traffic), replayed(CSV_FORMS[form](traffic.csv()))
    assert plain["registers"]["ISTR"] == 0x40
    assert other | {"channels": plain["channels"]} == plain


@pytest.mark.parametrize("form", VCD_FORMS)
def test_vcd_gives_that_result_too(replayed, traffic, form):
    assert replayed(VCD_FORMS[form](traffic.vcd())) == replayed(traffic)


def test_so_does_a_session_whose_chunks_are_out_of_order_and_split_samples(replayed, traffic):
    assert replayed(traffic.sr(1_000_000, chunk=51)) == replayed(traffic)


def test_so_does_a_pipe(replayed, traffic):
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_text, args=[traffic.csv()], daemon=True).start()
    assert replayed(Path("pipe")) == replayed(traffic)


def test_times_before_the_trigger_are_kept(replayed, traffic):
    result = replayed(each_time(traffic.csv(), lambda s: f"{s - 1:.9f}"))
    assert (result["start"], result["transactions"][0]["time"]) == (-1, -0.999998)


def test_rows_without_times_need_a_rate(replayed, rejected, traffic):
    rows = "".join(f"{scl},{sda}\n" for scl, sda in traffic.samples(1_000_000))
    assert "--samplerate" in rejected(f"SCL,SDA\n{rows}")
    assert replayed(f"SCL,SDA\n{rows}", "--samplerate", "1MHz") == replayed(traffic)
    for rate in "1 MHz", "1\u00a0MHz,,", "1000000", "1,0 MHZ":
        assert replayed(f"; Samplerate: {rate}\nSCL,SDA\n{rows}") == replayed(traffic)
    assert "--samplerate" in rejected(f"; Samplerate: 1,000 kHz\nSCL,SDA\n{rows}")
    for header in "", "; Channels (2/8): 0, 1\n0,1\n":
        names = "scl=0,sda=1" if header else "scl=D0,sda=D1"
        result = replayed(header + rows, "--samplerate", "1MHz", "--map", names)
        assert result["transactions"] == replayed(traffic)["transactions"]


@pytest.mark.parametrize("rate", [1e6, 10e6, 12e6, 16e6, 24e6])
def test_the_sample_interval_is_found_from_times_rounded_to_nanoseconds(replayed, bus, rate):
    bus.half = 2_345_678
    bus.write(0x0E, 0x40, 0x55)
    table = each_time(bus.csv(), lambda s: f"{round(s * rate) / rate:.9f}")
    assert replayed(table)["resolution"] == pytest.approx(1 / rate, rel=1e-4)


def test_channels_are_found_by_name_or_by_map(replayed, rejected, traffic):
    assert replayed(traffic.csv().replace("SCL,SDA", "i2c_Scl,I2C sda"))["registers"]["ISTR"] == 64
    table = traffic.csv().replace("SCL,SDA", "Channel 0,Channel 1")
    assert "--map scl=NAME,sda=NAME with 'Channel 0' or 'Channel 1'" in rejected(table)
    result = replayed(table, "--map", "SCL=channel 0", "--map", "sda=Channel1, pwm=high")
    assert result["channels"] == {"scl": "Channel 0", "sda": "Channel 1", "pwm": "high"}
    assert result["registers"]["ISTR"] == 0x40


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--map", "scl"], "like scl=D0"),
        (["--map", "clk=SCL"], "which this part lacks"),
        (["--map", "scl=D9"], "no channel 'D9': use 'SCL' or 'SDA'"),
        (["--map", "scl=SDA"], "no channel is called sda"),
        (["--map", "scl=SDA,sda=SDA"], "on one channel"),
        (["--map", "scl=SDA,sda=SCL"], "swapped"),
        (["--scope", "device1"], "leave --scope out"),
        (["--samplerate", "fast"], "not a number of Hz"),
        (["--samplerate", "0"], "out of range"),
        (["--engine", "spice"], "use rtl or model"),
        (["--set", "colour=red"], "unknown option"),
        (["--part", "msl9"], "unknown part"),
    ],
)
def test_a_bad_command_line_is_refused(rejected, traffic, arguments, reason):
    assert reason in rejected(traffic, *arguments)


def test_a_vector_is_taken_bit_by_bit_from_the_scope_that_is_asked_for(replayed, rejected):
    dump = """$timescale 1us $end $scope module a $end $var wire 4 ! pwm [3:0] $end $upscope $end
    $scope module b $end $var wire 4 " PWM[0:3] $end $var real 64 # volts $end $upscope $end
    $enddefinitions $end #0 b0 ! b0 " r1.5 # #30 b11 ! b11 " #60 b0 ! b0 " #90"""

    def lit(*arguments):
        result = replayed(dump, *arguments, part="msl2041")
        return [result["pulses"][f"gate{n}"] for n in range(4)], [
            each for each in result["notes"] if "scope" in each
        ]

    assert lit() == ([1, 1, 0, 0], ["This is scope a. --scope can choose b."])
    assert lit("--scope", "b") == ([0, 0, 1, 1], [])
    assert lit("--map", "pwm=b.pwm")[0] == [0, 0, 1, 1]
    assert lit("--map", "pwm=a.pwm[1]")[0] == [1, 1, 1, 1]
    assert "use a or b" in rejected(dump, "--scope", "c")


HEADER = "Time [s],SCL,SDA\n0,1,1\n"
DUMP = '$timescale 1ns $end $var wire 1 ! SCL $end $var wire 1 " SDA $end\n$enddefinitions $end\n'


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "empty"),
        ("Dear reader,\nthis is no table.\n", "no row of levels"),
        ("Time [s],SCL,SDA\n", "no row of levels"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (b"<SALEAE>\0\0", "Saleae binary"),
        (b"\x1f\x8b\x08", "gzip"),
        (HEADER, "only one instant"),
        (HEADER + "0.1,1", "line 3: the row has 2 of 3 cells, so the file is cut short"),
        (HEADER + "0,1,1,0", "line 3: the row has 4 cells and the header 3"),
        (HEADER + "0.2,1,0\n0.1,1,1", "line 4: time goes back"),
        (HEADER + "0.1,1,2.5", "line 3: SDA is '2.5', not 0 or 1"),
        (HEADER + "0.1,X,1", "line 3: the recording of SCL has a gap"),
        (HEADER + "soon,1,1", "line 3: 'soon' is not a time"),
        (HEADER + "#N/A,1,1", "line 3: '#N/A' is not a time"),
        ("Time [s],SCL,SDA\nNaN,1,1\n0.1,1,0", "line 2: 'NaN' is not a time"),
        (HEADER + "90000,1,0", "over the limit of 24 hours"),
        ("0.0,1,1\n0.1,1,0", "put a header"),
        ("Time [s],SCL,scl,SDA\n0,1,1,1\n", "two channels are called 'SCL'"),
        ("Time [s],\x1b[2J\n0,1\n", "'\\x1b[2J'"),
        (DUMP[:50], "cut short before a $end"),
        (DUMP.split("\n")[0], "cut short before $enddefinitions"),
        (DUMP, "no samples"),
        (DUMP + "#0 1! #10 0", "line 3: '0' is cut short"),
        (DUMP + "#0 1! #100 0!\n#10", "line 4: time goes back"),
        (DUMP + "#0 1! #", "not a time"),
        (DUMP + "#0 1! #5 x!", "SCL has no level"),
        (DUMP.replace("1ns", "1 day"), "not a timescale"),
        (DUMP.replace("$timescale 1ns $end", ""), "--samplerate"),
        ("$timescale 1ns $end $enddefinitions $end", "no digital channels"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(rejected, content, reason):
    assert reason in rejected(content)


def test_a_missing_file_and_a_folder_are_refused(rejected):
    assert "'nowhere.sr': cannot read it" in rejected(Path("nowhere.sr"))
    assert "cannot read it" in rejected(Path())


def repacked(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda members: members.pop("logic-1-2"), "chunk logic-1-2 is missing"),
        (lambda members: members.pop("metadata"), "not a sigrok session"),
        (lambda members: members.update(metadata=b"?"), "metadata is damaged"),
        (lambda members: members.update(metadata=b"[device 1]"), "no logic channels"),
        (lambda members: members.update({"logic-1-1": b"1"}), "last sample is cut short"),
    ],
)
def test_a_damaged_session_is_refused(rejected, traffic, change, reason):
    assert reason in rejected(repacked(traffic.sr(1_000_000, chunk=100), change))


def test_a_truncated_or_corrupt_session_is_refused(rejected, traffic):
    whole = repacked(traffic.sr(1_000_000), dict).read_bytes()
    assert "cut short" in rejected(whole[:-30])
    assert "damaged" in rejected(whole.replace(b"\x80\x01\x80\x01", b"\x00\x01\x80\x01", 1))


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (recording_module, "MOST_CHANGES"),
        (transactions, "MOST_BYTES"),
        (sigrok, "MOST_BYTES"),
        (text, "MOST_BYTES"),
        (text, "LONGEST_LINE"),
    ],
)
def test_a_file_past_a_limit_is_refused(rejected, traffic, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    assert "limit" in rejected(traffic.sr(1_000_000) if module is sigrok else traffic)


def test_a_session_with_too_many_changes_is_refused_unread(rejected, traffic, monkeypatch):
    monkeypatch.setattr(recording_module, "MOST_CHANGES", 5)
    monkeypatch.delattr(sigrok.SigrokSession, "read")
    assert "change over 5 times" in rejected(traffic.sr(1_000_000))


def test_a_recording_longer_than_one_batch_loses_no_edge(replayed, wires):
    table = wires(PWM=0).wait(US).pulses(9000, 20 * US, 500 * NS, PWM=0)
    assert replayed(table, part="msl2041")["pulses"]["gate3"] == 9000


@settings(max_examples=80, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(form=st.sampled_from(["csv", "vcd", "sr"]), data=st.data())
def test_no_damage_causes_a_traceback(ledcore, wires, form, data):
    bus = wires(SCL=1, SDA=1).write(0x0E)
    whole = bus.sr(1_000_000).read_bytes() if form == "sr" else getattr(bus, form)().encode()
    place = data.draw(st.integers(0, len(whole)))
    junk = data.draw(st.binary(max_size=3) | st.sampled_from([bytes([c]) for c in b'",;#$b \n-x']))
    Path("capture").write_bytes(
        whole[:place] + junk + whole[place + data.draw(st.integers(0, 9)) :]
    )
    status, _, errors = ledcore("replay", "capture", "--part", "msl2042", "--engine", "model")
    assert status in (0, 1) or (status, errors.count("\n")) == (2, 1)
