"""What a board is made of, as plain values."""

from dataclasses import dataclass, replace

from ..timescale import MS

ROOM_TEMPERATURE = 25.0


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """The analog half of a part.

    `optimizers` lists the strings that each optimizer watches at power-up. If they are
    `assignable`, the board may wire any of them to any supply. Strings have the datasheet's
    numbers, which may leave gaps, and those of the next device start `stride` higher.
    """

    optimizers: tuple[tuple[int, ...], ...]
    assignable: bool = False
    stride: int = 4
    cascade_inputs: int = 2  # The first optimizers have an FBI pin each.
    strapped: bool = False  # Whether an ADDR pin tells the devices on a bus apart.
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

    @property
    def pins(self) -> list[int]:
        """The string on each bit of a port of the first device."""
        return sorted(string for group in self.optimizers for string in group)

    def strings_of(self, device: int) -> list[int]:
        """Return the string on each bit of a port of `device`."""
        return [device * self.stride + pin for pin in self.pins]

    def optimizer_of(self, string: int) -> tuple[int, int]:
        """Return the device and the optimizer, both from 0, that watch `string` at power-up."""
        device, pin = divmod(string, self.stride)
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

# The briefs print no headroom but in their equations, and no ratio for foldback.
MSL216X = FrontEnd(
    optimizers=(tuple(range(16)), (), ()),
    assignable=True,
    stride=16,
    cascade_inputs=3,
    strapped=True,
    default_istr=0x7F,
    headroom=0.5,
    short_threshold=8.0,
    foldback_ratio=MSL204X.foldback_ratio,
    fbo_step=1.2e-6,
    link_gain=0.98,
    trip_temperature=135.0,
    resume_temperature=120.0,
)
MSL3085 = replace(MSL216X, optimizers=((0, 2, 4, 6, 9, 11, 12, 14), ()), cascade_inputs=1)


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A converter whose output is `v_max` less `r_top` times the FBO current.

    The optimizers of `strings` are chained. That of the first string listed drives the supply, and
    that of the last has its FBI grounded: (0, 1, 2, 3) is Figure 7-3. Where strings are
    assignable, the supply takes optimizer `fbo` (from 1) of each device that it lights, or else the
    first that no other supply has.

    A step is 99 % done after `settling`. From time 0 the output rises at the rate that would
    reach `v_max` in `startup`. Either time may be 0.
    """

    strings: tuple[int, ...]
    v_max: float
    r_top: float
    settling: int = MS
    startup: int = 0
    fbo: int | None = None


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
