"""The MSL216x's driver on both buses, and the virtual spidev. Numbers are from the briefs."""

import errno
import sys
import types

import pytest
from pytest import approx

from ledcore.errors import LedcoreError
from ledcore_sim.firmware import (
    MSL216xDriver,
    MSL216xFaults,
    VirtualBus,
    VirtualSpiDev,
    raspberry_pi,
)
from ledcore_sim.scenario import parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, US

BOARD = """
part = "{part}"
duration = "1s"
supply = [{{ strings = [0, 2, 9, 14], v_max = "35.8V", r_top = "11.8k" }}]
strings = {{ leds = 10, vf = "3.5V", current = "50mA" }}
{top}
"""
VIDEO = 'video = { frequency = "1kHz", lines = 250 }\n'  # 1000 ticks of 1 µs, at the default GSCMUL
READ_ISTR = (0xA1, 0x31, 0, 0)
both_buses = pytest.mark.parametrize("part", ["msl2160", "msl3085"])


def board(part="msl2160", top="", engine="model"):
    return Simulation(parse_scenario(BOARD.format(part=part, top=top)), engine)


def connect(part="msl2160", top="", engine="model", **keywords):
    simulation = board(part, top, engine)
    bus = (VirtualSpiDev if part == "msl2160" else VirtualBus)(simulation)
    return simulation, bus, MSL216xDriver(bus, part, r_s=5, **keywords)


def pulse(simulation, string):
    """Return when a string next turns on and for how long, in microseconds."""
    edges = []
    for level in 0, 1, 0:
        deadline = simulation.now + 10 * MS
        while simulation.signal(f"gate{string}") != level:
            assert simulation.now < deadline
            simulation.advance(2 * US)
        edges.append(simulation.now / US)
    return edges[1], edges[2] - edges[1]


