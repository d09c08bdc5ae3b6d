"""The boot load, as the register file sees it."""

from itertools import pairwise

from amaranth.sim import Simulator

from ledcore.blocks.eeprom import BootLoad, Commands, Eeprom
from ledcore.blocks.timebase import Timer

HOST = (0x31, 0xAA)


def test_a_write_in_any_clock_of_the_boot_load_is_dropped_or_reaches_its_own_register():
    boot = BootLoad(registers=6, wrap_to=2, pace=5, status_address=0xC1, status=0x40)
    eeprom = Eeprom(b"abcd", boot=boot, commands=Commands(0, 1, 3), store_time=Timer(9))
    bus, clocks = eeprom.registers, []

    async def host(context):
        context.set(eeprom.host.address, HOST[0])
        context.set(eeprom.host.data, HOST[1])
        context.set(eeprom.host.written, 1)
        for _ in range(40):
            clocks.append([context.get(each) for each in (bus.address, bus.data, bus.written)])
            await context.tick()

    simulator = Simulator(eeprom)
    simulator.add_clock(1e-6)
    simulator.add_testbench(host)
    simulator.run()
    # The register file decodes the address a clock before the strobe.
    writes = [(before[0], data) for before, (_, data, written) in pairwise(clocks) if written]
    assert writes[:6] == list(enumerate(b"abcdcd"))
    assert set(writes[6:]) == {HOST}
