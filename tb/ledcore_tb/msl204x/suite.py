"""The regressions of the MSL2041 and MSL2042."""

from ..plan import Configuration, Suite

SHORT_TIMERS = {
    "step_hold": "20us",
    "recalibration": "400us",
    "open_verify": "30us",
    "short_verify": "100us",
    "foldback_min_on": "40us",
    "bus_timeout": "300us",
}
OTHER_OPTIONS = SHORT_TIMERS | {
    "clock": "16MHz",
    "address": "0x5B",
    "status_order": "table",
    "idle_optimizer": "pass_through",
    "foldback_min_on": "4us",
    "blanking": "3us",
    "step_hold": "25us",
}
FAST_CLOCK = SHORT_TIMERS | {"clock": "100MHz"}


def _suite(*dimming: str, routine: bool) -> Suite:
    by_option = ("random_traffic", "bus_timing", "bus", "faults", "status", "cascade", *dimming)
    modules = (*by_option, "optimizer", "closed_loop", "timers", "registers", "power")
    dear = ("recalibration", "corners", "bus_corners")  # Icarus would need too long for them.
    return Suite(
        __package__,
        (*modules, *dear),
        [
            Configuration("true-timing", {}, ["timers"], simulators=["verilator"]),
            Configuration("20MHz", SHORT_TIMERS, modules),
            Configuration("16MHz", OTHER_OPTIONS, (*by_option, "timers"), routine=routine),
            Configuration("100MHz", FAST_CLOCK, ["bus_timing"], routine=routine),
            Configuration("20MHz-long", SHORT_TIMERS, dear, ["verilator"], routine=routine),
        ],
    )


# The MSL2042 contains all of the MSL2041's logic, so `make test` runs the last three on it alone.
MSL2041 = _suite("dimming", routine=False)
MSL2042 = _suite("dimming", "phase_delay", routine=True)
