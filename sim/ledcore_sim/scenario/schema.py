"""The tables and keys of a scenario. Times are held in picoseconds, the rest in SI units."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ledcore.errors import either

from ..board import Board, LedString, Supply
from ..chip import Chip
from ..timescale import SECOND, US
from . import values as v
from .values import checked

T = TypeVar("T")

VERSION = 1
MOST_EVENTS = 1000
INTERNAL_PHI = 240  # Hertz, at the default PHICNTR.
ACTIONS = (
    *("open", "short", "repair", "drift", "led_temperature", "die_temperature"),
    *("en", "pwm", "write", "broadcast", "read", "video", "each_frame"),
)
# TOML gives these to the table above them unless they come first.
_HEAD = ("version", "part", "duration", "devices")
# The keys that qualify an action, and the actions that each goes with.
_QUALIFIERS = {
    "leds": ("short",),
    "strings": ("drift", "led_temperature"),
    "device": ("die_temperature", "en", "write", "read", "each_frame"),
    "over": ("drift", "led_temperature", "die_temperature"),
}


def nth(value: T | tuple[T, ...], index: int) -> T:
    """Return the value for item `index`, given one for all or one for each."""
    return value[index] if isinstance(value, tuple) else value


def unknown(kind: str, name: str, known: Sequence[str]) -> str:
    """Return the message for a `name` that is not among those `known`."""
    folded = {each.lower(): each for each in known}
    if close := get_close_matches(name.lower(), folded, n=1, cutoff=0.7):
        return f"unknown {kind} {name!r}: did you mean {folded[close[0]]}?"
    choices = known if len(known) <= 20 else [*known[:19], "another from the manual"]
    return f"unknown {kind} {name!r}: use {either(choices)}"


class Table(BaseModel):
    """A TOML table that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: object) -> object:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in keys and key in _HEAD:
                raise ValueError(f"{key} belongs to no table: move it to the top of the file")
            if key not in keys:
                raise ValueError(unknown("key", key, keys))
        return data


class SupplyTable(Table):
    """[[supply]]"""

    strings: v.Indices
    v_max: Annotated[float, checked(v.quantity(1, 1000, "V"))]
    r_top: Annotated[float, checked(v.quantity(100, 10e6, "Ω"))]
    settling: Annotated[int, checked(v.time(0, 10))] = Supply.settling
    startup: Annotated[int, checked(v.time(0, 10))] = Supply.startup
    fbo: Annotated[int, checked(v.whole(1, 3))] | None = None


class StringsTable(Table):
    """[strings]"""

    leds: Annotated[int | tuple[int, ...], checked(v.shared_or_each(v.whole(1, 300)))]
    vf: Annotated[float | tuple[float, ...], checked(v.shared_or_each(v.quantity(0.5, 100, "V")))]
    current: Annotated[
        float | tuple[float, ...], checked(v.shared_or_each(v.quantity(1e-4, 20, "A")))
    ]
    tempco: Annotated[
        float | tuple[float, ...], checked(v.shared_or_each(v.quantity(-0.1, 0.1, "V")))
    ] = LedString.tempco


class PwmTable(Table):
    """[pwm]"""

    frequency: v.Frequencies
    duty: v.Fractions
    phase: v.Fractions = 0.0


class PwmChange(Table):
    """The `pwm` of an event."""

    frequency: v.Frequencies | None = None
    duty: v.Fractions | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("nothing changes: give frequency or duty")
        return self


class VideoTable(Table):
    """[video]"""

    frequency: v.FrameRate
    lines: Annotated[int, checked(v.whole(1, 250_000))] | None = None
    start: v.Time = 100 * US  # The boot load is over by then, so the cores see the first edges.


class VideoChange(Table):
    """The `video` of an event."""

    frequency: v.FrameRate | None = None
    phi: v.Flag | None = None
    gsc: v.Flag | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("nothing changes: give frequency, phi or gsc")
        return self


class BusTable(Table):
    """[bus]"""

    frequency: Annotated[float, checked(v.quantity(1e3, 20e6, "Hz"))]


