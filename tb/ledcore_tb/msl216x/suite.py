"""The regressions of the MSL2160, MSL2161 and MSL3085."""

from collections.abc import Collection, Sequence
from functools import partial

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
EVERY_PART = (
    *("random_traffic", "as_msl2041", "optimizer", "sync", "engine", "time_base", "overflow"),
    *("bursts", "eeprom", "faults", "registers", "power", "direct", "closed_loop", "timers"),
    *("recalibration", "image"),
)
# Icarus runs a few thousand clocks a second. These are short, and between them wake every block.
ON_ICARUS = (
    "outputs_are_at_rest",
    "each_string_has_its_own_delay_and_width/phi=early",
    "shutdown_rests_every_output_and_ignores_the_bus/cause=en",
    "the_next_frame_already_sees",
    "in_time/timing=tightest",
    "in_time/timing=short_",
)
MORE_ON_ICARUS = (
    "registers_start_at_their_defaults",
    "each_writable_bit_is_stored",
    "selects_the_alternate_set/high=EXTALTEN+pwm",
    "a_longer_frame_has_both",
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


def _suite(part: str, bus: Sequence[str], *, routine: Collection[str]) -> Suite:
    """`routine` names the modules of 24MHz, and the other configurations, that `make test` runs."""
    modules = (*EVERY_PART, *bus)
    timed = ("timers", *bus[1:])
    by_option = ("random_traffic", "as_msl2041", "time_base", "direct", "image", "timers", *bus)
    by_clock = ("bursts", "time_base", "direct", "faults", *bus)
    sample = (*ON_ICARUS, *MORE_ON_ICARUS * (part == "msl2160"))

    def verilator(name: str, settings: dict[str, str], modules: Sequence[str]) -> Configuration:
        return Configuration(name, settings, modules, ["verilator"], routine=name in routine)

    short = partial(verilator, settings=SHORT_TIMERS)
    return Suite(
        __package__,
        (*modules, "devices"),
        [
            verilator("one-second", {}, ["recalibration"]),
            verilator("true-timing", {}, timed),
            short("eight", modules=["devices"]),
            short("24MHz", modules=[module for module in modules if module in routine]),
            short("24MHz-more", modules=[module for module in modules if module not in routine]),
            verilator("37MHz", _other_options(part), by_option),
            verilator("100MHz", SHORT_TIMERS | {"clock": "100MHz"}, by_clock),
            Configuration("sample", SHORT_TIMERS, modules, ["icarus"], sample),
            Configuration("eight", SHORT_TIMERS, ["devices"], ["icarus"], ["own_address"], False),
        ],
        usual_devices=1,
        devices={"devices": 8},
    )


_I2C = ("i2c_bus", "i2c_timeout")
# The MSL2161 is the MSL2160 with the MSL3085's bus, so its routine is what involves the bus.
_BUS_WORK = ("registers", "bursts", "power")
MSL2160 = _suite("msl2160", ["spi_bus"], routine={"24MHz", "eight", "spi_bus", *EVERY_PART})
MSL2161 = _suite("msl2161", _I2C, routine={"24MHz", "true-timing", *_I2C, *_BUS_WORK})
MSL3085 = _suite("msl3085", _I2C, routine={"24MHz", *EVERY_PART})
