"""The MSL2160, MSL2161 and MSL3085, wired from blocks."""

from typing import Any, ClassVar

from amaranth import Elaboratable, Module, ResetInserter, Value
from amaranth.lib.wiring import Component, connect

from ...blocks.eeprom import BootLoad, Commands, Eeprom
from ...blocks.i2c import BusTimeout, I2CTarget
from ...blocks.power import under_power_control
from ...blocks.register_ram import RamRegisterFile
from ...blocks.spi import SPITarget
from ..core import Core
from . import assumed
from .dimming import Dimming
from .layout import EIGHT_STRINGS, SIXTEEN_STRINGS, Layout
from .options import MSL3085Options, Options
from .ports import I2C, SPI, pins
from .registers import EEPROM_BYTES, STRSET, TABLES_END, register_map
from .regulation import Regulation
from .sync import Sync
from .timers import Clocks, Timers


class MSL216x(Core):
    """Everything but the bus."""

    layout: ClassVar[Layout] = SIXTEEN_STRINGS
    option_set = Options
    options: Options

    def __init__(self, /, **settings: Any) -> None:
        super().__init__(**settings)
        self.registers = register_map(self.layout)
        self._timers = Timers(self.options, optimizers=self.layout.optimizers)

    def _bus(
        self, m: Module, address: Value, registers: RamRegisterFile, clocks: Clocks
    ) -> Component:
        raise NotImplementedError

    def elaborate(self, platform: object) -> Elaboratable:
        m = Module()
        m.submodules.registers = registers = self._register_file()
        driver = Module()  # All that waits for the boot load to end.
        clocks = self._timers.build(driver, registers)
        self._wire_driver(driver, registers, clocks)

        bus = self._bus(m, (self.options.address + self.addr)[:7], registers, clocks)
        eeprom = self._wire_eeprom(m, registers, clocks)
        connect(m, bus.registers, eeprom.host)
        connect(m, eeprom.registers, registers.bus)
        m.d.comb += self.istr.eq(registers.ISTR)

        m.submodules.driver = ResetInserter(eeprom.booting)(driver)
        return under_power_control(m, self.en, self.temp_trip, self.temp_warm)

    def _register_file(self) -> RamRegisterFile:
        in_tables = (each for each in self.registers if STRSET <= each.address < TABLES_END)
        fields = (field.name for register in in_tables for field in register.fields)
        return RamRegisterFile(
            self.registers,
            mirrored=range(TABLES_END),
            tables={name for name in fields if not name.startswith("FBOSET")},
            external=("FBOOCFLT", "PHIMAXERRCNT", "RWCTRL"),
        )

    def _wire_eeprom(self, m: Module, registers: RamRegisterFile, clocks: Clocks) -> Eeprom:
        status = self.registers["E2CTRLSTA"]
        m.submodules.eeprom = eeprom = Eeprom(
            self.options.eeprom or self.registers.reset_values(EEPROM_BYTES),
            boot=BootLoad(
                registers=TABLES_END,
                wrap_to=assumed.ALTERNATES_FROM,
                pace=self._timers.boot_pace(TABLES_END),
                status_address=status.address,
                status=next(field.mask for field in status.fields if field.name == "BLDACT"),
            ),
            commands=Commands(assumed.END_CYCLE, assumed.LOAD, assumed.STORE),
            store_time=clocks.timebase.timer(self._timers.store_time),
        )
        m.d.comb += [
            eeprom.target.eq(registers.E2ADDR),
            eeprom.command.eq(registers.RWCTRL_data),
            eeprom.execute.eq(registers.RWCTRL_strobe),
            registers.RWCTRL.eq(eeprom.accepted),
            registers.E2ERR.eq(eeprom.refused),
            registers.E2BUSY.eq(eeprom.busy),
        ]
        return eeprom

    def _wire_driver(self, m: Module, registers: RamRegisterFile, clocks: Clocks) -> None:
        layout, timers = self.layout, self._timers
        m.submodules.sync = sync = Sync(registers, timers, clocks)
        m.submodules.dimming = dimming = Dimming(layout, registers, timers, clocks)
        m.submodules.regulation = regulation = Regulation(
            layout, registers, timers, clocks,
            pass_through=self.options.idle_optimizer == "pass_through",
        )  # fmt: skip
        m.d.comb += [
            sync.phi_i.eq(self.phi_i),
            sync.gsc_i.eq(self.gsc_i),
            self.phi_o.eq(sync.phi_o),
            self.phi_oe.eq(sync.phi_oe),
            self.gsc_o.eq(sync.gsc_o),
            self.gsc_oe.eq(sync.gsc_oe),
            dimming.pwm.eq(self.pwm),
            dimming.gsc_tick.eq(sync.gsc_tick),
            dimming.phi_tick.eq(sync.phi_tick),
            dimming.phi_edge.eq(sync.phi_edge),
            regulation.dim.eq(dimming.dim),
            regulation.allowed.eq(dimming.allowed & ~sync.blackout),
            regulation.sink_error.eq(self.sink_error),
            regulation.drain_high.eq(self.drain_high),
            regulation.fbi_grounded.eq(self.fbi_grounded),
            *(fbi.eq(getattr(self, f"fbi{n}")) for n, fbi in enumerate(regulation.fbi, 1)),
            *(getattr(self, f"fbo{n}").eq(fbo) for n, fbo in enumerate(regulation.fbo, 1)),
            self.gate.eq(regulation.gate),
            self.foldback.eq(regulation.foldback),
            self.fltb_oe.eq(regulation.fltb_oe),
        ]


class MSL2160(MSL216x):
    """Sixteen strings, on SPI."""

    part = "msl2160"
    summary = "Atmel MSL2160: sixteen LED strings, dimmed in step with video, on SPI"
    pins = pins(SIXTEEN_STRINGS, SPI)

    def _bus(
        self, m: Module, address: Value, registers: RamRegisterFile, clocks: Clocks
    ) -> Component:
        m.submodules.spi = spi = SPITarget(address=address, broadcast_id=assumed.BROADCAST_ID)
        m.d.comb += [
            spi.sck.eq(self.sck),
            spi.mosi.eq(self.mosi),
            spi.csb.eq(self.csb),
            self.miso.eq(spi.miso),
            self.miso_oe.eq(spi.miso_oe),
        ]
        return spi


class MSL2161(MSL216x):
    """Sixteen strings, on I2C."""

    part = "msl2161"
    summary = "Atmel MSL2161: sixteen LED strings, dimmed in step with video, on I2C"
    pins = pins(SIXTEEN_STRINGS, I2C)

    def _bus(
        self, m: Module, address: Value, registers: RamRegisterFile, clocks: Clocks
    ) -> Component:
        m.submodules.i2c = i2c = I2CTarget(
            clock=self.options.clock, address=address, broadcast_id=assumed.BROADCAST_ID
        )
        m.submodules.timeout = timeout = BusTimeout(clocks.timebase, self._timers.bus_timeout)
        m.d.comb += [
            i2c.scl_i.eq(self.scl_i),
            i2c.sda_i.eq(self.sda_i),
            self.sda_oe.eq(i2c.sda_oe),
            timeout.enable.eq(registers.I2CTOEN),
            timeout.lines.eq(i2c.lines),
            i2c.abort.eq(timeout.expired),
        ]
        return i2c


class MSL3085(MSL2161):
    """Eight of the MSL2161's strings and two of its optimizers."""

    part = "msl3085"
    summary = "Atmel MSL3085: eight LED strings, dimmed in step with video, on I2C"
    layout = EIGHT_STRINGS
    option_set = MSL3085Options
    pins = pins(EIGHT_STRINGS, I2C)
