"""`ledcore prove`, on the smallest plan. `make prove` runs them all."""

from dataclasses import replace
from pathlib import Path

import pytest

from ledcore.blocks.switch import DutyLimit
from ledcore.parts.catalog import PARTS
from ledcore.parts.max16838.core import MAX16838
from ledcore_tb.formal import prover
from ledcore_tb.formal.plans import PLANS
from ledcore_tb.formal.script import Script

PLAN = next(plan for plan in PLANS["max16838"] if plan.name == "2MHz-at-40MHz")
FOLDER = Path("build/prove/max16838") / PLAN.name


@pytest.fixture
def prove(ledcore, require, monkeypatch):
    require("iverilog")

    def command(*arguments, **changes):
        monkeypatch.setitem(PLANS, "max16838", (replace(PLAN, **changes),))
        status, output, _ = ledcore("prove", "max16838", *arguments)
        return status, " ".join(output.split())

    return command


def test_every_part_has_a_plan():
    assert {name for name, plans in PLANS.items() if plans} == set(PARTS)


def test_a_sound_core_is_proved_and_has_a_cover_trace(prove):
    status, output = prove()
    assert status == 0, output
    assert all(f" proved {name} " in output for name in ("gates", "steady", "faults", "duty"))
    assert "ndrv" in (FOLDER / "cover.vcd").read_text()
    assert "duty: sync hurries a pulse (at " in (FOLDER / "checks.txt").read_text()


def test_a_switch_with_no_duty_limit_fails_with_a_trace_from_power_up(prove, monkeypatch):
    sound = DutyLimit.elaborate

    def elaborate(self, platform):
        m = sound(self, platform)
        m.d.comb += self.reached.eq(0)
        return m

    monkeypatch.setattr(DutyLimit, "elaborate", elaborate)
    status, output = prove()
    assert status == 1
    assert "FAILED duty the switch never exceeds its duty limit claim: no pulse is longer" in output
    assert f"in a run from power-up see: {FOLDER / 'cover.vcd'}" in output
    assert " proved " not in output


def test_a_bug_that_the_script_misses_fails_induction(prove, monkeypatch):
    sound = MAX16838.elaborate

    def elaborate(self, platform):
        m = sound(self, platform)
        with m.If(self.out_regulated == 0b10):
            m.d.sync += self.flt_oe.eq(0)
        return m

    monkeypatch.setattr(MAX16838, "elaborate", elaborate)
    status, output = prove()
    assert status == 1
    assert "FAILED faults a verified fault stays latched" in output
    assert "claim: either pulls FLT" in output
    assert Path(output.rpartition("see: ")[2]).name == "induction.vcd"
    assert Path(output.rpartition("see: ")[2]).exists()


def test_a_cover_that_never_happens_is_a_failure(prove):
    status, output = prove(script=lambda monitor: Script())
    assert status == 1
    assert "cover: sync hurries a pulse" in output
    assert "may be vacuous" in output


def test_running_out_of_time_is_a_failure(prove, monkeypatch):
    monkeypatch.setattr(prover._Run, "_output", lambda run, *_: run._call("sleep", "60"))
    status, output = prove("--timeout", 1)
    assert status == 1
    assert "had no answer in 1 s" in output
    assert " proved " not in output


def test_a_missing_tool_is_named(refused, require, monkeypatch):
    require("iverilog")
    monkeypatch.setattr(prover, "PROGRAMS", ("no-such-solver",))
    assert "no-such-solver is missing: pip install 'ledcore[formal]'" in refused("prove", "msl2041")


def test_an_unknown_part_is_refused(refused):
    assert "unknown part 'msl9'" in refused("prove", "msl9")
