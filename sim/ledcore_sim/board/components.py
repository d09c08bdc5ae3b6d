"""What a board is made of, as plain values."""

from dataclasses import dataclass

from ..timescale import MS

ROOM_TEMPERATURE = 25.0


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """The analog half of a part. `optimizers` lists the strings that each optimizer watches."""

    optimizers: tuple[tuple[int, ...], ...]
    default_istr: int  # The code at which a string carries its set current.
    headroom: float  # A sink regulates with this much on its drain, or more.
    short_threshold: float
    foldback_ratio: float
    fbo_step: float
    link_gain: float  # What reaches an FBI of the FBO current before it.
    trip_temperature: float
    resume_temperature: float

    @property
    def strings(self) -> int:
        """The number of strings on one device."""
        return sum(len(group) for group in self.optimizers)

    def optimizer_of(self, string: int) -> tuple[int, int]:
        """Return the device and the optimizer, both counted from 0, that watch `string`."""
        device, pin = divmod(string, self.strings)
        return device, next(n for n, group in enumerate(self.optimizers) if pin in group)


MSL204X = FrontEnd(
    optimizers=((0, 1), (2, 3)),  # Table 7-1
    default_istr=0x7F,  # 7.1
    headroom=0.5,  # 7.5
    short_threshold=5.9,  # 7.2
    foldback_ratio=0.1,  # 8.2.3
    fbo_step=1.1e-6,  # 8.2.14
    link_gain=0.98,  # 7.6
    trip_temperature=135.0,  # 7.3
    resume_temperature=120.0,
)


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A converter whose output is `v_max` less `r_top` times the FBO current.

    The optimizers of `strings` are chained. That of the first string listed drives the supply, and
    that of the last has its FBI grounded: (0, 1, 2, 3) is Figure 7-3.

    A step is 99 % done after `settling`. From time 0 the output rises at the rate that would
    reach `v_max` in `startup`. Either time may be 0.
    """

    strings: tuple[int, ...]
    v_max: float
    r_top: float
    settling: int = MS
    startup: int = 0


@dataclass(frozen=True, kw_only=True)
class LedString:
    """`leds` LEDs in series, each dropping `vf` at `current` and 25 °C.

    `current` flows at the default ISTR. The drop goes as the current to the power `exponent`, and
    moves by `tempco` volts for each kelvin.
    """

    leds: int
    vf: float
    current: float = 0.35
    exponent: float = 0.07
    tempco: float = -2e-3
