"""The regressions of the MSL2160, MSL2161 and MSL3085."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ledcore_sim.models.msl216x.parts import PARTS
from ledcore_sim.models.msl216x.register_map import ISTR, PHICNTR, PWM, STRSET, layout

from ..plan import Configuration, Suite

SHORT_TIMERS = {
    "step_hold": "20us",
    "recalibration": "400us",
    "open_verify": "30us",
    "bus_timeout": "300us",
    "store_time": "200us",
    "longest_period": "2ms",
}
FAST_CLOCK = SHORT_TIMERS | {"clock": "100MHz", "idle_optimizer": "pass_through"}
EVERY_PART = (
    *("random_traffic", "as_msl2041", "optimizer", "sync", "engine", "time_base", "overflow"),
    *("bursts", "eeprom", "faults", "registers", "power", "direct", "closed_loop", "timers"),
    *("calibration", "recalibration", "image"),
)
# Icarus runs a few thousand clocks a second. These are short, and between them wake every block.
ON_ICARUS = (
    "outputs_are_at_rest",
    "a_longer_frame_has_both",
    "shutdown_rests_every_output_and_ignores_the_bus/cause=en",
    "the_next_frame_already_sees",
    "in_time/timing=tightest",
    "in_time/timing=short_",
)
MORE_ON_ICARUS = (
    "registers_start_at_their_defaults",
    "each_writable_bit_is_stored",
    "selects_the_alternate_set/high=EXTALTEN+pwm",
    "each_string_has_its_own_delay_and_width/phi=early",
    "spaces_its_ticks_evenly/GSCMUL=10/pace=fast",
    "makes_even_frames_until_its_source_stops/PHIMUL=10",
    "a_generator_has_the_printed_period/signal=PHI/count=6",
    "more_than_gscmax_cycles_without_gsc_is_a_loss/GSCMAX=174",
    "frames_of_just_phimax_ticks_pass/phi=simultaneous",
    "a_sixteenth_of_the_period_more/period=20us",
    "each_byte_of_a_status_clears_only_its_own_strings/kind=OC",
    "backs_off/HDRMSTEP=1/DECRSTEP=3",
    "a_reset_does_not_undo_a_store",
)


def _other_options(part: str) -> dict[str, str]:
    """A clock that is no multiple of any oscillator frequency, and an image of the EEPROM."""
    image = bytearray(layout(PARTS[part]).defaults[:128])
    image[ISTR], image[PHICNTR], image[STRSET + 1], image[PWM + 28] = 0xA5, 0x3C, 0x89, 0x77
    other = {"address": "0x2B", "idle_optimizer": "pass_through", "eeprom": image.hex()}
    return SHORT_TIMERS | other | {"clock": "37MHz", "step_hold": "24us", "recalibration": "480us"}


def _routine(name: str, settings: Mapping[str, str], *modules: str) -> Configuration:
    return Configuration(name, settings, modules, ["verilator"])


def _extra(name: str, settings: Mapping[str, str], *modules: str) -> Configuration:
    return replace(_routine(name, settings, *modules), routine=False)


def _suite(bus: Sequence[str], sample: Sequence[str], *others: Configuration) -> Suite:
    corners = ("corners", "video_corners", "idle", f"{bus[0][:3]}_corners")
    others += (_extra("24MHz-corners", SHORT_TIMERS, *corners),)
    modules = (*EVERY_PART, *bus, *corners)
    regression = [*others, Configuration("sample", SHORT_TIMERS, modules, ["icarus"], sample)]
    return Suite(__package__, (*modules, "devices"), regression, 1, {"devices": 8})


# The three are one design but for the bus and the number of strings, so they share out the rest.
_I2C = ("i2c_bus", "i2c_timeout")
_BY_BUS = ("bursts", "registers", "power")
_NOT_BY_STRING = ("time_base", "sync", "timers", "calibration", "recalibration")
_BY_OPTION = ("random_traffic", "as_msl2041", "optimizer", "time_base", "direct", "power", "image")

MSL2160 = _suite(
    ["spi_bus"],
    (*ON_ICARUS, *MORE_ON_ICARUS),
    _extra("eight", SHORT_TIMERS, "devices"),
    Configuration("eight-sample", SHORT_TIMERS, ["devices"], ["icarus"], ["its_own_address"]),
    _routine("24MHz", SHORT_TIMERS, *EVERY_PART, "spi_bus"),
    _extra("true-timing", {}, "timers"),
    _extra("100MHz", FAST_CLOCK, "bursts", "time_base", "direct", "faults", "spi_bus", "idle"),
)
MSL2161 = _suite(
    _I2C,
    ON_ICARUS,
    _extra("eight", SHORT_TIMERS, "devices"),
    _routine("true-timing", {}, "timers"),
    _routine("24MHz", SHORT_TIMERS, *_BY_BUS, *_I2C),
    _extra("24MHz-more", SHORT_TIMERS, *(each for each in EVERY_PART if each not in _BY_BUS)),
    _extra("37MHz", _other_options("msl2161"), *_BY_OPTION, "timers", "idle", *_I2C),
)
MSL3085 = _suite(
    _I2C,
    ON_ICARUS,
    _extra("true-timing", {}, "recalibration", "timers", "i2c_timeout"),
    replace(_extra("true-timing-20Hz", {}, "direct"), sample=["period=longest"]),
    _extra("eight", SHORT_TIMERS, "devices"),
    _routine("24MHz", SHORT_TIMERS, *(each for each in EVERY_PART if each not in _NOT_BY_STRING)),
    _extra("24MHz-more", SHORT_TIMERS, *_NOT_BY_STRING, *_I2C),
    _extra("100MHz", FAST_CLOCK, "i2c_bus", "idle"),
)
