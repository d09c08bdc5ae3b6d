"""The scenario of a MAX16838, whose board is a converter. See docs/max16838/converter.md."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ledcore.errors import LedcoreError, either

from ..board import LedString
from ..converter.board import ConverterBoard
from ..converter.chip import ConverterChip
from ..converter.components import TOPOLOGY, Components
from ..converter.datasheet import ISET_PRODUCT, STRINGS
from ..timescale import SECOND, show
from . import values as v
from .limits import Limits
from .schema import MOST_EVENTS, VERSION, Expect, Plot, PwmChange, PwmTable, Table, nth
from .signals import Channel, Signal
from .values import checked

PART = "max16838"
MOST_CYCLES = 2_000_000
ACTIONS = ("open", "short", "repair", "v_in", "die_temperature", "en", "pwm", "sync")
_ANALOG = {
    "supply0": "V", "ov": "V", "inductor": "A", "comp": "V", "headroom": "V",
    "drain0": "V", "current0": "A", "drain1": "V", "current1": "A", "v_in": "V",
}  # fmt: skip


def is_for_converter(data: Mapping[str, object]) -> bool:
    """Return whether a file is meant for the MAX16838, even if it misnames the part."""
    return str(data.get("part")).lower() == PART or ("converter" in data and "supply" not in data)


def _part(name: str, value: object) -> str:
    if str(value).lower() != PART:
        raise LedcoreError(f'{name} {value!r} has no [converter]: use "{PART}"')
    return PART


def _sync(name: str, value: object) -> float:
    return 0.0 if value is False else float(v.quantity(100e3, 5e6, "Hz")(name, value))


_Input = Annotated[float, checked(v.quantity(0, 45, "V"))]
_Divider = Annotated[float, checked(v.quantity(100, 10e6, "Ω"))]
_String = Annotated[int, checked(v.whole(0, STRINGS - 1))]
_Span = Annotated[int, checked(v.time(1e-9, v.LONGEST_RUN))]


class ConverterTable(Table):
    """[converter]"""

    topology: Annotated[str, checked(TOPOLOGY.parse)] = "boost"
    v_in: _Input
    inductor: Annotated[float, checked(v.quantity(1e-6, 10e-3, "H"))]
    c_out: Annotated[float, checked(v.quantity(100e-9, 10e-3, "F"))]
    v_diode: Annotated[float, checked(v.quantity(0, 2, "V"))] = 0.5
    r_cs: Annotated[float, checked(v.quantity(0.05, 50, "Ω"))]
    r_iset: Annotated[float, checked(v.quantity(10e3, 76.8e3, "Ω"))]
    r_comp: Annotated[float, checked(v.quantity(0, 1e6, "Ω"))]
    c_comp: Annotated[float, checked(v.quantity(100e-12, 1e-3, "F"))]
    r1_ov: _Divider
    r2_ov: _Divider
    r1_en: _Divider | None = None
    r2_en: _Divider | None = None
    r1_cfb: _Divider | None = None
    r2_cfb: _Divider | None = None

    @model_validator(mode="after")
    def _has_whole_dividers(self) -> Self:
        for pair in ("r1_en", "r2_en"), ("r1_cfb", "r2_cfb"):
            if len(self.model_fields_set.intersection(pair)) == 1:
                raise ValueError(f"{' and '.join(pair)} are one divider: give both or neither")
        return self


class PairTable(Table):
    """[strings]"""

    leds: Annotated[int | tuple[int, ...], checked(v.shared_or_each(v.whole(1, 30)))]
    vf: Annotated[float | tuple[float, ...], checked(v.shared_or_each(v.quantity(0.5, 45, "V")))]

    @model_validator(mode="before")
    @classmethod
    def _sets_no_current(cls, data: object) -> object:
        if isinstance(data, dict) and "current" in data:
            raise ValueError("current is set by a resistor: give r_iset in [converter] instead")
        return data


class ConverterEvent(Table):
    """[[event]]. A `sync` of 0 stops the external clock."""

    at: v.Time
    open: _String | None = None
    short: _String | None = None
    repair: _String | None = None
    v_in: _Input | None = None
    die_temperature: v.Celsius | None = None
    en: Annotated[bool, checked(v.flag)] | None = None
    pwm: PwmChange | None = None
    sync: Annotated[float, checked(_sync)] | None = None
    leds: Annotated[int, checked(v.whole(1, 30))] | None = None
    over: v.Time = 0

    @property
    def action(self) -> str:
        """The key that says what happens."""
        return next(key for key in ACTIONS if key in self.model_fields_set)

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if len(self.model_fields_set.intersection(ACTIONS)) != 1:
            raise ValueError(f"an event does one thing: give one of {either(ACTIONS)}")
        if (self.action == "short") != (self.leds is not None):
            raise ValueError("short names a string and leds says how many are shorted: give both")
        if "over" in self.model_fields_set and self.action not in ("v_in", "die_temperature"):
            raise ValueError(f"over does not go with {self.action}, only v_in or die_temperature")
        return self


class ConverterExpect(Expect):
    """[[expect]]. `average` and `throughout` are times that end at `at`."""

    average: _Span | None = None
    throughout: _Span | None = None

    @property
    def span(self) -> int:
        """How long the signal is watched; 0 for a single look."""
        return self.average or self.throughout or 0

    @model_validator(mode="before")
    @classmethod
    def _names_a_signal(cls, data: object) -> object:
        if isinstance(data, dict):
            if "register" in data or "device" in data:
                raise ValueError(f"the {PART} is one device with no registers: give only signal")
            if "average" in data and "throughout" in data:
                raise ValueError("average and throughout are in one expectation: give each its own")
        return data


class ConverterScenario(Table):
    """A whole file. Get one from `load_scenario` or `parse_scenario`, which check all of it."""

    version: Annotated[int, checked(v.whole(1, VERSION))] = 1
    title: v.Name = ""
    description: Annotated[str, checked(v.text(2000))] = ""
    part: Annotated[str, checked(_part)]
    duration: Annotated[int, checked(v.time(1e-6, 10))]
    devices: Annotated[int, checked(v.whole(1, 1))] = 1
    options: dict[str, Any] = Field(default_factory=dict)
    converter: ConverterTable
    strings: PairTable
    pwm: PwmTable
    event: tuple[ConverterEvent, ...] = Field((), max_length=MOST_EVENTS)
    expect: tuple[ConverterExpect, ...] = Field((), max_length=MOST_EVENTS)
    plot: tuple[Plot, ...] = Field((), max_length=6)

    @cached_property
    def chip(self) -> ConverterChip:
        """The part, with the options set."""
        return ConverterChip(self.options)

    @property
    def pwm_period(self) -> int:
        """The period with which `dim` starts."""
        return round(SECOND / nth(self.pwm.frequency, 0))

    @cached_property
    def channels(self) -> list[Channel]:
        """Everything that is measured, in the order of `ConverterCircuit.sample`."""
        found = [Channel(name, unit=unit) for name, unit in _ANALOG.items()]
        found += [Channel("die_temperature", 0, unit="°C"), Channel("flt", 0, 1)]
        ports = self.chip.inputs | self.chip.outputs
        return found + [Channel(port, 0, width) for port, width in ports.items()]

    @cached_property
    def signals(self) -> dict[str, Signal]:
        """The signals by name. A port with a bit for each string gives two, such as `sink_on1`."""
        found: dict[str, Signal] = {}
        for column, channel in enumerate(self.channels):
            if channel.width == STRINGS:
                name = channel.name + "_" * channel.name[-1].isdigit()
                found |= {f"{name}{bit}": Signal(channel, column, bit) for bit in range(STRINGS)}
            else:
                found[channel.name] = Signal(channel, column, 0 if channel.width == 1 else None)
        return found

    def due(self, expect: ConverterExpect) -> int:
        """Return when `expect` is judged."""
        return self.duration if expect.at is None else expect.at

    def limits(self, expect: ConverterExpect) -> Limits:
        """Return what `expect` allows. The mean of a bit is a share of the time, in percent."""
        if expect.average and self.signals[str(expect.signal)].bit is not None:
            return _share_limits(expect)
        return Limits.of(expect, self.signals, {})

    def board(self) -> ConverterBoard:
        """Return a new board at time 0."""
        strings = [
            LedString(
                leds=nth(self.strings.leds, n),
                vf=nth(self.strings.vf, n),
                current=ISET_PRODUCT / self.converter.r_iset,
            )
            for n in range(STRINGS)
        ]
        components = Components(**dict(self.converter))
        return ConverterBoard(components, strings, self.chip.options.frequency)

    def check_cycles(self) -> None:
        """Refuse a run that would take too long."""
        fastest = max([self.chip.options.frequency, *(event.sync or 0 for event in self.event)])
        if (cycles := fastest * self.duration / SECOND) > MOST_CYCLES:
            raise LedcoreError(
                f"duration {show(self.duration)} holds {cycles:,.0f} switching cycles:"
                f" shorten it, to {MOST_CYCLES:,} at most"
            )


def _share_limits(expect: ConverterExpect) -> Limits:
    if expect.equals is not None:
        raise LedcoreError(f"the average of {expect.signal} is a percentage: use min and max")
    low = 0.0 if expect.min is None else 100 * v.fraction("min", expect.min)
    high = 100.0 if expect.max is None else 100 * v.fraction("max", expect.max)
    if low > high:
        raise LedcoreError(f"min {expect.min!r} is above max {expect.max!r}: swap them")
    return Limits(round(low, 9), round(high, 9), "%")
