"""The MSL2041 and MSL2042 as Python objects. Figures are typed from the datasheet."""

import pytest
from amaranth import Module
from amaranth.sim import Simulator

from ledcore import MSL2041, MSL2042, LedcoreError

# Tables 8-1 and 8-2, with the status registers where 8.2.7 has them: name, reset value, bits used.
REGISTERS = {
    0x00: ("STRINGEN", 0x0F, 0x0F),
    0x02: ("CONFIG", 0x4E, 0xCF),
    0x03: ("FLTSTATUS", 0x00, 0x0D),
    0x08: ("FLTMASK", 0x0F, 0x0F),
    0x09: ("OCSTAT", 0x00, 0x0F),
    0x0A: ("SCSTAT", 0x00, 0x0F),
    0x0E: ("ISTR", 0x7F, 0xFF),
    0x10: ("RESERVED", 0x04, 0xFF),
    0x11: ("FBOCTRL", 0x12, 0xF3),
    0x14: ("FBODAC1", 0x00, 0xFF),
    0x15: ("FBODAC2", 0x00, 0xFF),
    0x18: ("FBISTAT", 0x00, 0x30),
}
FIELDS = {
    "CONFIG": {
        "FLDBKEN": 0x80, "I2CTOEN": 0x40, "STRSCFEN": 8, "STROCFEN": 4, "FBOEN": 2, "SLEEP": 1,
    },
    "FLTSTATUS": {"STRSCFLT": 8, "STROCFLT": 4, "FLTBDRV": 1},
    "FBOCTRL": {"DOWNSTEP": 0xC0, "UPSTEP": 0x30, "ACALEN": 2, "ICHKDIS": 1},
}  # fmt: skip
PORTS = (
    "clk rst en temp_trip temp_warm scl_i sda_i {pwm} sink_error[3:0] drain_high[3:0] fbi1[7:0] "
    "fbi2[7:0] fbi_grounded[1:0] sda_oe fltb_oe gate[3:0] foldback[3:0] istr[7:0] "
    "fbo1[7:0] fbo2[7:0]"
)
both_parts = pytest.mark.parametrize("part", [MSL2041, MSL2042])


@both_parts
def test_the_register_map_is_the_datasheets(part):
    registers = part().registers
    assert {
        each.address: (each.name, each.reset, sum(field.mask for field in each.fields))
        for each in registers
    } == REGISTERS
    assert {name: {f.name: f.mask for f in registers[name].fields} for name in FIELDS} == FIELDS


def test_status_order_table_follows_table_8_1():
    registers = MSL2042(status_order="table").registers
    assert (registers["SCSTAT"].address, registers["OCSTAT"].address) == (0x09, 0x0A)


@pytest.mark.parametrize(("part", "pwm"), [(MSL2041, "pwm[3:0]"), (MSL2042, "pwm")])
def test_the_released_ports_keep_their_order(part, pwm):
    assert " ".join(port.label for port in part.ports()) == PORTS.format(pwm=pwm)


@both_parts
def test_the_released_options_keep_their_defaults(part):
    assert {row.name: row.value for row in part().options.rows()} == {
        "clock": "20 MHz",
        "address": "0x20",
        "bus_timeout": "30 ms",
        "step_hold": "4 ms",
        "recalibration": "1 s",
        "foldback_min_on": "4 ms",
        "short_verify": "8 ms",
        "open_verify": "4 ms",
        "blanking": "2 us",
        "status_order": "text",
        "idle_optimizer": "max_supply",
    }


@pytest.mark.parametrize("clock", [16e6, 16.384e6, 24e6, 25e6, 33.333e6, 48e6, 50e6, 99.9e6, 100e6])
@pytest.mark.parametrize("foldback_min_on", ["4ms", "4us"])
def test_usual_clocks_can_realise_the_printed_times(clock, foldback_min_on):
    assert MSL2042(clock=clock, foldback_min_on=foldback_min_on).options.clock == clock


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"clock": "8MHz"}, "clock 8 MHz is too slow for 1 MHz I2C: use 16 MHz to 100 MHz"),
        ({"clock": 101e6}, "clock 101 MHz is out of range: use 16 MHz to 100 MHz"),
        ({"address": 0x78}, "address 0x78 is out of range: use 0x08 to 0x77"),
        ({"address": "twenty"}, "address 'twenty' is not a whole number"),
        ({"status_order": "other"}, "status_order 'other' is not a choice: use text or table"),
        ({"hold": "4ms"}, "unknown option 'hold': use clock, address, "),
        ({"recalibration": "10ms"}, "recalibration 10 ms cannot be met .* use 8 ms or 12 ms"),
    ],
)
def test_a_bad_option_is_refused_with_the_way_out(settings, message):
    with pytest.raises(LedcoreError, match=message):
        MSL2041(**settings)


def test_a_part_is_a_plain_component_in_a_users_design():
    m = Module()
    m.submodules.driver = driver = MSL2041(clock="24MHz")
    m.d.comb += driver.en.eq(1)
    seen = []

    async def dim(context):
        for pwm in (0b0101, 0b1110, 0):
            context.set(driver.pwm, pwm)
            await context.tick().repeat(8)
            seen.append((context.get(driver.gate), context.get(driver.istr)))

    simulator = Simulator(m)
    simulator.add_clock(1 / 24e6)
    simulator.add_testbench(dim)
    simulator.run()
    assert seen == [(0b0101, 0x7F), (0b1110, 0x7F), (0, 0x7F)]
