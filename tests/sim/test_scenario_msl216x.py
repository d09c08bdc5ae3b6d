"""What scenarios add for the MSL2160, MSL2161 and MSL3085, run on the model."""

import json
import re

import pytest

from ledcore.errors import LedcoreError
from ledcore_sim.i2c_host import NotAcknowledged
from ledcore_sim.report import run_and_report
from ledcore_sim.report.narrator import Narrator
from ledcore_sim.report.screen import screens
from ledcore_sim.scenario import load_scenario, parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, US

VIDEO = 'video = { frequency = "1kHz", lines = 250 }\n'  # 1000 ticks of 1 µs, at the default GSCMUL


def text(*events, part="msl3085", strings="[0, 9, 14]", top=VIDEO, duration="5ms"):
    return f"""
part = "{part}"
duration = "{duration}"
supply = [{{ strings = {strings}, v_max = "37V", r_top = "11.8k" }}]
strings = {{ leds = 10, vf = "3.5V", current = "100mA" }}
event = [{", ".join(f"{{ {event} }}" for event in events)}]
{top}
"""


def start(*events, **keywords):
    return Simulation(parse_scenario(text(*events, **keywords)), "model")


def story(simulation):
    narrator = Narrator(simulation)
    simulation.run()
    return [entry.text for entry in narrator.finish()]


def edges(simulation, name, level):
    """Run, and return the microseconds at which a signal went to `level`."""
    seen = [(0, simulation.signal(name))]

    def look():
        if (now := simulation.signal(name)) != seen[-1][1]:
            seen.append((simulation.now, now))

    simulation.circuit.watchers.append(look)
    simulation.run()
    return [round(time / US) for time, value in seen[1:] if value == level]


@pytest.mark.parametrize(
    ("written", "strings"),
    [('"0-2"', (0, 1, 2)), ('["5 - 3", 9]', (5, 4, 3, 9)), ('"7\u20138"', (7, 8))],
)
def test_a_range_stands_for_its_strings_in_order(written, strings):
    assert parse_scenario(text(part="msl2161", strings=written)).supply[0].strings == strings


def test_a_bank_is_written_by_the_parts_own_strings_and_a_pair_as_one_value():
    simulation = start("at = 0, write = { PWMn = [1, 2, 3, 4, 5, 6, 7, 0xFFF], GSCMAX = 0x1234 }")
    simulation.run()
    names = "PWM0", "PWM9", "PWM14", "GSCMAX"
    assert [simulation.register(name) for name in names] == [1, 5, 0xFFF, 0x1234]


@pytest.mark.parametrize("part", ["msl2160", "msl2161"])
def test_the_host_waits_for_each_boot_load(part):
    events = ['at = "1ms", en = false', 'at = "1.1ms", en = true', 'at = "1.1ms", write.GINT = 2']
    top = 'bus.frequency = "1MHz"'
    simulation = start("at = 0, write.ISTR = 1", *events, part=part, top=top)
    simulation.advance(900 * US)
    assert simulation.register("ISTR") == 1
    simulation.run()
    assert (simulation.register("ISTR"), simulation.register("GINT")) == (0x7F, 2)


def test_devices_share_a_bus_at_their_own_addresses():
    simulation = start(top="devices = 2\noptions.address = 0x30")
    simulation.advance(100 * US)
    simulation.transfer(0x31, [0x31, 9])
    assert [simulation.register("ISTR", device) for device in (0, 1)] == [0x7F, 9]
    with pytest.raises(NotAcknowledged):
        simulation.transfer(0x32, [0x31])


def test_an_spi_read_needs_its_register():
    with pytest.raises(LedcoreError, match="give the register alone"):
        start(part="msl2160").transfer(0x50, read=1)


def test_video_changes_rate_at_a_frame_and_comes_back_in_its_old_phase():
    simulation = start(
        'at = "1.2ms", video.phi = false',
        'at = "2.5ms", video.phi = true',
        'at = "3.2ms", video.frequency = "2kHz"',
    )
    assert edges(simulation, "phi_i", 0) == [100, 1100, 3100, 4100, 4600]


def test_with_no_detector_a_string_stays_on_for_as_long_as_gsc_is_missing():
    simulation = start('at = "1.3ms", video.gsc = false', 'at = "3.5ms", video.gsc = true')
    falls = edges(simulation, "gate0", 0)
    assert falls[0] < 1100 and falls[1] > 3500


