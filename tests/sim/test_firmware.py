"""The virtual bus, the driver and unchanged host code. Numbers are typed from the datasheet."""

import asyncio
import errno
import inspect
import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path
from time import sleep

import pytest
import smbus2
from pytest import approx
from smbus2 import SMBus, i2c_msg

from ledcore.errors import LedcoreError
from ledcore_sim.firmware import Faults, MSL204xDriver, VirtualBus, raspberry_pi
from ledcore_sim.firmware.adapter import Write, packet_error_code
from ledcore_sim.scenario import parse_scenario
from ledcore_sim.simulation import Simulation
from ledcore_sim.timescale import MS, SECOND

MANUAL = Path(__file__).parents[2] / "docs" / "firmware.md"
CHIP = 0x20
STRINGEN, CONFIG, FLTMASK, ISTR, RESERVED, FBOCTRL = 0x00, 0x02, 0x08, 0x0E, 0x10, 0x11
BOARD = """
part = "msl2042"
duration = "1s"
{top}
supply = [{{ strings = [0, 1, 2, 3], v_max = "37.5V", r_top = "33.6k" }}]
strings = {{ leds = 10, vf = "3.5V", current = "350mA" }}
pwm = {{ frequency = "200Hz", duty = "50%" }}
"""
CALIBRATION = 0.3  # 2 V at 37 mV each 4 ms, and some over.


def board(top="", engine="model"):
    return Simulation(parse_scenario(BOARD.format(top=top)), engine)


def errno_of(call, *arguments):
    with pytest.raises(OSError) as caught:
        call(*arguments)
    return caught.value.errno


@pytest.fixture(autouse=True)
def no_real_bus(monkeypatch):
    real_open = os.open

    def guarded(path, *rest, **keywords):
        assert "/dev/i2c" not in str(path)
        return real_open(path, *rest, **keywords)

    monkeypatch.setattr(os, "open", guarded)


@pytest.fixture
def simulation():
    return board()


@pytest.fixture
def bus(simulation):
    return VirtualBus(simulation)


@pytest.fixture
def driver(bus):
    return MSL204xDriver(bus, r_s=0.715)


