"""The regression of the MAX16838."""

from ..plan import Configuration, Suite

MODULES = ("random_inputs", "converter", "dimming", "faults", "power", "soft_start")


def _corner(frequency: str, clock: str, *modules: str, verilator: bool = False) -> Configuration:
    """Verilator's builds cost more than its runs, so most corners are left to Icarus."""
    settings = {"frequency": frequency, "clock": clock, "soft_start": "320us"}
    simulators = ["icarus", "verilator"] if verilator else ["icarus"]
    return Configuration(f"{frequency}@{clock}", settings, modules, simulators)


MAX16838 = Suite(
    __package__,
    MODULES,
    [
        Configuration("true-timing", {}, MODULES, simulators=["verilator"]),
        _corner("600kHz", "40MHz", *MODULES),
        _corner("2MHz", "40MHz", *MODULES, verilator=True),
        _corner("200kHz", "100MHz", "converter", "dimming", verilator=True),
        _corner("200kHz", "40MHz", "converter"),
        _corner("600kHz", "100MHz", "converter"),
        _corner("2MHz", "100MHz", "converter", "faults"),
    ],
)
