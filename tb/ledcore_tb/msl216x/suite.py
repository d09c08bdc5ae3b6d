"""The regressions of the MSL2160, MSL2161 and MSL3085."""

from ..plan import Configuration, Suite

SHORT_TIMERS = {
    "step_hold": "20us",
    "recalibration": "400us",
    "open_verify": "30us",
    "bus_timeout": "300us",
    "store_time": "200us",
    "longest_period": "2ms",
}


def _suite(*bus: str) -> Suite:
    modules = (
        *bus,
        "registers",
        "bursts",
        "engine",
        "overflow",
        "as_msl2041",
        "time_base",
        "direct",
        "sync",
        "faults",
        "optimizer",
        "eeprom",
        "image",
        "power",
        "timers",
        "closed_loop",
        "random_traffic",
    )
    return Suite(
        __package__,
        (*modules, "devices"),
        [
            Configuration("24MHz", SHORT_TIMERS, modules),
            Configuration("eight", SHORT_TIMERS, ["devices"]),
        ],
        devices={"devices": 8},
        usual_devices=1,
    )


MSL2160 = _suite("spi_bus")
MSL2161 = MSL3085 = _suite("i2c_bus", "i2c_timeout")