class TestBus:
    def test_it_has_every_method_argument_and_attribute_of_smbus(self, bus):
        def arguments(method):
            return [
                (p.name, p.kind, p.default) for p in inspect.signature(method).parameters.values()
            ]

        real = SMBus()
        names = [name for name in dir(real) if not name.startswith("_")]
        assert {"i2c_rdwr", "pec", "funcs"} < set(names)
        for name in names:
            ours, theirs = getattr(bus, name), getattr(real, name)
            assert not callable(theirs) or arguments(ours) == arguments(theirs)

    @pytest.mark.parametrize("engine", ["model", "rtl"])
    def test_each_kind_of_transfer_reaches_the_registers(self, engine):
        simulation = board(engine=engine)
        bus = VirtualBus(simulation)
        assert bus.write_quick(CHIP) is None
        assert bus.read_byte_data(CHIP, CONFIG) == 0x4E
        bus.write_byte_data(CHIP, ISTR, 0x70)
        bus.write_byte(CHIP, ISTR)
        assert bus.read_byte(CHIP) == 0x70
        assert bus.read_word_data(CHIP, RESERVED) == 0x1204
        bus.write_word_data(CHIP, RESERVED, 0x5204)
        assert simulation.register("FBOCTRL") == 0x52
        bus.write_i2c_block_data(CHIP, STRINGEN, [0x07, 0, 0x4C])
        assert bus.read_i2c_block_data(CHIP, STRINGEN, 3) == [0x07, 0, 0x4C]
        assert bus.process_call(CHIP, ISTR, 0x0071) == 0x5204
        assert simulation.register("ISTR") == 0x71
        assert errno_of(bus.read_byte, CHIP + 1) == errno.EREMOTEIO

    def test_smbus_blocks_carry_a_count(self, bus):
        assert bus.read_block_data(CHIP, RESERVED) == [0x12, 0, 0, 0]  # 0x10 reads as 4.
        assert bus.block_process_call(CHIP, ISTR, [0]) == [0x12, 0, 0, 0]
        bus.write_block_data(CHIP, STRINGEN, [0, 0x4C])
        assert bus.read_i2c_block_data(CHIP, STRINGEN, 3) == [2, 0, 0x4C]
        for count_of_0_or_76 in 0x01, CONFIG:
            assert errno_of(bus.read_block_data, CHIP, count_of_0_or_76) == errno.EPROTO
        assert bus.read_byte_data(CHIP, FLTMASK) == 0x0F

    def test_i2c_rdwr_fills_real_messages(self, bus):
        first, second = i2c_msg.read(CHIP, 3), i2c_msg.read(CHIP, 1)
        bus.i2c_rdwr(i2c_msg.write(CHIP, [STRINGEN]), first, i2c_msg.write(CHIP, [ISTR]), second)
        assert (list(first), bytes(second)) == ([0x0F, 0, 0x4E], b"\x7f")

    def test_a_byte_that_is_not_acknowledged_is_a_remote_io_error(self, bus, simulation):
        assert errno_of(bus.write_byte, 0x00, 0x43) == errno.EREMOTEIO  # A wrong broadcast ID.
        simulation.enable(False)
        assert errno_of(bus.write_quick, CHIP) == errno.EREMOTEIO
        simulation.enable(True)
        assert bus.read_byte_data(CHIP, ISTR) == 0x7F

    def test_what_linux_refuses_never_reaches_the_wire(self, bus, simulation):
        message, ten_bit = i2c_msg.write(CHIP, [0]), i2c_msg.write(CHIP, [0])
        ten_bit.flags = 0x0010
        assert errno_of(bus.read_byte, 0x80) == errno.EINVAL
        assert errno_of(bus.i2c_rdwr) == errno.EINVAL
        assert errno_of(bus.i2c_rdwr, *[message] * 43) == errno.EINVAL
        assert errno_of(bus.i2c_rdwr, i2c_msg.read(CHIP, 8193)) == errno.EINVAL
        assert errno_of(bus.i2c_rdwr, message, i2c_msg.read(CHIP, 0)) == errno.EOPNOTSUPP
        assert errno_of(bus.i2c_rdwr, ten_bit) == errno.EOPNOTSUPP
        assert errno_of(bus.open, 7) == errno.ENOENT
        assert simulation.now == 0

    @pytest.mark.parametrize(
        ("method", "arguments"),
        [
            ("read_i2c_block_data", (CHIP, 0, 33)),
            ("write_i2c_block_data", (CHIP, 0, [0] * 33)),
            ("write_block_data", (CHIP, 0, [0] * 33)),
            ("block_process_call", (CHIP, 0, [0] * 33)),
            ("read_byte", (CHIP,)),
            ("i2c_rdwr", (i2c_msg.read(CHIP, 1),)),
            ("enable_pec", ()),
            ("open", (1.0,)),
        ],
    )
    def test_misuse_raises_what_smbus_raises(self, simulation, method, arguments):
        with pytest.raises((ValueError, TypeError, OSError)) as real:
            getattr(SMBus(), method)(*arguments)
        with pytest.raises(real.type):
            getattr(VirtualBus(simulation, None), method)(*arguments)

    def test_leaving_the_block_closes_it_and_it_opens_again(self, bus):
        with bus as same:
            same.pec = 1
        with pytest.raises(TypeError, match="closed"):
            bus.read_byte(CHIP)
        bus.open("/dev/i2c-1")
        bus.write_byte_data(CHIP, ISTR, 0x170, force=True)  # ctypes keeps the low byte.
        assert bus.read_byte_data(CHIP, ISTR) == 0x70

    def test_the_packet_error_code_is_crc_8(self):
        assert packet_error_code([Write(0, b"")], [b"123456789"]) == 0xF4  # Its check value.

    def test_pec_is_sent_and_checked_although_the_part_knows_none(self, bus, simulation):
        bus.enable_pec()
        bus.write_byte(CHIP, ISTR)
        assert simulation.register("ISTR") == packet_error_code([Write(CHIP, b"")], [b"\x0e"])
        assert errno_of(bus.read_byte_data, CHIP, CONFIG) == errno.EBADMSG
        # The register after 0x0D can be made to hold the right code.
        code = packet_error_code([Write(CHIP, b"")], [bytes([0x0D, CHIP << 1 | 1, 0])])
        bus.write_i2c_block_data(CHIP, ISTR, [code])
        assert bus.read_byte_data(CHIP, 0x0D) == 0

    def test_wiring_leads_each_bus_to_a_device_or_to_all(self):
        simulation, wiring = board("devices = 2"), {1: 0, 11: 1, 12: None}
        VirtualBus(simulation, 12, wiring=wiring).write_i2c_block_data(0, 0x42, [FLTMASK, 3])
        VirtualBus(simulation, 11, wiring=wiring).write_byte_data(CHIP, ISTR, 9)
        assert [simulation.register("FLTMASK", device) for device in (0, 1)] == [3, 3]
        assert [simulation.register("ISTR", device) for device in (0, 1)] == [0x7F, 9]


