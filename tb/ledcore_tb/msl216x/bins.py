"""The functional coverage model of the MSL2160, MSL2161 and MSL3085."""

import re
from collections.abc import Iterator

from ..coverage.drivers import bus
from ..coverage.drivers.dimming import dimming_covers
from ..coverage.drivers.driver_trace import REACTION
from ..coverage.drivers.faults import fault_covers
from ..coverage.drivers.optimizers import moves, optimizer_covers
from ..coverage.drivers.power import CAUSES, power_covers
from ..coverage.functional import Cover, Fact
from .video_bins import BIT, video_covers
from .view import COMMANDS, View, chip_of

PAIRS = ["GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "STRnSET", "PWMn", "ALTSTRnSET", "ALTPWMn"]


def pair_writes(trace: View) -> Iterator[Fact]:
    for transfer in trace.transfers:
        for index, (time, address, _) in enumerate(transfer.data):
            if (
                transfer.direction == "write"
                and trace.fields_at(address)
                and not trace.booting(time)
            ):
                fact = {"pair": re.sub(r"\d+", "n", trace.chip.registers[address])}
                if address in trace.layout.low_bytes and index + 1 == len(transfer.data):
                    yield fact | {"bytes": "low", "ending": transfer.message.ending}
                elif address - 1 in trace.layout.low_bytes:
                    yield fact | {"bytes": "both" if index else "high"}


def calibrations(trace: View) -> Iterator[Fact]:
    for move in moves(trace):
        time, cause = move["time"], move["cause"]
        if cause in ("calibration", "recalibration"):
            first = cause == "calibration"
            forced = 1 - trace.level("INITPWM", time) if first else trace.level("ACAL100", time)
            yield {"cause": cause, "forced": forced, "mode": trace.mode(time)}
        timers = ("HDRMSTEP",) if cause == "back-off" else ("SETTLE", "IERRCONF")
        timers += ("RECALDLY",) * (cause == "recalibration")
        yield {"setting": {f"{name} {trace.level(name, time)}" for name in timers}}


def shorts(trace: View) -> Iterator[Fact]:
    for fault in trace.faults:
        if fault.kind == "short":
            yield {"STRSCDLY": trace.level("STRSCDLY", fault.start)}


def commands(trace: View) -> list[Fact]:
    return trace.commands


def interruptions(trace: View) -> Iterator[Fact]:
    for time, cause in trace.shutdowns.items():
        activities = {
            "boot load": trace.booting(time),
            "store": any(start < time < end for start, end in trace.stores),
            "generating": trace.level("phi_oe", time) and trace.level("gsc_oe", time),
            "frame": trace.mode(time) == "engine" and trace.level("gate", time),
        }
        yield {"cause": cause, "during": set(filter(activities.get, activities))}


def early_accesses(trace: View) -> Iterator[Fact]:
    for transfer in trace.transfers:
        for time, _, _ in transfer.data[:1]:
            storing = any(start + REACTION < time < end for start, end in trace.stores)
            during = "boot load" if trace.booting(time) else "store" if storing else None
            yield {"direction": transfer.direction, "during": during}


def covers(part: str) -> list[Cover]:
    chip = chip_of(part)
    access, setting, status, wrap = bus.register_covers(chip)
    refused = [f"RWCTRL {code}" for code in range(8) if code not in COMMANDS]
    timers = [f"{n} {c}" for n in ("HDRMSTEP", "RECALDLY", "SETTLE", "IERRCONF") for c in range(4)]
    return [
        access,
        setting,
        status.excluding("only an accepted command reads back (M4)", read=refused),
        wrap,
        Cover("register.pair", "A pair is written whole, or one byte alone (R3).", pair_writes,
              pair=PAIRS, bytes=["both", "low", "high"]),
        Cover("register.held_byte", "Each end of a message lets a low byte go (R3).", pair_writes,
              bytes=["low"], ending=["CSB"] if chip.spi else ["STOP", "START", "timeout"]),
        Cover("register.strap", "Data passes at each address (R1).", bus.transfers,
              kind=bus.DIRECTIONS, strap=range(8)),
        *(bus.spi_covers() if chip.spi else bus.i2c_covers()),
        *dimming_covers(chip),
        *video_covers(),
        *fault_covers(chip, "FLTMASK"),
        Cover("fault.delay", "A short is verified after each delay.", shorts, STRSCDLY=range(8)),
        *optimizer_covers(chip),
        Cover("optimizer.string", "Each string alone starts a back-off of each optimizer (O2).",
              moves, string=chip.strings, optimizer=chip.optimizers),
        Cover("optimizer.setting", "A code moves under each code of FBOCTRL0's fields.",
              calibrations, setting=timers),
        Cover("optimizer.duty", "A search forces full duty or not, in each mode (O5).",
              calibrations, cause=["calibration", "recalibration"], forced=BIT, mode=chip.modes),
        Cover("eeprom.command", "Each command comes, during a store or not (M3, M4).", commands,
              command=[*COMMANDS.values(), "other"], busy=BIT),
        Cover("eeprom.target", "A register is copied or stored, or has no writable bit (M3).",
              commands, command=["copy", "store"], busy=[0], register=["writable", "not writable"]),
        Cover("eeprom.access", "The host uses the map while the EEPROM is at work (M2, M4).",
              early_accesses, direction=bus.DIRECTIONS, during=["boot load", "store"]),
        *power_covers(),
        Cover("shutdown.video", "A shutdown interrupts the EEPROM or the video side (P1, M3).",
              interruptions, cause=CAUSES, during=["boot load", "store", "generating", "frame"]),
    ]  # fmt: skip