class TestSpiDev:
    @pytest.mark.parametrize("engine", ["model", "rtl"])
    @pytest.mark.parametrize("mode", [0, 3])
    def test_each_kind_of_transfer_reaches_the_registers(self, engine, mode):
        spi = VirtualSpiDev(board(engine=engine))
        spi.mode = mode
        spi.writebytes([0xA0, 0x31, 0x170])  # The low byte is kept.
        assert spi.xfer(READ_ISTR) == (0xFF, 0xFF, 0xFF, 0x70)
        spi.writebytes2(bytes([0x00, 0x42, 0x2F, 1, 2]))
        assert spi.xfer3([0xA1, 0x2F, 0, 0, 0, 0])[3:] == (1, 2, 0x70)
        frame = list(READ_ISTR)
        assert spi.xfer2(frame) is frame and frame[3] == 0x70
        assert spi.xfer2(bytes([0xA3, 0x31, 0, 0])) == [0xFF] * 4 == spi.readbytes(4)

    def test_speed_and_delay_set_the_length_of_a_frame(self):
        simulation = board(top='bus = { frequency = "10MHz" }')
        spi = VirtualSpiDev(simulation)
        assert (spi.max_speed_hz, spi.bits_per_word, spi.mode) == (10_000_000, 8, 0)
        spi.max_speed_hz = 1_000_000
        for arguments, microseconds in ((), 33.2), ((500_000, 100), 166.2):
            start = simulation.now
            spi.xfer2(READ_ISTR, *arguments)
            assert (simulation.now - start) / US == approx(microseconds)

    @pytest.mark.parametrize(
        ("misuse", "error"),
        [
            (lambda spi: spi.xfer2([]), TypeError),
            (lambda spi: spi.xfer2(["a"]), TypeError),
            (lambda spi: spi.xfer2(3), TypeError),
            (lambda spi: spi.writebytes([0] * 4097), OverflowError),
            (lambda spi: setattr(spi, "mode", 4), TypeError),
            (lambda spi: setattr(spi, "max_speed_hz", 1e6), TypeError),
            (lambda spi: setattr(spi, "bits_per_word", 4), TypeError),
            (lambda spi: setattr(spi, "cshigh", 1), TypeError),
            (lambda spi: setattr(spi, "mode", 3), OSError),
            (lambda spi: spi.readbytes(1), OSError),
            (lambda spi: spi.open(0, 1), FileNotFoundError),
        ],
    )
    def test_misuse_of_a_closed_device_raises_what_spidev_3_8_raises(self, misuse, error):
        with VirtualSpiDev(board()) as spi:
            pass
        with pytest.raises(error):
            misuse(spi)

    @pytest.mark.parametrize(
        ("name", "value", "cause"),
        [
            ("mode", 1, "mode 1: use 0 or 3"),
            ("max_speed_hz", 20_000_001, "use 1 Hz to 20 MHz"),
            ("bits_per_word", 16, "16 bits"),
            ("lsbfirst", True, "lsbfirst: use False"),
        ],
    )
    def test_a_setting_that_would_garble_a_transfer_is_named(self, name, value, cause):
        spi = VirtualSpiDev(board())
        setattr(spi, name, value)
        with pytest.raises(LedcoreError, match=cause):
            spi.xfer2(READ_ISTR)

    @pytest.mark.parametrize(
        ("kind", "part", "bus"), [(VirtualBus, "msl2160", "SPI"), (VirtualSpiDev, "msl2161", "I2C")]
    )
    def test_a_board_has_only_its_parts_bus(self, kind, part, bus):
        with pytest.raises(FileNotFoundError, match=f"the {part} is on {bus}"):
            kind(board(part))

    @pytest.mark.parametrize("installed", [False, True])
    def test_code_that_imports_spidev_meets_the_board_of_each_block(self, installed, monkeypatch):
        host, real = types.ModuleType("host"), types.ModuleType("spidev")
        real.SpiDev = type("Real", (), {})
        monkeypatch.setitem(sys.modules, "host", host)
        monkeypatch.delitem(sys.modules, "spidev", raising=False)
        imports = "import spidev; from spidev import SpiDev"
        if installed:
            monkeypatch.setitem(sys.modules, "spidev", real)
            exec(imports, vars(host))
        for simulation in board(), board():
            with raspberry_pi(simulation):
                if not hasattr(host, "SpiDev"):
                    exec(imports, vars(host))
                spi = host.spidev.SpiDev()
                spi.open(0, 0)
                spi.writebytes([0xA0, 0x2F, 1])
                host.SpiDev(0, 0).writebytes([0xA0, 0x31, 2])
            assert (simulation.register("GINT"), simulation.register("ISTR")) == (1, 2)
        assert sys.modules.get("spidev") is (real if installed else None)
        assert (host.SpiDev is real.SpiDev) == installed


