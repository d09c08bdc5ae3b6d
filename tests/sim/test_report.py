"""The instruments, and the three files that they fill."""

import json
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from vcd.reader import TokenKind, tokenize

from ledcore.errors import LedcoreError
from ledcore_sim.report import run_and_report
from ledcore_sim.report.log import KEPT, Entry, Log
from ledcore_sim.report.narrator import Narrator
from ledcore_sim.report.plot import _stack
from ledcore_sim.report.probe import Probe
from ledcore_sim.report.screen import Screen
from ledcore_sim.report.staging import staged
from ledcore_sim.scenario import load_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS

ONE_PLOT = '[[plot]]\nsignals = "fltb"\n'
STEP = 1.1e-6 * 33.6e3  # 7.5


def event(at, *keys):
    return "\n".join(["[[event]]", f'at = "{at}ms"', *keys, ""])


def story(scenario, engine="model"):
    """Return the log as milliseconds and text."""
    simulation = Simulation(scenario, engine)
    narrator = Narrator(simulation)
    simulation.run()
    return [(round(entry.time / MS, 1), entry.text) for entry in narrator.finish()]


def test_the_log_tells_of_a_calibration_as_two_moves():
    assert story(load_scenario("headroom"))[:4] == [
        (4.0, f"Supply 0 falls from 38.93 V to {38.93 - 12 * STEP:.2f} V in 44 ms."),
        (48.2, "String 0 loses regulation."),
        (52.0, f"Supply 0 rises from 38.49 V to {38.93 - 9 * STEP:.2f} V in 8 ms."),
        (52.1, "String 0 regulates again."),
    ]


@pytest.mark.parametrize("engine", ["rtl", "model"])
def test_the_log_tells_of_faults_that_fltb_hides(variant, engine):
    events = event(0, "write = { FLTMASK = 0, CONFIG = 0x4C }")  # FBOEN off: the code stays 0.
    events += event(9, "open = 2") + event(12, "repair = 2") + event(13, 'read = "OCSTAT"')
    told = story(variant(events, duty="100%"), engine)
    assert (9.0, "String 2 is found open and turned off.") in told
    assert (13.1, "String 2 has its fault cleared.") in told
    assert (13.1, "The host reads 0x04 from OCSTAT.") in told
    assert not any("FLTB" in text for _, text in told)


def test_the_log_numbers_strings_through_the_devices(variant):
    scenario = variant(event(1, "short = 5", "leds = 3"), head="devices = 2", strings=[0, 1, 4, 5])
    told = [text for _, text in story(scenario)]
    assert "String 5 is found shorted and turned off." in told
    assert "FLTB of device 1 goes low." in told


def test_the_log_tells_of_a_transfer_that_a_hot_device_ignores(variant):
    told = story(variant(event(1, "die_temperature = 136") + event(2, 'read = "ISTR"')))
    assert told[1:] == [
        (1.0, "The die is too hot to run."),
        (2.0, "The host cannot read ISTR: address 0x20 was not acknowledged."),
    ]


def test_a_long_log_keeps_both_ends_and_says_so():
    log = Log()
    for time in range(2 * KEPT + 5):
        log.add(Entry(time, str(time)))
    texts = [entry.text for entry in log.entries()]
    assert len(texts) == 2 * KEPT + 1
    assert texts[KEPT - 1 : KEPT + 2] == [str(KEPT - 1), "5 entries are left out here.", "1005"]


def test_a_plot_keeps_pulses_far_narrower_than_a_column(variant):
    scenario = variant(duration="1400ms", frequency="50Hz", duty="0.005%")  # 1 µs in 1 ms.
    screen, simulation = (
        Screen(scenario, "", ["gate0"], 0, 1400 * MS),
        Simulation(scenario, "model"),
    )
    probe = Probe(simulation.circuit, [screen])
    simulation.run()
    probe.flush()
    low, high = screen.envelope(0)
    assert not low.any()
    assert np.flatnonzero(high).tolist() == list(range(0, 1400, 20))


