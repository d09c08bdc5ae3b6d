"""The first clocks after a boot load already go by the EEPROM's values (M2)."""

from amaranth.sim import Simulator

from ledcore import MSL2160
from ledcore_sim.spi_host import SPIHost, SPITiming

PWMSTATUS = 0x32


def test_nothing_starts_from_the_state_that_it_had_in_reset(tmp_path):
    # ALTEN and GINTEN: only the main set, which is not in use, would set GINTMULERR.
    (image := tmp_path / "image.toml").write_text("PWMCTRL0 = 0xF9\nGINT = 255\nPWM0 = 4095")
    core = MSL2160(eeprom=image, idle_optimizer="pass_through")
    codes, status = set(), []

    async def board(context):
        for pin, level in (core.en, 1), (core.csb, 1), (core.fbi_grounded, 0b111):
            context.set(pin, level)
        for _ in range(1250):
            await context.tick()
            codes.add((context.get(core.fbo1), context.get(core.fbo2)))
        frame = SPIHost(SPITiming.at(20e6)).transfer(0x50, [PWMSTATUS - 1], read=2)
        try:
            levels = next(frame)
            while True:
                for pin in "csb", "mosi", "sck":
                    context.set(getattr(core, pin), getattr(levels, pin))
                await context.delay(levels.duration * 1e-12)
                levels = frame.send(context.get(core.miso))
        except StopIteration as result:
            status.extend(result.value)

    simulator = Simulator(core)
    simulator.add_clock(1 / 24e6)
    simulator.add_testbench(board)
    simulator.run()
    assert (codes, status) == ({(0, 0), (0, 255)}, [0x7F, 0])
