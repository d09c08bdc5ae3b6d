"""The reference model of the MSL2041 and MSL2042, at their pins."""

from collections.abc import Mapping

from ledcore.parts.msl204x.options import Options

from . import msl204x_map as regs
from .dimmer import DirectDimmer, PhaseShiftDimmer
from .i2c_target import I2CTarget
from .i2c_wire import I2CWire
from .msl204x_map import register_addresses
from .optimizer import FULL_SCALE, Optimizer, Settings
from .pin_model import PinModel
from .strings import Strings
from .timers import Timers

__all__ = ["MSL204xModel", "Timers", "register_addresses"]

STRINGS = 4
OPTIMIZER_STRINGS = (0b0011, 0b1100)  # Table 7-1
HEADROOM = 3  # Figure 8-1
PWM_WIDTHS = {"msl2041": STRINGS, "msl2042": 1}
INPUT_WIDTHS = {
    "rst": 1,
    "en": 1,
    "temp_trip": 1,
    "temp_warm": 1,
    "scl_i": 1,
    "sda_i": 1,
    "sink_error": STRINGS,
    "drain_high": STRINGS,
    "fbi1": 8,
    "fbi2": 8,
    "fbi_grounded": 2,
}
RESET_OUTPUTS = {  # P1
    "sda_oe": 0,
    "fltb_oe": 0,
    "gate": 0,
    "foldback": 0,
    "istr": regs.DEFAULTS["ISTR"],
    "fbo1": 0,
    "fbo2": 0,
}


class MSL204xModel(PinModel):
    """The digital core of `part`. `sda_i` is the line: the caller feeds `sda_oe` back into it."""

    def __init__(self, part: str, options: Options, timers: Timers | None = None) -> None:
        if part not in PWM_WIDTHS:
            raise ValueError(f"part {part} has no such model: use {' or '.join(PWM_WIDTHS)}")
        self.options = options
        self.timers = timers or Timers.nominal(options)
        super().__init__(
            part,
            widths=INPUT_WIDTHS | {"pwm": PWM_WIDTHS[part]},
            idle_inputs={"scl_i": 1, "sda_i": 1, "fbi_grounded": 3},
            reset_outputs=RESET_OUTPUTS,
        )

    def registers(self) -> dict[str, int]:
        """Return every register's value by its name, with no side effect."""
        return {name: self.peek(at) for name, at in register_addresses(self.options).items()}

    def _fresh_core(self) -> "_Core":
        return _Core(self.part, self.options, self.timers, self.inputs, self.now)


