"""The benches of bus, PWM and faults, on the cells that synthesis makes of a core."""

import pytest

from ledcore import verilog
from ledcore_tb.fpga.netlist import ice40_netlist
from ledcore_tb.msl204x import suite as msl204x
from ledcore_tb.msl216x import suite as msl216x
from ledcore_tb.plan import Configuration
from ledcore_tb.regression import Regression, Request

PLANS = {
    "msl2042": Configuration(
        "netlist",
        msl204x.SHORT_TIMERS,
        ["bus", "dimming", "phase_delay", "faults", "status"],
        sample=["bus.", "dimming.", "faults.", "status.", "hertz=200", "duty", "new_frequency"],
    ),
    "msl2161": Configuration(
        "netlist", msl216x.SHORT_TIMERS, ["i2c_bus", "registers", "engine", "faults", "eeprom"]
    ),
}


@pytest.mark.synthesis
@pytest.mark.parametrize("part", PLANS)
def test_the_netlist_passes_the_benches(part, tmp_path, monkeypatch):
    monkeypatch.setenv("CXXFLAGS", "-Og")  # Verilator's own -Os takes minutes on a netlist.
    plan = PLANS[part]
    netlist = ice40_netlist({"core.v": verilog(part, **plan.settings)}, part)
    assert netlist.count("SB_LUT4 #(") > 400
    (path := tmp_path / "netlist.v").write_text(netlist)
    request = Request(
        part=part, seed=1, output=tmp_path, simulator="verilator", settings=plan.settings,
        verilog=path, name=part,
    )  # fmt: skip
    regression = Regression(request)
    regression.configurations = [plan]
    verdicts = regression.run(report=lambda verdicts: None, workers=1)
    failures = [f"{each.message}\n  {each.repeat}" for each in verdicts if each.status == "failed"]
    assert not failures, "\n".join(failures)
    assert {each.module for each in verdicts if each.status == "passed"} == set(plan.modules)