def test_the_summary_has_the_final_state_and_the_power_saved(variant, tmp_path):
    run_and_report(Simulation(variant(ONE_PLOT, duration="500ms"), "model"), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    [volts] = summary["supply_voltage"]
    assert 37.5 <= volts <= 37.5 + 3 * STEP
    assert summary["registers"]["CONFIG"] == 0x4E
    amperes = 4 * 0.35 * 0.5
    assert summary["power"]["last_tenth"] == pytest.approx(
        {"drawn": volts * amperes, "saved": (40.53 - volts) * amperes}
    )
    amperes *= 399.5 / 400  # The end of the run halves the last of string 3's pulses.
    assert sum(summary["power"]["whole_run"].values()) == pytest.approx(40.53 * amperes, rel=1e-4)


def test_the_trace_has_every_edge_and_the_settling_of_the_supply(variant, tmp_path):
    run_and_report(Simulation(variant(ONE_PLOT, duration="2s"), "model"), tmp_path)
    names, changes, now = {}, {}, 0
    with (tmp_path / "trace.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                names[token.var.id_code] = token.var.reference
            elif token.kind is TokenKind.CHANGE_TIME:
                now = token.time_change
            elif token.kind.name.startswith("CHANGE"):
                changes.setdefault(names[token.data.id_code], []).append((now, token.data.value))
    assert now == 2_000_000_000
    assert changes["pwm"][1:] == [(1000 + n * 2_500_000, "10"[n % 2]) for n in range(800)]
    first_step = [volts for time, volts in changes["supply0"] if 4e6 < time < 8e6]
    assert len(first_step) > 5
    assert first_step == sorted(first_step, reverse=True)
    assert first_step[-1] == pytest.approx(40.53 - STEP, abs=1e-4)


def test_text_from_a_scenario_stays_text(variant, tmp_path):
    text = r"'<script>$end $\frac{ & {{ 6 * 7 }}'"
    tables = f"{ONE_PLOT}title = {text}\n[[expect]]\nname = {text}\nsignal = 'fltb'\nequals = 1"
    scenario = variant(tables, head=f"title = {text}\ndescription = {text}")
    run_and_report(Simulation(scenario, "model"), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert page.count(r"&lt;script&gt;$end $\frac{ &amp; {{ 6 * 7 }}") == 5
    assert page.count("src=") == page.count('src="data:image/png;base64,iVBOR') == 1
    assert "href" not in page
    assert "script" not in (tmp_path / "trace.vcd").read_text()


def test_a_scenario_with_no_plots_gets_one_for_each_device_and_a_close_up(variant, tmp_path):
    scenario = variant(head="devices = 2", strings=[0, 1, 4, 5])
    run_and_report(Simulation(scenario, "model"), tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 3
    registers = json.loads((tmp_path / "summary.json").read_text())["registers"]
    assert (registers["FBISTAT"], registers["device1.FBISTAT"]) == (0x20, 0x30)


def test_memory_does_not_grow_as_a_run_goes_on(variant, tmp_path):
    held = {}

    def weigh(now):
        if now == 10 * MS:
            tracemalloc.start()
        held[now] = tracemalloc.get_traced_memory()[1]
        if now == 1000 * MS:
            tracemalloc.stop()

    scenario = variant(ONE_PLOT, duration="1s", frequency="2kHz")
    run_and_report(Simulation(scenario, "model"), tmp_path, weigh)
    assert 0 < held[1000 * MS] < 1.5 * held[100 * MS]


def test_an_interrupt_between_two_moves_still_leaves_a_whole_set(tmp_path, monkeypatch):
    replace = Path.replace

    def interrupted(self, target):
        monkeypatch.undo()
        replace(self, target)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), staged(tmp_path, ["a", "b"]) as stage:
        (stage / "a").touch()
        (stage / "b").touch()
        monkeypatch.setattr(Path, "replace", interrupted)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a", "b"]


def test_a_folder_in_a_file_s_place_is_refused_before_any_work(tmp_path):
    (tmp_path / "a").mkdir()
    with pytest.raises(LedcoreError, match="it is a folder"):
        staged(tmp_path, ["a"]).__enter__()


def test_the_labels_of_a_busy_plot_do_not_cover_each_other():
    places = [0, 0.1, 0.5, 0.5, 0.52, 0.8, 0.99]
    labels = _stack(places, [Entry(0, "String 0 is found shorted and turned off.")] * len(places))
    assert len(labels) == len(places)
    for one, other in combinations(labels, 2):
        assert one.line != other.line or one.right < other.left or other.right < one.left
