"""The regression of the MAX16838."""

from ..plan import Configuration, Suite

MODULES = ("random_inputs", "converter", "dimming", "faults", "power", "soft_start")


def _corner(frequency: str, clock: str, simulator: str, *modules: str) -> Configuration:
    """Icarus builds at no cost and Verilator runs at little, so the fast clock is Verilator's."""
    settings = {"frequency": frequency, "clock": clock, "soft_start": "320us"}
    return Configuration(f"{frequency}@{clock}", settings, modules, [simulator])


MAX16838 = Suite(
    __package__,
    MODULES,
    [
        Configuration("true-timing", {}, MODULES, simulators=["verilator"]),
        _corner("200kHz", "100MHz", "verilator", "converter", "dimming"),
        _corner("2MHz", "100MHz", "verilator", *MODULES),
        _corner("200kHz", "40MHz", "icarus", "converter"),
        _corner("600kHz", "40MHz", "icarus", *MODULES),
        _corner("2MHz", "40MHz", "icarus", "converter", "dimming", "faults"),
    ],
)
