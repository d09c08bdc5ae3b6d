"""The names by which a scenario plots and checks what is on the board."""

from dataclasses import dataclass

from .schema import Scenario

_PER_STRING = ("gate", "foldback", "sink_error", "drain_high")


@dataclass(frozen=True)
class Channel:
    """One thing that is measured: a port or line of a device, or a quantity on the board."""

    name: str
    device: int | None = None
    width: int = 0  # In bits; 0 for an analog quantity.
    unit: str = ""


@dataclass(frozen=True)
class Signal:
    """A channel, or one bit of it. A whole port with a bit for each string lists `strings`."""

    channel: Channel
    column: int
    bit: int | None = None
    strings: tuple[int, ...] = ()

    @property
    def pulsed(self) -> bool:
        """Whether it switches with the PWM input."""
        named = self.channel.name.startswith(("drain", "current", "phi"))
        return named or self.bit is not None or bool(self.strings)


def channels(scenario: Scenario) -> list[Channel]:
    """Return everything that is measured, in the order of `Circuit.sample`."""
    chip = scenario.chip
    found = [Channel(f"supply{n}", unit="V") for n in range(len(scenario.supply))]
    for string in scenario.fitted:
        found += [Channel(f"drain{string}", unit="V"), Channel(f"current{string}", unit="A")]
    for device in range(scenario.devices):
        found += [Channel("die_temperature", device, unit="°C"), Channel("fltb", device, 1)]
        found += [Channel(port, device, width) for port, width in chip.inputs.items()]
        found += [Channel(port, device, width) for port, width in chip.outputs.items()]
    return found


def signals(scenario: Scenario) -> dict[str, Signal]:
    """Return the signals by name. Bits that belong to a string take its number on the board."""
    front_end = scenario.chip.family.front_end
    found: dict[str, Signal] = {}
    for column, channel in enumerate(channels(scenario)):
        name, device = channel.name, channel.device or 0
        full_name = f"device{device}.{name}" if device else name
        if name in _PER_STRING:
            strings = tuple(front_end.strings_of(device))
            for bit, string in enumerate(strings):
                found[f"{name}{string}"] = Signal(channel, column, bit)
            found[full_name] = Signal(channel, column, strings=strings)
        elif name == "pwm":  # All devices share the PWM lines.
            for bit in range(channel.width):
                found.setdefault(f"pwm{bit}", Signal(channel, column, bit))
        else:
            found[full_name] = Signal(channel, column)
    return found