class TestDriver:
    @both_buses
    @pytest.mark.parametrize("engine", ["model", "rtl"])
    def test_a_string_gets_its_current_delay_and_width(self, part, engine):
        simulation, bus, driver = connect(part, VIDEO, engine)
        assert driver.set_current(0.04) == driver.current() == approx(102 / 255 * 0.1)
        driver.set_widths({9: 300})
        driver.set_delays({9: 600})
        bus.sleep(1e-3)
        start, width = pulse(simulation, 9)
        assert ((start - 100) % 1000, width) == approx((600, 300), abs=3)
        simulation.advance(800 * US)
        assert simulation.signal("current9") == approx(0.04, rel=0.01)
        assert (driver.widths()[9], driver.widths()[2], driver.delays()[9]) == (300, 512, 600)
        assert driver.frame_length() == 1000

    @both_buses
    def test_values_go_to_all_strings_to_each_in_order_or_to_some(self, part):
        simulation, _, driver = connect(part)
        numbers = sorted(driver.strings())
        assert numbers == ([0, 2, 4, 6, 9, 11, 12, 14] if part == "msl3085" else list(range(16)))
        driver.set_widths(4095, alternate=True)
        driver.set_widths(100 + n for n in numbers)
        driver.set_widths({14: 1, 0: 2})
        driver.set_widths({})
        driver.assign_optimizers({2: 2, 9: 0})
        driver.set_delays(0x123)
        driver.set_delays({2: 7}, alternate=True)
        driver.set_strings([9, 2])
        expected = {"PWM0": 2, "PWM9": 109, "PWM14": 1, "ALTPWM14": 4095, "ALTSTR2SET": 7}
        expected |= {"STR0SET": 0x4123, "STR2SET": 0x8123, "STR9SET": 0x0123}
        expected |= {"STRINGEN0": 0x04, "STRINGEN1": 0x02}
        assert {name: simulation.register(name) for name in expected} == expected
        assert driver.strings() == {2, 9}

    def test_a_frames_widths_are_one_burst_and_no_read(self):
        frames = []
        bus = types.SimpleNamespace(xfer2=frames.append)
        MSL216xDriver(bus, "MSL2160", r_s=5, address=0x53).set_widths(0xABC)
        assert frames == [[0xA6, 0x60, *[0xBC, 0x0A] * 16]]

    @both_buses
    def test_a_broadcast_reaches_every_device_and_an_address_one(self, part):
        simulation, bus, everyone = connect(part, "devices = 2", broadcast=True)
        everyone.set_widths(0x321)
        MSL216xDriver(bus, part, r_s=5, address=0x51).set_widths({0: 1})
        assert [simulation.register("PWM0", n) for n in (0, 1)] == [0x321, 1]
        assert simulation.register("PWM14", 1) == 0x321
        for alone in everyone.store, lambda: everyone.use_internal_timing(240):
            with pytest.raises(LedcoreError, match="device's driver"):
                alone()

    def test_a_broadcast_over_i2c_parts_no_pair(self):
        blocks = []
        bus = types.SimpleNamespace(write_i2c_block_data=lambda *sent: blocks.append(sent))
        MSL216xDriver(bus, "msl2161", r_s=5, broadcast=True).set_widths(0x102)
        assert blocks == [(0, 0x42, [0x60, *[2, 1] * 15]), (0, 0x42, [0x7E, 2, 1])]

    def test_intensity_scales_the_set_that_is_chosen(self):
        simulation, bus, driver = connect(top=VIDEO)
        driver.set_widths(510)
        driver.set_widths(255, alternate=True)
        assert driver.set_intensity(0.2) == 51 / 255
        driver.set_intensity(1, alternate=True)
        for alternate, width in (False, 102), (True, 255):
            driver.use_alternate(alternate)
            bus.sleep(2e-3)
            assert pulse(simulation, 0)[1] == approx(width, abs=2)
        assert simulation.register("PWMSTATUS") == 0

    @pytest.mark.parametrize(
        ("asked", "oscfreq", "hertz", "ticks"),
        [(240, 4, 240.0, 3968), (10e3, 4, 10080.6, 248), (40, 0, 40.0, 4080)],
    )
    def test_one_device_times_another_with_frames_of_whole_ticks(
        self, asked, oscfreq, hertz, ticks
    ):
        _, bus, leader = connect(top="devices = 2")
        follower = MSL216xDriver(bus, "msl2160", r_s=5, address=0x51)
        follower.use_external_timing()
        leader.fields.write(OSCFREQ=oscfreq)
        assert leader.use_internal_timing(asked) == (approx(hertz, rel=5e-4), ticks)
        bus.sleep(3.5 / asked)
        assert leader.frame_length() == follower.frame_length() == ticks

    def test_video_is_multiplied_and_divided(self):
        simulation, bus, driver = connect(top=VIDEO)
        driver.use_external_timing(phi_multiplier=2, gsc_multiplier=8, gsc_divider=5, rising=True)
        bus.sleep(5e-3)
        assert driver.frame_length() == 250 * 8 / 5 / 2
        assert (simulation.register("GSCCTRL"), simulation.register("PHICTRL")) == (0x04, 0x02)

    @pytest.mark.parametrize(("spread", "lag"), [(True, 562.5), (False, 0)])
    def test_direct_pwm_follows_the_pin(self, spread, lag):
        simulation, bus, driver = connect(top='pwm = { frequency = "1kHz", duty = "20%" }')
        driver.use_direct_pwm(spread=spread)
        bus.sleep(4.1e-3)
        start, width = pulse(simulation, 9)
        assert (start % 1000, width) == approx((lag + 1, 200), abs=3)
        driver.use_external_timing()
        assert (simulation.register("PWMCTRL0"), simulation.register("PWMCTRL1")) == (0x99, 0x07)

    @both_buses
    def test_string_faults_are_told_apart_and_only_taking_clears_them(self, part):
        simulation, bus, driver = connect(part, VIDEO)
        assert not driver.has_fault() and not driver.take_faults()
        simulation.board.open(14)
        simulation.board.short(2, 3)
        bus.sleep(0.02)
        simulation.board.repair(14)
        simulation.board.repair(2)
        assert driver.has_fault() and simulation.signal("fltb") == 0
        assert driver.take_faults() == MSL216xFaults(open={14}, shorted={2})
        assert not driver.has_fault()

    @pytest.mark.parametrize("pin", ["phi", "gsc"])
    def test_asking_for_a_fault_does_not_lose_a_loss_of_sync(self, pin):
        events = [
            f'{{ at = "{at}ms", video.{pin} = {on} }}' for at, on in [(3, "false"), (6, "true")]
        ]
        simulation, bus, driver = connect(top=f"{VIDEO}event = [{', '.join(events)}]")
        bus.sleep(1e-3)
        driver.watch_sync(longest_tick=10e-6, longest_frame=1100)
        assert (simulation.register("GSCMAX"), simulation.register("PHIMAX")) == (200, 1100)
        bus.sleep(7e-3)
        assert driver.has_fault() and simulation.signal("fltb") == 1 and driver.has_fault()
        faults = driver.take_faults()
        assert faults and faults == MSL216xFaults(set(), set(), **{f"{pin}_lost": True})
        assert not driver.has_fault()
        driver.watch_sync(longest_tick=None, longest_frame=None)
        assert [simulation.register(n) for n in ("FLTEN", "GSCCTRL", "PHICTRL")] == [0x27, 0, 0]

    @pytest.mark.parametrize("between_the_reads", [False, True])
    def test_an_open_fbo_is_named(self, between_the_reads):
        _, bus, driver = connect(top=VIDEO + 'options.step_hold = "100us"')
        driver.assign_optimizers({4: 2})  # Neither it nor FBO2 is connected.
        transfer = bus.xfer2

        def slowly(frame):
            bus.xfer2, answer = transfer, transfer(frame)
            bus.sleep(0.06)
            return answer

        if between_the_reads:
            bus.xfer2 = slowly
        else:
            bus.sleep(0.06)
        assert driver.take_faults() == MSL216xFaults(set(), set(), fbo_open={2})
        assert driver.optimizer_codes()[1:] == (255, 0)

    def test_optimizers_are_configured_once_they_are_back_at_zero(self):
        simulation, bus, driver = connect(top=VIDEO)
        driver.fields.write(SETTLE=3)
        bus.sleep(0.1)
        code, since = driver.optimizer_codes()[0], simulation.now
        driver.configure_optimizers(down_step=4, up_step=1, back_off=7, recalibrate=False)
        assert code > 10 and (simulation.now - since) / MS == approx(8 * code, abs=9)
        names = "FBOCTRL0", "FBOCTRL1", "FBOCTRL2", "FBODAC1"
        assert [simulation.register(name) for name in names] == [0xCD, 0xD8, 0x0F, 0]

    @both_buses
    @pytest.mark.parametrize("engine", ["model", "rtl"])
    def test_what_is_stored_comes_back_after_en(self, part, engine):
        simulation, bus, driver = connect(part, engine=engine)
        driver.set_widths({9: 0x345, 11: 7})
        driver.store("PWM9")
        simulation.enable(False)
        assert simulation.register("PWM9") == 0x345  # A look shows what it will boot with.
        bus.sleep(10e-6)
        simulation.enable(True)
        bus.sleep(1e-6)
        driver.wait_for_boot()
        driver.set_current(0.1)
        assert (driver.widths()[9], driver.widths()[11]) == (0x345, 512)
        assert simulation.register("ISTR") == 0xFF

    def test_a_store_of_everything_covers_the_first_and_last_register(self):
        simulation, _, driver = connect(top='options.store_time = "10us"', store_time=10e-6)
        driver.set_strings([15])
        driver.set_widths(0xFFF)
        driver.store()
        simulation.enable(False)
        assert (simulation.register("STRINGEN0"), simulation.register("PWM15")) == (0, 0xFFF)

    def test_a_reset_during_a_store_is_reported(self):
        events = 'event = [{ at = "1ms", en = false }, { at = "1.01ms", en = true }]'
        with pytest.raises(OSError, match="0x31 was refused or reset"):
            connect(top=events)[2].store("ISTR")

    def test_an_absent_device_is_noticed_on_either_bus(self):
        with pytest.raises(TimeoutError, match="check EN and the address"):
            connect(address=0x51)[2].wait_for_boot()
        with pytest.raises(OSError) as caught:
            connect("msl2161", address=0x51)[2].wait_for_boot()
        assert caught.value.errno == errno.EREMOTEIO

    @pytest.mark.parametrize(
        ("misuse", "cause"),
        [
            (lambda d: d.set_current(0.11), "to 0.1 A"),
            (lambda d: d.set_strings([1]), "string 1 does not exist: use 0, 2, 4, 6, 9"),
            (lambda d: d.set_widths({3: 1}), "string 3 does not exist"),
            (lambda d: d.set_widths([1] * 16), "16 values are given: give one, or 8"),
            (lambda d: d.set_widths([0] * 7 + [4096]), "PWM14 cannot be 4096"),
            (lambda d: d.set_delays(0.5), "PHDLY0 cannot be 0.5"),
            (lambda d: d.set_intensity(50), "use 0 to 1"),
            (lambda d: d.assign_optimizers(3), "optimizer cannot be 3"),
            (lambda d: d.configure_optimizers(back_off=2), "use 1, 3, 5 or 7"),
            (lambda d: d.use_internal_timing(39), "40 Hz to 10 kHz"),
            (lambda d: d.use_external_timing(gsc_divider=0), "gsc_divider cannot be 0"),
            (lambda d: d.watch_sync(longest_tick=1, longest_frame=9), "longest_tick 1 s"),
            (lambda d: d.store("ISTR", "ALTPWM0"), "unknown EEPROM register 'ALTPWM0'"),
            (lambda d: d.fields.read("istr"), "did you mean ISTR"),
            (lambda d: d.fields.read_together(["PWM0", "ISTR"]), "within 32"),
            (lambda d: MSL216xDriver(None, "msl2042", r_s=5), "msl2160, msl2161 or msl3085"),
            (lambda d: MSL216xDriver(None, "msl2160", r_s=5), "use an SpiDev"),
            (lambda d: MSL216xDriver(None, "msl2161", r_s=5, address=0xA0), "address cannot"),
        ],
    )
    def test_a_bad_argument_is_refused_before_any_transfer(self, misuse, cause):
        simulation, _, driver = connect("msl3085")
        before = simulation.now
        with pytest.raises(LedcoreError, match=cause):
            misuse(driver)
        assert simulation.now == before