class TestDriver:
    def test_current_goes_through_istr_to_the_leds(self, driver, bus, simulation):
        assert driver.current() == approx(0.35, rel=1e-3)
        assert driver.set_current(0.2) == driver.current() == approx(73 / 255 * 0.502 / 0.715)
        bus.sleep(1e-3)
        assert simulation.signal("current0") == approx(0.2, rel=0.01)

    def test_the_ends_of_the_current_range_are_istr_5_and_255(self, driver, simulation):
        for amperes, code in (0.01377, 5), (0.7021, 255):
            driver.set_current(amperes)
            assert simulation.register("ISTR") == code

    def test_strings_are_set_by_number(self, driver, simulation):
        driver.set_strings([0, 2, 2])
        assert (simulation.register("STRINGEN"), driver.strings()) == (0b0101, {0, 2})

    def test_a_field_keeps_its_neighbours(self, driver, simulation):
        driver.fields.write(FLDBKEN=True, STRSCFEN=0, FLTMASKn=0b1001)
        assert (simulation.register("CONFIG"), simulation.register("FLTMASK")) == (0xC6, 0x09)

    @pytest.mark.parametrize("order", ["text", "table"])
    def test_faults_are_told_apart_and_only_taking_clears_them(self, order):
        simulation = board(f'options = {{ status_order = "{order}", address = 0x31 }}')
        bus = VirtualBus(simulation)
        driver = MSL204xDriver(bus, r_s=0.715, address=0x31, status_order=order)
        assert not driver.has_fault() and not driver.take_faults()
        simulation.board.open(2)
        simulation.board.short(1, 3)
        bus.sleep(0.1)
        assert driver.has_fault()
        assert driver.take_faults() == Faults(open={2}, shorted={1})
        assert not driver.has_fault()

    @pytest.mark.parametrize(
        ("stop", "start", "stopped"),
        [("sleep", "wake", 0x4F), ("stop_optimizers", "start_optimizers", 0x4C)],
    )
    def test_a_restart_waits_for_zero(self, driver, bus, simulation, stop, start, stopped):
        bus.sleep(CALIBRATION)
        code = max(driver.optimizer_codes())
        getattr(driver, start)()  # They are running, so there is nothing to wait for.
        assert simulation.register("FBODAC1") > 40
        getattr(driver, stop)()
        assert simulation.register("CONFIG") == stopped
        since = simulation.now
        getattr(driver, start)()
        assert (simulation.register("CONFIG"), driver.optimizer_codes()) == (0x4E, (0, 0))
        assert (simulation.now - since) / MS == approx(4 * code, abs=10)

    def test_an_optimizer_that_never_reaches_zero_is_not_restarted(self):
        simulation = board()
        bus = VirtualBus(simulation)
        driver = MSL204xDriver(bus, r_s=0.715, step_hold=1e-6)
        bus.sleep(CALIBRATION)
        driver.sleep()
        with pytest.raises(TimeoutError, match="step_hold"):
            driver.wake()
        assert simulation.register("CONFIG") == 0x4F

    @pytest.mark.parametrize(
        ("down", "up", "again", "fboctrl"),
        [(1, 1, True, 0x12), (2, 3, False, 0x40), (3, 2, True, 0xA2), (4, 4, True, 0xF2)],
    )
    def test_steps_are_coded_as_in_table_8_11(self, driver, simulation, down, up, again, fboctrl):
        driver.configure_optimizers(down_step=down, up_step=up, recalibrate=again)
        assert (simulation.register("FBOCTRL"), simulation.register("CONFIG")) == (fboctrl, 0x4E)

    def test_optimizers_are_configured_while_stopped_and_left_as_found(self, driver, bus):
        writes, write = [], bus.write_byte_data
        bus.write_byte_data = lambda *sent: (writes.append(sent[1:]), write(*sent))
        driver.configure_optimizers(down_step=2)
        assert writes == [(CONFIG, 0x4C), (FBOCTRL, 0x52), (CONFIG, 0x4E)]
        driver.stop_optimizers()
        driver.configure_optimizers()
        assert driver.fields.read("FBOEN") == 0

    @pytest.mark.parametrize(
        ("misuse", "cause"),
        [
            (lambda d: d.set_current(0.011), "ISTR 5 to 255"),
            (lambda d: d.set_current(0.705), "to 0.7021 A"),
            (lambda d: d.set_current(float("nan")), "current nan"),
            (lambda d: d.set_strings([0, 4]), "string 4"),
            (lambda d: d.configure_optimizers(up_step=5), "up_step cannot be 5"),
            (lambda d: d.fields.write(SLEEP=1, ISTR=256), "ISTR cannot be 256"),
            (lambda d: d.fields.write(ISTR=-1), "ISTR cannot be -1"),
            (lambda d: d.fields.write(FBODAC1=0), "cannot be written"),
            (lambda d: d.fields.read("CONFIG"), "unknown field 'CONFIG'"),
            (lambda d: MSL204xDriver(None, r_s=0), "r_s 0"),
            (lambda d: MSL204xDriver(None, r_s=1, status_order="tabel"), "text or table"),
        ],
    )
    def test_a_bad_argument_is_refused_before_any_transfer(self, driver, simulation, misuse, cause):
        with pytest.raises(LedcoreError, match=cause):
            misuse(driver)
        assert simulation.now == 0

    def test_it_and_the_command_line_need_only_the_base_install(self):
        extras = ["eseries", "filelock", "matplotlib", "platformdirs", "pydantic", "smbus2", "vcd"]
        code = (
            f"import sys; sys.modules.update(dict.fromkeys({extras}));"
            "from ledcore_sim.firmware import MSL204xDriver; MSL204xDriver(None, r_s=1);"
            "import ledcore_cli.commands.design"
        )
        assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0


