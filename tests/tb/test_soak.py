"""The soak passes a right core, and fails one with each kind of fault that it is there to find."""

import shlex

import pytest
from amaranth import Module

from ledcore import MSL2041
from ledcore.blocks.i2c_pins import SpikeFilter
from ledcore.export.verilog import core_to_verilog
from ledcore_tb.msl204x.suite import SHORT_TIMERS
from ledcore_tb.soak.__main__ import main
from ledcore_tb.soak.chunks import Soak, core_of


def failure_of(verilog, folder):
    (failure,) = Soak.of(core_of("msl2041"), 1, folder, verilog).chunk(0).failures
    return failure


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["max16838"], "has no bus to soak"),
        (["msl9"], "'msl9'"),
        (["msl2041", "--transactions", "0"], "0 transactions are too few"),
        (["msl2041", "--chunk", "-1"], "there is no chunk -1"),
    ],
)
def test_bad_input_is_refused_in_one_line(words, cause, capsys):
    assert main(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.signoff
def test_a_chunk_plays_every_disturbance_and_is_the_same_each_time(tmp_path):
    soak = Soak.of(core_of("msl2041"), 1, tmp_path)
    first = soak.chunk(0)
    assert first.passed
    assert first.transactions >= 1000
    assert min(first.disturbances.values()) > 0
    assert soak.chunk(0) == first
    assert soak.chunk(1).traffic != first.traffic


@pytest.mark.signoff
def test_a_write_that_also_reaches_another_register_fails_and_says_how_to_repeat_it(tmp_path):
    right = core_to_verilog(core_of("msl2041"))
    aliased = right.replace("FLTMASK_selected &", "(FLTMASK_selected | bus__address[7]) &")
    failure = failure_of(aliased, tmp_path)
    assert "(FLTMASK): expected" in failure.message
    assert (tmp_path / "msl2041-seed-1-chunk-0.log").exists()
    words = shlex.split(failure.repeat)
    assert words[:3] == ["python", "-m", "ledcore_tb.soak"]
    assert main([*words[3:], "-o", str(tmp_path)]) == 0  # It runs the right core.


@pytest.mark.signoff
def test_a_core_that_lets_spikes_through_fails(tmp_path, monkeypatch):
    def no_filter(self, platform):
        m = Module()
        m.d.sync += self.o.eq(self.i)
        return m

    monkeypatch.setattr(SpikeFilter, "elaborate", no_filter)
    assert "spikes on" in failure_of(core_to_verilog(core_of("msl2041")), tmp_path).message


@pytest.mark.signoff
def test_a_core_that_times_out_late_fails(tmp_path):
    late = MSL2041(**SHORT_TIMERS | {"bus_timeout": "600us"})
    assert "expected sda_oe 0, saw 1" in failure_of(core_to_verilog(late), tmp_path).message
