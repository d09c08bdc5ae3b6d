"""The blocks of the model, wired to the pins and to the register map."""

from collections.abc import Mapping

from ledcore.parts.msl216x.options import Options

from ...square_wave import STOPPED, SquareWave
from ..i2c_wire import I2CWire
from ..msl204x_map import BROADCAST_ID
from ..timers import NEVER
from . import register_map as regs
from .bursts import BurstI2CTarget, Bursts
from .dimming import Dimming
from .eeprom import Eeprom
from .parts import Part
from .register_map import Stored, layout
from .regulation import Regulation
from .spi_target import SPITarget
from .ticks import UNKNOWN, Edges
from .timers import Oscillator, Timers


def reset_outputs(part: Part) -> dict[str, int]:
    """Return the level of every output in reset (M2)."""
    return dict.fromkeys(part.output_names(), 0) | {"istr": layout(part).defaults[regs.ISTR]}


class Core:
    """Everything that reset forgets, for a part whose boot load ends at `booted_at`.

    Arguments named `now` are in the caller's time; the blocks get `_time`, the oscillator's.
    """

    def __init__(
        self,
        part: Part,
        options: Options,
        timers: Timers,
        *,
        inputs: Mapping[str, int],
        eeprom: bytearray,
        booted_at: int,
        gsc_edges: bool,
        gsc_feed: SquareWave,
    ) -> None:
        self._part = part
        self._inputs = inputs
        self._first_address = options.address
        self._gsc_edges = gsc_edges
        self._gsc_feed = gsc_feed
        self._outputs = reset_outputs(part)
        self._booting = self._accessed = False
        self._oscillator = Oscillator(booted_at)
        self._time, self._next = -timers.boot_load, NEVER
        self._stored = stored = Stored(layout(part))
        self._eeprom = Eeprom(eeprom, stored, timers.store_time)
        self._dimming = Dimming(stored, part.strings, timers.longest_period)
        hand_on = options.idle_optimizer == "pass_through"
        self._regulation = Regulation(part, stored, timers, pass_through=hand_on)
        self._bursts = bursts = Bursts(self)
        address = options.address + inputs["addr"]
        self._target: SPITarget | BurstI2CTarget
        self._wire: I2CWire | None = None
        if part.spi:
            sck, csb = inputs["sck"], inputs["csb"]
            self._target = SPITarget(
                bursts, address=address, broadcast_id=BROADCAST_ID, sck=sck, csb=csb
            )
        else:
            self._target = BurstI2CTarget(bursts, address=address, broadcast_id=BROADCAST_ID)
            self._wire = I2CWire(
                self._target, timeout=timers.bus_timeout, scl=inputs["scl_i"], sda=inputs["sda_i"]
            )

    def boot(self) -> None:
        """Leave reset, and start the boot load."""
        self._booting = True

    def peek(self, address: int) -> int:
        """Return a register's value."""
        dimming, regulation = self._dimming, self._regulation
        match address:
            case regs.FLTSTATUS:
                faults = dimming.monitor.faults | regulation.faults
                return faults | regs.FLTBDRV if faults else 0  # S9
            case regs.FBOSTATUS:
                return regulation.status
            case regs.PWMSTATUS:
                return dimming.status
            case regs.PHIPCNT:
                saturated = regs.PHICNTRMAX * dimming.monitor.period_saturated
                return saturated | dimming.time_base.phi_index
            case regs.E2CTRLSTA:
                return regs.BLDACT if self._booting else self._eeprom.status
        for low, value in (
            (regs.OCSTAT, regulation.strings.opens),
            (regs.SCSTAT, regulation.strings.shorts),
            (regs.GSCPCNT, dimming.engine.counted_length),
        ):
            if 0 <= address - low < 2:
                return value >> 8 * (address - low) & 0xFF
        if 0 <= address - regs.FBODAC1 < len(regulation.optimizers):
            return regulation.optimizers[address - regs.FBODAC1].code
        return self._stored[address] if 0 <= address <= 0xFF else 0

    def finish_read(self, address: int, value: int) -> None:
        """Clear what a status byte reported (F6, S3, S7, O6)."""
        if self._booting or not value:
            return
        strings = self._regulation.strings
        if address == regs.FLTSTATUS:
            self._dimming.monitor.faults &= ~value
            if value & regs.FBOOCFLT:
                self._regulation.clear_open_outputs()
        elif address == regs.PWMSTATUS:
            self._dimming.clear_status(value)
        elif address in (regs.OCSTAT, regs.OCSTAT + 1):
            strings.opens &= ~(value << 8 * (address - regs.OCSTAT))
        elif address in (regs.SCSTAT, regs.SCSTAT + 1):
            strings.shorts &= ~(value << 8 * (address - regs.SCSTAT))
        else:
            return
        self._accessed = True

    def write(self, address: int, value: int) -> None:
        """Store a byte or obey a command, unless the boot load is under way (M2)."""
        if self._booting:
            return
        if address == regs.E2CTRLSTA:
            self._eeprom.command(self._time, value)
        else:
            self._stored[address] = value
        self._accessed = True

    def feed_gsc(self, now: int, wave: SquareWave) -> None:
        """Take the edges of the GSC pin after `now` from `wave`."""
        self.catch_up(now)
        self._gsc_feed = wave
        if not self._booting:
            self._configure(now)

    def gsc_wave(self) -> SquareWave:
        """Return the GSC generator's edges from the latest event on (T7)."""
        base = self._dimming.time_base
        if not base.gsc.internal:
            return STOPPED
        edge = base.gsc.edge if base.gsc.edge == self._time else base.gsc.next_edge
        period = base.gsc.interval / self._oscillator.pace
        return SquareWave(self._oscillator.reaches(edge), period, base.gsc_polarity)

    def catch_up(self, now: int) -> None:
        """Count the GSC ticks that needed no event."""
        time = self._oscillator.time_at(now)
        while self._next <= time:  # above 20 MHz, two events can share one of the caller's instants
            self.run(now)
            self.settle(now)
        self._time = time
        if not self._booting:
            self._dimming.run(self._time)

    def take_inputs(self, now: int) -> None:
        """Act on the inputs that have changed. The bus comes last."""
        inputs, time, target = self._inputs, self._time, self._target
        if not self._booting:
            self._dimming.take_inputs(time, inputs)
            self._regulation.take_inputs(time, inputs)
        target.address = self._first_address + inputs["addr"]  # R1
        if self._wire:
            self._wire.drive(time, inputs["scl_i"], inputs["sda_i"])
        elif isinstance(target, SPITarget):
            target.drive(inputs["sck"], inputs["mosi"], inputs["csb"])
        if self._accessed:
            self._configure(now)

    def run(self, now: int) -> None:
        """Do what falls due at `now`."""
        self._time = time = self._next
        if self._booting:
            self._end_boot_load(now)
            return
        self._dimming.run(time)
        self._regulation.run(time)
        self._eeprom.run(time)
        if self._wire:
            self._wire.run(time)
        if self._accessed:
            self._configure(now)

    def settle(self, now: int) -> int:
        """Bring the outputs up to date. Return the time of the next event."""
        outputs, target = self._outputs, self._target
        if isinstance(target, SPITarget):
            outputs["miso"], outputs["miso_oe"] = target.miso, target.miso_oe
        else:
            outputs["sda_oe"] = target.sda_oe
        self._next = 0 if self._booting else self._settle_blocks()
        return max(now, self._oscillator.reaches(self._next))

    def outputs(self) -> dict[str, int]:
        """Return the level of every output."""
        return self._outputs

    def _settle_blocks(self) -> int:
        time, outputs = self._time, self._outputs
        dimming, regulation, base = self._dimming, self._regulation, self._dimming.time_base
        dimming_due = dimming.settle(time)
        regulation_due = regulation.settle(time, dimming.demand, dimming.allowed)
        outputs["phi_o"], phi_due = base.phi.output(time, base.phi_polarity)
        wake = min(dimming_due, regulation_due, phi_due, self._eeprom.busy_until)
        if self._gsc_edges:
            outputs["gsc_o"], gsc_due = base.gsc.output(time, base.gsc_polarity)
            wake = min(wake, gsc_due)
        outputs["gate"] = self._part.to_port(regulation.strings.gate)
        outputs["foldback"] = self._part.to_port(regulation.strings.foldback)
        outputs["fltb_oe"] = 1 if dimming.monitor.faults or regulation.faults else 0
        outputs.update(regulation.feedback)
        return min(wake, self._wire.next_event()) if self._wire else wake

    def _end_boot_load(self, now: int) -> None:
        self._booting = False
        self._eeprom.boot_load()
        self._bursts.low_bytes = layout(self._part).low_bytes  # until now, none was held back
        self._dimming.start(self._inputs)
        self._regulation.take_inputs(self._time, self._inputs)
        self._configure(now)

    def _fed_edges(self, now: int) -> Edges:
        wave, oscillator = self._gsc_feed, self._oscillator
        if not wave.period:
            return UNKNOWN
        first = wave.next_edge(now, int(self._stored[regs.GSCCTRL] & regs.GSCPOL > 0))  # T2
        return Edges(oscillator.time_at(first), round(wave.period * oscillator.pace))

    def _configure(self, now: int) -> None:
        """Hand the registers' contents to the blocks."""
        stored, time = self._stored, self._time
        self._accessed = False
        self._oscillator.tune(now, stored[regs.OSCFREQ])
        self._dimming.time_base.gsc_pin = self._fed_edges(now)
        self._dimming.configure(time)
        self._regulation.configure(time)
        if self._wire:
            self._wire.enable_timeout(time, bool(stored[regs.FLTEN] & regs.I2CTOEN))
        self._outputs["istr"] = stored[regs.ISTR]
        self._outputs["phi_oe"] = stored[regs.PHICTRL] & regs.INTEN  # T7
        self._outputs["gsc_oe"] = stored[regs.GSCCTRL] & regs.INTEN