def test_each_frame_goes_round_its_tables_until_it_is_emptied():
    simulation = start(
        "at = 0, each_frame = [{ PWM0 = 100 }, { PWM0 = 200 }]",
        'at = "2.5ms", each_frame = []',
        part="msl2160",
    )
    assert edges(simulation, "gate0", 0)[1:] == [1200, 2300, 3200, 4200]


def test_a_bus_that_is_too_slow_for_every_frame_is_reported():
    simulation = start("at = 0, each_frame = { PWMn = 5 }", top=VIDEO + 'bus.frequency = "200kHz"')
    assert "The host skips a frame: the bus is still busy with the one before." in story(simulation)


def test_a_second_driver_of_a_sync_line_is_reported():
    told = story(start('at = "1ms", write.PHICTRL = 1'))
    assert sum("PHI has more than one driver" in line for line in told) == 1


def test_a_board_that_stays_dark_for_want_of_frames_says_so(tmp_path):
    outcome = run_and_report(start(top="plot = [{ signals = 'gate' }]"), tmp_path)
    assert "No string was lit" in " ".join(outcome.conclusion())


def test_faults_are_told_by_the_strings_numbers_on_the_board():
    events = 'at = "1ms", short = 25, leds = 3', 'at = "1ms", open = 14'
    top = VIDEO + "devices = 2"
    told = story(start(*events, strings="[14, 25]", top=top, duration="6ms"))
    assert "String 25 is found shorted and turned off." in told
    assert "String 14 is found open and turned off." in told


def test_the_report_has_plots_of_its_own_and_each_strings_registers(tmp_path):
    simulation = start("at = 0, write.PWM9 = 0x123")
    assert [list(screen.signals) for screen in screens(simulation.scenario)] == [
        ["supply0", "fbo1", "gate", "fltb"],
        ["phi_i", "gate"],
    ]
    run_and_report(simulation, tmp_path)
    registers = json.loads((tmp_path / "summary.json").read_text())["registers"]
    assert (registers["PWM9"], "PWM1" in registers) == (0x123, False)
    assert "0x0123" in (tmp_path / "report.html").read_text()


def test_an_eeprom_image_is_found_beside_the_scenario_and_can_start_the_frames(tmp_path):
    (tmp_path / "boot.toml").write_text("GSCCTRL = 3\nPHICTRL = 1\nPHICNTR = 4999")
    (tmp_path / "board.toml").write_text(text(top='options.eeprom = "boot.toml"'))
    rises = edges(Simulation(load_scenario(tmp_path / "board.toml"), "model"), "gate0", 1)
    assert rises[2] - rises[1] == 2 * MS / US


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (text(strings="[1]"), "string 1 does not exist: use 0, 2, 4"),
        (text(strings='"0-999"'), "too many items with '0-999'"),
        (text("at = 0, write.PWM1 = 0"), "unknown register 'PWM1'"),
        (text("at = 0, write.PWMn = [1, 2]"), "or a list of 8"),
        (text("at = 0, write.PWM0 = 0x10000"), "0 to 65535"),
        (text("at = 0, write.ISTR = [1]"), "write of 'ISTR' cannot be [1]"),
        (text("at = 0, each_frame = [{ PMWn = 0 }]"), "did you mean PWMn?"),
        (text("at = 0, video = {}"), "nothing changes"),
        (text("at = 0, video.phi = false", top=""), "add [video]"),
        (text("at = 0, video.gsc = false", top="video.frequency = 60"), "add lines"),
        (text('at = 0, pwm.duty = "5%"'), "add [pwm]"),
        (text(top="video = { frequency = 60, lines = 200000 }"), "GSC would run at 12 MHz"),
        (text(duration="1001s"), "1,001,000 frames"),
        (text(top='bus.frequency = "2MHz"'), "too fast for I2C"),
        (text(top='options.eeprom = "none.hex"'), "eeprom 'none.hex': cannot read it"),
        (text(part="msl2042", strings="[0]", top=""), "[pwm] is missing"),
        (
            text(part="msl2042", strings="[0]", top=VIDEO + 'pwm = { frequency = 9, duty = "1%" }'),
            "the msl2042 has no PHI or GSC pin",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value[:30],
)
def test_a_mistake_is_refused_in_one_line_that_names_it(scenario, message):
    with pytest.raises(LedcoreError, match=re.escape(message)) as refusal:
        parse_scenario(scenario)
    assert "\n" not in str(refusal.value)