class Event(Table):
    """[[event]]"""

    at: v.Time
    open: v.Index | None = None
    short: v.Index | None = None
    repair: v.Index | None = None
    drift: Annotated[float, checked(v.quantity(-10, 10, "V"))] | None = None
    led_temperature: v.Celsius | None = None
    die_temperature: v.Celsius | None = None
    en: Annotated[bool, checked(v.flag)] | None = None
    pwm: PwmChange | None = None
    write: v.Registers | None = None
    broadcast: v.Registers | None = None
    read: Annotated[tuple[str, ...], checked(v.several(v.text(200), most=32))] | None = None
    video: VideoChange | None = None
    each_frame: (
        Annotated[tuple[dict[str, Any], ...], checked(v.several(v.register_values, 1000, least=0))]
        | None
    ) = None
    leds: Annotated[int, checked(v.whole(1, 300))] | None = None
    strings: v.Indices | None = None
    device: v.Index | None = None
    over: v.Time = 0

    @property
    def action(self) -> str:
        """The key that says what happens."""
        return next(key for key in ACTIONS if key in self.model_fields_set)

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        actions = [key for key in ACTIONS if key in self.model_fields_set]
        if not actions:
            raise ValueError(f"nothing happens: add {either(ACTIONS)}")
        if len(actions) > 1:
            raise ValueError(f"{' and '.join(actions)} are in one event: give each its own")
        for key, allowed in _QUALIFIERS.items():
            if key in self.model_fields_set and self.action not in allowed:
                raise ValueError(f"{key} does not go with {self.action}, only {either(allowed)}")
        if self.action == "short" and self.leds is None:
            raise ValueError("leds is missing: say how many LEDs are shorted")
        return self


class Expect(Table):
    """[[expect]]. The limits stay as written, because their unit depends on the signal."""

    name: v.Name | None = None
    at: v.Time | None = None
    register_name: v.Name | None = Field(None, alias="register")
    device: v.Index | None = None
    signal: v.Name | None = None
    equals: Any = None
    min: Any = None
    max: Any = None

    @model_validator(mode="after")
    def _asks_one_thing(self) -> Self:
        if (self.register_name is None) == (self.signal is None):
            raise ValueError("give either register or signal")
        if self.signal is not None and self.device is not None:
            raise ValueError('device goes with register: name the signal like "device1.fltb"')
        if (self.equals is None) == (self.min is None and self.max is None):
            raise ValueError("give either equals, or one or both of min and max")
        return self


class Plot(Table):
    """[[plot]]"""

    title: v.Name = ""
    signals: Annotated[tuple[str, ...], checked(v.several(v.text(200), most=16))]
    start: v.Time = 0
    stop: v.Time | None = None


class Scenario(Table):
    """A whole file. Get one from `load_scenario` or `parse_scenario`, which check all of it."""

    version: Annotated[int, checked(v.whole(1, VERSION))] = 1
    title: v.Name = ""
    description: Annotated[str, checked(v.text(2000))] = ""
    part: v.Name
    duration: Annotated[int, checked(v.time(1e-6, v.LONGEST_RUN))]
    devices: Annotated[int, checked(v.whole(1, v.MOST_DEVICES))] = 1
    options: dict[str, Any] = Field(default_factory=dict)
    supply: tuple[SupplyTable, ...] = Field(min_length=1, max_length=32)
    strings: StringsTable
    pwm: PwmTable | None = None
    video: VideoTable | None = None
    bus: BusTable | None = None
    event: tuple[Event, ...] = Field((), max_length=MOST_EVENTS)
    expect: tuple[Expect, ...] = Field((), max_length=MOST_EVENTS)
    plot: tuple[Plot, ...] = Field((), max_length=6)

    @cached_property
    def chip(self) -> Chip:
        """The part, with the options set."""
        return Chip(self.part, self.options)

    @cached_property
    def fitted(self) -> list[int]:
        """The strings that are on the board, in order."""
        return sorted({string for supply in self.supply for string in supply.strings})

    @property
    def pwm_period(self) -> int:
        """The period with which the video starts, or else the first PWM input."""
        source = self.video or self.pwm
        return round(SECOND / (nth(source.frequency, 0) if source else INTERNAL_PHI))

    def board(self) -> Board:
        """Return a new board at time 0."""
        strings = {
            string: LedString(**{key: nth(value, index) for key, value in self.strings})
            for index, string in enumerate(self.fitted)
        }
        supplies = [Supply(**dict(supply)) for supply in self.supply]
        return Board(supplies, strings, devices=self.devices, front_end=self.chip.family.front_end)