class _Core:
    """Everything that reset forgets, for a part whose reset ends at `now`."""

    def __init__(
        self, part: str, options: Options, timers: Timers, inputs: Mapping[str, int], now: int
    ) -> None:
        self._inputs = inputs
        self._step_hold = timers.step_hold
        self._hold_ends = now + timers.first_hold
        self._gathered_until = now
        self._names = {address: name for name, address in register_addresses(options).items()}
        self._stored = dict(regs.DEFAULTS)
        self._target = I2CTarget(self, address=options.address, broadcast_id=regs.BROADCAST_ID)
        self._wire = I2CWire(
            self._target, timeout=timers.bus_timeout, scl=inputs["scl_i"], sda=inputs["sda_i"]
        )
        self._dimmer = (
            DirectDimmer(inputs["pwm"])
            if PWM_WIDTHS[part] == STRINGS
            else PhaseShiftDimmer(inputs["pwm"], strings=STRINGS)
        )
        self._strings = Strings(STRINGS, timers)
        hand_on = options.idle_optimizer == "pass_through"
        self._optimizers = [
            Optimizer(now, self._settings(), timers, strings=strings, pass_through=hand_on)
            for strings in OPTIMIZER_STRINGS
        ]
        self._configure(now)

    def peek(self, address: int) -> int:
        """Return a register's value."""
        match name := self._names.get(address):
            case None:
                return 0  # B5
            case "FLTSTATUS":
                return self._fault_status()
            case "OCSTAT":
                return self._strings.opens
            case "SCSTAT":
                return self._strings.shorts
            case "FBODAC1":
                return self._optimizers[0].code
            case "FBODAC2":
                return self._optimizers[1].code
            case "FBISTAT":
                return self._inputs["fbi_grounded"] << regs.FBIGNDSTAT_SHIFT
        return self._stored[name]

    def finish_read(self, address: int, value: int) -> None:
        """Clear the faults that a status byte reported (F6)."""
        match self._names.get(address):
            case "OCSTAT":
                self._strings.opens &= ~value
            case "SCSTAT":
                self._strings.shorts &= ~value
        self._accessed = True

    def write(self, address: int, value: int) -> None:
        """Store the bits that can be written (B5)."""
        name = self._names.get(address, "")
        if name in regs.WRITABLE_BITS:
            self._stored[name] = value & regs.WRITABLE_BITS[name]
            self._accessed = True

    def catch_up(self, now: int) -> None:
        """Show the optimizers the time since the last call. Call it before anything changes.

        Looking back needs no event as blanking ends, and skips levels that lasted no time.
        """
        if now > self._gathered_until:
            self._gathered_until = now
            if sensed := self._strings.sensed(now):
                for optimizer in self._optimizers:
                    optimizer.observe(sensed, self._inputs["sink_error"])

    def take_inputs(self, now: int) -> None:
        """Act on edges of the bus and of the PWM input."""
        self._dimmer.drive(now, self._inputs["pwm"])
        self._wire.drive(now, self._inputs["scl_i"], self._inputs["sda_i"])
        if self._accessed:
            self._configure(now)

    def run(self, now: int) -> None:
        """Do what falls due at `now`."""
        self.catch_up(now)
        self._wire.run(now)
        self._dimmer.run(now)
        if now == self._hold_ends:
            self._hold_ends += self._step_hold
            for optimizer, fbi in zip(self._optimizers, self._fbi(), strict=True):
                optimizer.end_hold(now, fbi)

    def settle(self, now: int) -> int:
        """Switch and judge the strings. Return the time of the next event."""
        strings, starved, wake = self._strings, 0, self._hold_ends
        demand = self._dimmer.demand & self._allowed
        if errors := self._inputs["sink_error"] & demand & self._checked_for_opens:
            for optimizer in self._optimizers:  # F4
                if optimizer.exhausted_from <= now:
                    starved |= errors & optimizer.strings
                elif errors & optimizer.strings:
                    wake = min(wake, optimizer.exhausted_from)
        shorts = strings.shorts
        opened = strings.update(now, demand, self._inputs["drain_high"], starved)
        if opened or strings.shorts != shorts:
            self._configure(now)  # F5
            for optimizer in self._optimizers:
                if opened & optimizer.strings:
                    optimizer.restart()
        return min(wake, strings.next_event(), self._dimmer.next_event(), self._wire.next_event())

    def outputs(self) -> dict[str, int]:
        """Return the level of every output."""
        fbi1, fbi2 = self._fbi()
        return {
            "sda_oe": self._target.sda_oe,
            "fltb_oe": self._fault_status() & regs.FLTBDRV,
            "gate": self._strings.gate,
            "foldback": self._strings.foldback,
            "istr": self._stored["ISTR"],
            "fbo1": self._optimizers[0].output(fbi1),
            "fbo2": self._optimizers[1].output(fbi2),
        }

    def _configure(self, now: int) -> None:
        """Hand the registers' contents to the blocks."""
        self._accessed = False
        config, enabled, strings = self._stored["CONFIG"], self._stored["STRINGEN"], self._strings
        settings = self._settings()
        self._allowed = 0 if config & regs.SLEEP else enabled
        detect_opens = config & regs.STROCFEN and not settings.ignore_errors  # 8.2.7
        self._checked_for_opens = enabled if detect_opens else 0
        strings.detect_shorts = (1 << STRINGS) - 1 if config & regs.STRSCFEN else 0
        strings.fold_back = bool(config & regs.FLDBKEN)
        self._wire.enable_timeout(now, bool(config & regs.I2CTOEN))
        for optimizer in self._optimizers:
            optimizer.configure(settings, enabled & ~(strings.opens | strings.shorts))

    def _settings(self) -> Settings:
        control = self._stored["FBOCTRL"]
        return Settings(
            enabled=self._stored["CONFIG"] & (regs.FBOEN | regs.SLEEP) == regs.FBOEN,
            ignore_errors=bool(control & regs.ICHKDIS),
            recalibrate=bool(control & regs.ACALEN),
            up_step=regs.UPSTEPS[control >> regs.UPSTEP_SHIFT & 3],
            down_step=regs.DOWNSTEPS[control >> regs.DOWNSTEP_SHIFT & 3],
            headroom=HEADROOM,
        )

    def _fault_status(self) -> int:
        shown, status = self._stored["FLTMASK"], 0  # F7
        if self._strings.opens & shown:
            status |= regs.STROCFLT | regs.FLTBDRV
        if self._strings.shorts & shown:
            status |= regs.STRSCFLT | regs.FLTBDRV
        return status

    def _fbi(self) -> tuple[int, int]:
        grounded = self._inputs["fbi_grounded"]
        return (
            FULL_SCALE if grounded & 1 else self._inputs["fbi1"],
            FULL_SCALE if grounded & 2 else self._inputs["fbi2"],
        )
