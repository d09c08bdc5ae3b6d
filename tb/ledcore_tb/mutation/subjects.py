"""The one configuration of each part that takes faults. Its timers are short."""

from ..msl204x import suite as msl204x
from ..msl216x import suite as msl216x

SETTINGS = {
    **dict.fromkeys(("msl2041", "msl2042"), msl204x.SHORT_TIMERS),
    **dict.fromkeys(("msl2160", "msl2161", "msl3085"), msl216x.SHORT_TIMERS),
    "max16838": {"soft_start": "320us"},
}
MUTANTS = {"msl2042": 300, "msl2161": 300, "max16838": 150}

# Texts in the names of the tests to try first, by how a miswired port's name starts. They only
# save time.
FIRST_TRIES = {
    "clk": ("power.",),
    "rst": ("cause=rst", "power."),
    "en": ("cause=en", "power."),
    "temp": ("thermal_shutdown_lasts", "shutdown_lasts_from"),
    "uvlo": ("power.",),
    "addr": ("the_strap_is_added",),
    **dict.fromkeys(("scl", "sda", "sck", "mosi", "csb"), ("registers.",)),
    "pwm": ("each_gate_follows", "dimming."),
    "dim": ("dimming.",),
    **dict.fromkeys(("phi", "gsc"), ("polarity_selects",)),
    "gate": ("stringen_switches",),
    "sink_error": ("each_string_steers", "its_string_alone"),
    "drain_high": ("its_string_alone",),
    "foldback": ("a_suspect_string_is_folded", "foldback"),
    "fbi_grounded": ("fbistat", "smaller_of"),
    "fbi": ("smaller_of",),
    "sync": ("sync_starts",),
    **dict.fromkeys(("peak_current", "current_limit"), ("a_comparator_ends",)),
    "out_regulated": ("soft_start.",),
    **dict.fromkeys(("over_voltage", "out_low", "in_loop"), ("an_open",)),
    **dict.fromkeys(("short_level", "sink_on"), ("a_short",)),
}
