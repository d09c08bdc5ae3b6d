"""The MAX16838 at its pins."""

from collections.abc import Mapping

from ledcore.parts.max16838.options import Options

from ..pin_model import PinModel
from ..timers import NEVER
from .converter import Converter
from .shorts import ShortTimer
from .timers import NARROW_CYCLES, STEPS, WIDE_CYCLES, Timers

BOTH = 0b11
INPUT_WIDTHS = {
    **dict.fromkeys(("rst", "en", "temp_trip", "temp_warm", "uvlo", "dim", "sync"), 1),
    **dict.fromkeys(("peak_current", "current_limit", "over_voltage"), 1),
    **dict.fromkeys(("out_regulated", "out_low", "short_level1", "short_level2"), 2),
}
OFF = {  # P1
    **dict.fromkeys(("ndrv", "sink_on", "in_loop", "comp_hold", "ov_regulate"), 0),
    **dict.fromkeys(("soft_start", "soft_start_done", "flt_oe"), 0),
}


class MAX16838Model(PinModel):
    """The digital core of the MAX16838, which has no registers."""

    def __init__(self, part: str, options: Options, timers: Timers | None = None) -> None:
        if part != "max16838":
            raise ValueError(f"part {part} has no such model: use max16838")
        self.options = options
        self.timers = timers or Timers.nominal(options)
        super().__init__(part, widths=INPUT_WIDTHS, idle_inputs={}, reset_outputs=OFF)

    def drive(self, pins: Mapping[str, int]) -> None:
        super().drive(pins)
        if self._overheated:
            self.outputs["flt_oe"] = self.inputs["en"] & ~self.inputs["uvlo"]  # P3

    def registers(self) -> dict[str, int]:
        return {}

    def _fresh_core(self) -> "_Core":
        return _Core(self.timers, self.inputs)


class _Core:
    """An enabled part: either locked out by `uvlo`, or running since a restart."""

    def __init__(self, timers: Timers, inputs: Mapping[str, int]) -> None:
        self._timers = timers
        self._inputs = inputs
        self._running: _Running | None = None

    def catch_up(self, now: int) -> None:
        """Nothing gathers between events."""

    def take_inputs(self, now: int) -> None:
        if self._inputs["uvlo"]:
            self._running = None
        elif self._running is None:
            self._running = _Running(now, self._timers, self._inputs)

    def run(self, now: int) -> None:
        """`settle` does what falls due."""

    def settle(self, now: int) -> int:
        return self._running.update(now) if self._running else NEVER

    def outputs(self) -> dict[str, int]:
        return self._running.outputs() if self._running else OFF

    def peek(self, address: int) -> int:
        raise ValueError("max16838 has no registers: read its outputs")


class _Running:
    """Everything that a restart forgets."""

    def __init__(self, now: int, timers: Timers, inputs: Mapping[str, int]) -> None:
        self._timers = timers
        self._inputs = inputs
        self._restarted = now
        self._converter = Converter(now, timers)
        self._sync = inputs["sync"]
        self._lit_since: int | None = None
        self._narrow = False
        self._steps = 0
        self._open = self._cut = 0
        self._short_flag = False
        self._shorts = {
            (port, string): ShortTimer(timers)
            for port in ("short_level1", "short_level2")
            for string in (0b01, 0b10)
        }

    def update(self, now: int) -> int:
        """Act on the inputs and on whatever is due at `now`. Return the time of the next event."""
        return min(
            self._dimming(now), self._faults(now), self._soft_start(now), self._switching(now)
        )

    def outputs(self) -> dict[str, int]:
        return {
            "ndrv": int(self._converter.on),
            "sink_on": self._sinks(),
            "in_loop": self._in_loop(),
            "comp_hold": int(self._held()),
            "ov_regulate": int(self._narrow),
            "soft_start": min(self._steps, STEPS - 1),
            "soft_start_done": int(self._steps == STEPS),
            "flt_oe": int(bool(self._open) or self._short_flag),
        }

    def _sinks(self) -> int:
        return (BOTH & ~self._cut) * self._inputs["dim"]  # D1

    def _in_loop(self) -> int:
        return BOTH & ~self._cut & ~self._open  # F1

    def _held(self) -> bool:
        return not self._inputs["dim"] and not self._narrow  # D2, D4

    def _settled(self, now: int) -> bool:
        return self._lit_since is not None and now >= self._lit_since + self._timers.settling  # D5

    def _dimming(self, now: int) -> int:
        timers, cycle = self._timers, self._converter.cycle
        if not self._inputs["dim"]:
            if self._lit_since is not None:
                self._narrow |= now - self._lit_since < NARROW_CYCLES * cycle + timers.width_error
                self._lit_since = None
            return NEVER
        if self._lit_since is None:
            self._lit_since = now
            for timer in self._shorts.values():
                timer.verified = False  # F6
            self._cut = 0
        wide = self._lit_since + WIDE_CYCLES * cycle + timers.width_error  # D3
        self._narrow &= now < wide
        settles = NEVER if self._settled(now) else self._lit_since + timers.settling
        return min(settles, wide if self._narrow else NEVER)

    def _faults(self, now: int) -> int:
        inputs, settled = self._inputs, self._settled(now)
        if inputs["over_voltage"] and not self._narrow:
            self._open |= inputs["out_low"] & self._sinks()  # F2
        for (port, string), timer in self._shorts.items():
            timer.expire(now)
            if timer.verified:  # F5
                self._short_flag = True
                self._cut |= string * (port == "short_level2")
        spoilt = self._open or inputs["out_low"] or self._narrow
        comparable = self._sinks() == BOTH and not spoilt  # F3
        for (port, string), timer in self._shorts.items():
            timer.watch(now, shorted=comparable and bool(inputs[port] & string), settled=settled)
        if self._short_flag and settled and comparable:  # F7
            standing = any(timer.verified for timer in self._shorts.values())
            self._short_flag = bool(standing or inputs["short_level1"] or inputs["short_level2"])
        return min([timer.due for timer in self._shorts.values()])

    def _soft_start(self, now: int) -> int:
        if self._steps < STEPS:
            watched = self._in_loop()
            regulated = watched and not watched & ~self._inputs["out_regulated"]
            elapsed = (now - self._restarted) // self._timers.step  # T1
            self._steps = STEPS if regulated and self._settled(now) else elapsed  # T2
        if self._steps == STEPS:
            return NEVER
        return self._restarted + (self._steps + 1) * self._timers.step

    def _switching(self, now: int) -> int:
        inputs = self._inputs
        edge, self._sync = inputs["sync"] > self._sync, inputs["sync"]
        return self._converter.update(
            now,
            sync_edge=edge,
            allowed=not inputs["over_voltage"] and not self._held(),
            tripped=bool(inputs["peak_current"] or inputs["current_limit"]),
            skip=bool(self._narrow and inputs["peak_current"]),  # C6
        )