class TestUnchangedCode:
    def test_every_way_to_an_smbus_leads_to_the_board(self, simulation):
        class Derived(SMBus):
            pass

        with raspberry_pi(simulation):
            import smbus

            for kind in SMBus, smbus2.SMBus, Derived, smbus.SMBus:
                with kind(1) as bus:
                    assert bus.read_byte_data(CHIP, CONFIG) == 0x4E
            assert errno_of(SMBus, 0) == errno.ENOENT

    def test_sleeping_and_watching_the_clock_take_simulated_time(self, simulation):
        with raspberry_pi(simulation):
            start, start_ns = time.time(), time.monotonic_ns()
            time.sleep(0.1)
            sleep(0.1)
            assert time.monotonic_ns() - start_ns == approx(0.2e9, abs=1e5)
            while time.time() < start + 0.21:
                pass
            with pytest.raises(ValueError, match="non-negative"):
                sleep(-1)
        assert simulation.now / SECOND == approx(0.21, abs=1e-4)

    def test_other_threads_and_the_standard_library_keep_real_time(self, simulation):
        with raspberry_pi(simulation):
            thread = threading.Thread(target=lambda: time.sleep(0.01))
            thread.start()
            thread.join()
            asyncio.run(asyncio.sleep(0.01))
        assert simulation.now == 0

    def test_everything_is_put_back_after_an_error(self, simulation):
        def state():
            return time.sleep, sleep, time.time, dict(vars(SMBus)), sys.modules.get("smbus")

        before = state()
        with pytest.raises(KeyboardInterrupt), raspberry_pi(simulation, stop_after=0.01):
            kept = time.sleep
            raise KeyboardInterrupt
        assert state() == before
        kept(0.001)
        simulation.advance(20 * MS)
        assert simulation.now == 20 * MS

    def test_stop_after_interrupts_a_polling_loop_which_can_still_clean_up(self, simulation):
        with raspberry_pi(simulation, stop_after=0.002), SMBus(1) as bus:
            try:
                while simulation.now < 10 * MS:
                    bus.read_byte_data(CHIP, CONFIG)
            finally:
                bus.write_byte_data(CHIP, STRINGEN, 0)
        assert simulation.register("STRINGEN") == 0
        assert 2 * MS < simulation.now < 3 * MS

    def test_the_manuals_code_prints_what_the_manual_shows(self, tmp_path, monkeypatch, capsys):
        blocks = re.findall(r"```(\w+)\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
        lamp, *examples = (code for language, code in blocks if language == "python")
        monkeypatch.chdir(tmp_path)
        Path("lamp.py").write_text(lamp)
        for example in examples:
            exec(example, {})
        shown = "".join(text for language, text in blocks if language == "text")
        assert shown and capsys.readouterr().out == shown
