"""Recordings of real hosts, with sigrok-cli as the second opinion."""

import re
import subprocess
from itertools import takewhile
from pathlib import Path

import pytest

from ledcore_sim.replay.formats import open_source
from ledcore_sim.timescale import MS

MCP23017 = "mcp23017_counter_init_ab_write_read.sr"
DS3231 = "ds3231_ex1.sr"
AD5258 = "ad5258_read_once_correct_restart_100bytes.sr"
DS1307 = "rtc_ds1307_200khz_no_samplerate.sr"
ADDRESSES = {MCP23017: 0x20, DS3231: 0x68, AD5258: 0x1A, DS1307: 0x68}


@pytest.fixture
def sigrok(require, recordings):
    require("sigrok-cli")

    def run(name, *arguments):
        command = ["sigrok-cli", "-i", recordings / name, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    return run


def rate_for(name):
    return ["--samplerate", "200kHz"] if name == DS1307 else []


def in_sigroks_words(transactions):
    words, restarted = [], False
    for each in transactions:
        direction = each["direction"]
        words += ["Start repeat" if restarted else "Start", direction.title()]
        address = {"value": each["address"], "acknowledged": each["acknowledged"]}
        for index, byte in enumerate([address, *each["data"]]):
            words.append(f"{'Data' if index else 'Address'} {direction}: {byte['value']:02X}")
            words += {True: ["ACK"], False: ["NACK"], None: []}[byte["acknowledged"]]
        words += ["Stop"] * (each["end"] == "stop")
        restarted = each["end"] == "restart"
    return words


@pytest.mark.parametrize("name", ADDRESSES)
def test_the_transactions_equal_sigroks(replayed, recordings, sigrok, found, name):
    decoded = sigrok(name, "-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data")
    address = f"address={ADDRESSES[name]}"
    result = replayed(recordings / name, "--set", address, *rate_for(name))
    assert in_sigroks_words(result["transactions"]) == re.findall("i2c-1: (.*)", decoded)
    assert result["bus_drives"] > 0
    assert not {"acknowledge", "address", "sda"} & set(found(result, "differences"))
    assert not [each for each in result["warnings"] if "time" in each["subject"]]


@pytest.mark.parametrize("name", [DS3231, AD5258, DS1307])
def test_at_another_address_the_core_never_touches_the_bus(replayed, recordings, name):
    result = replayed(recordings / name, *rate_for(name), engine="rtl")
    assert result["bus_drives"] == 0
    assert result["differences"][0]["option"] == f"address=0x{ADDRESSES[name]:02X}"
    assert result["registers"]["ISTR"] == 0x7F


def test_the_verilog_answers_a_raspberry_pi_as_the_model_does(replayed, recordings):
    model, rtl = (replayed(recordings / MCP23017, engine=engine) for engine in ("model", "rtl"))
    assert model | {"engine": "rtl"} == rtl
    directions = [each["direction"] for each in rtl["transactions"]]
    assert (directions.count("write"), directions.count("read")) == (170, 84)
    assert rtl["transactions"][-1]["end"] == "cut"


@pytest.mark.parametrize(
    "output",
    [
        "vcd",
        "csv",
        "csv:label=channel",
        "csv:label=off",
        "csv:time=true",
        "csv:time=true:label=off",
        "csv:time=true:label=channel:value=;",
    ],
)
def test_what_sigrok_exports_reads_as_its_session_does(replayed, recordings, sigrok, output):
    session = replayed(recordings / DS3231)
    assert replayed(sigrok(DS3231, "-O", output)) | {"end": session["end"]} == session


def test_sigroks_csv_of_changes_alone_is_read(replayed, recordings, sigrok):
    exported = sigrok(DS3231, "-O", "csv:time=true:dedup=true:label=channel")
    assert replayed(exported)["transactions"] == replayed(recordings / DS3231)["transactions"]


@pytest.mark.parametrize("output", [None, "csv", "csv:time=true"])
def test_a_recording_with_no_sample_rate_asks_for_one(
    replayed, rejected, recordings, sigrok, output
):
    recording = sigrok(DS1307, "-O", output) if output else recordings / DS1307
    assert "--samplerate" in rejected(recording)
    result = replayed(recording, "--samplerate", "200kHz")
    assert result["transactions"][0]["time"] == 253 / 200e3
    assert "starts inside a transaction" in result["notes"][0]


def test_a_hundred_million_samples_are_read(replayed, recordings):
    result = replayed(recordings / "lidarlite_5mhz.sr", part="msl2041")
    assert result["end"] == pytest.approx(20)
    assert set(result["pulses"].values()) == {1802}  # As sigrok-cli's counter decoder finds.


def test_the_msl2042_loses_no_pulse_where_the_period_jumps_most(replayed, recordings):
    """`benchmarks/replay.py` plays the whole recording."""
    with (recordings / "lidarlite_5mhz.sr").open("rb") as file:
        moments = takewhile(
            lambda each: each[0] < 15_620 * MS, open_source(file, None).read([0], 0)
        )
        rows = [f"{time / MS},{level}" for time, level in moments if time > 15_340 * MS]
    pulses = replayed("\n".join(["Time [ms],PWM", *rows]), engine="rtl")["pulses"]
    assert set(pulses.values()) == {pulses["pwm"]}
    assert pulses["pwm"] > 10


def test_a_session_of_version_1_has_its_channels(recordings):
    with Path(recordings, DS1307).open("rb") as file:
        assert [each.name for each in open_source(file, 200_000).channels] == ["SCL", "SDA"]
