"""Closes the event loop between a MAX16838's core and its converter."""

from operator import itemgetter
from typing import cast

from ..board import Board
from ..chip import Chip
from ..engines import Engine
from ..simulation.circuit import Circuit
from .board import ConverterBoard


class ConverterCircuit(Circuit):
    """`set_pin` drives `sync`, and `dim` under the name `pwm` that the PWM source uses."""

    def __init__(self, chip: Chip, engine: Engine, converter: ConverterBoard) -> None:
        # Of a board, the loop itself needs only `next_change` and `advance`.
        super().__init__(chip, engine, cast(Board, converter))
        self.converter = converter
        self._in_port_order = itemgetter(*chip.outputs)
        self.set_pin("sync", 0, self.devices)

    def settle(self) -> None:
        board, [wires], [inputs], [outputs] = self.converter, self._wires, self.inputs, self.outputs
        pins = board.pins
        pins["dim"], pins["sync"] = wires["pwm"], wires["sync"]
        board.drive(outputs)
        while changes := dict(pins.items() - inputs.items()):
            inputs.update(changes)
            self.engine.drive(0, changes)
            board.drive(outputs)

    def sample(self) -> list[float]:
        """Measure everything, in the order of `ConverterScenario.channels`; then `jumps`."""
        board, stage, [inputs], [outputs] = (
            self.converter,
            self.converter.stage,
            self.inputs,
            self.outputs,
        )
        return [
            stage.voltage, board.ov, stage.current, board.amplifier.comp, board.headroom,
            *board.points[0], *board.points[1], stage.v_in,
            board.die_temperature, 1 - outputs["flt_oe"],
            *inputs.values(), *self._in_port_order(outputs), board.jumps,
        ]  # fmt: skip
