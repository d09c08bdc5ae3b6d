"""The engine that runs the reference model."""

from collections.abc import Mapping
from copy import deepcopy

from ..chip import Chip
from ..square_wave import SquareWave
from .model_gsc import GscLine


class ModelEngine:
    """An `Engine` that jumps from event to event, with no clock and no latency."""

    def __init__(self, chip: Chip, devices: int) -> None:
        self._models = [chip.family.model(chip.name, chip.options) for _ in range(devices)]
        self._boot_time = chip.family.boot_time
        self.now = 0
        self.outputs = [model.outputs for model in self._models]
        self._gsc = GscLine(self._models)

    def drive(self, device: int, pins: Mapping[str, int]) -> None:
        self._models[device].drive(pins)
        if device == self._gsc.leader:
            self._gsc.relay()

    def feed_gsc(self, source: SquareWave | int) -> None:
        self._gsc.feed(source)

    def advance(self, until: int) -> None:
        first, *others = self._models
        for model in others:  # No device may run past a moment at which another could act.
            if (event := model.next_event()) is not None and event < until:
                until = event
        self.now = first.advance(until)
        for model in others:
            model.advance(self.now)
        if self._gsc.leader is not None:
            self._gsc.relay()

    def peek(self, device: int, address: int) -> int:
        model = self._models[device]
        if self._boot_time and (not model.inputs["en"] or model.inputs["temp_warm"]):
            model, booted = deepcopy(model), self.now + self._boot_time  # As `Readback` does.
            model.drive({"en": 1, "temp_trip": 0, "temp_warm": 0, "sink_error": 0, "drain_high": 0})
            while model.advance(booted) < booted:
                pass
        return model.peek(address)
