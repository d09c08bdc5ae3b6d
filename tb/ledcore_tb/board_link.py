"""Closes the loop between the cores in the harness and the analog board model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import cocotb
from cocotb.task import Task

from ledcore_sim.board import Board

from .clock import Clock
from .device import Device


class BoardLink:
    """From now on `board` drives the comparator, FBI and temperature inputs of `devices`."""

    def __init__(self, board: Board, devices: Sequence[Device], clock: Clock) -> None:
        self._board = board
        self._devices = devices
        self._clock = clock
        self._alarm: tuple[int, Task[None]] | None = None
        for device in devices:
            device.add_callback(lambda _: self._exchange())
        self._exchange()

    @contextmanager
    def board(self) -> Iterator[Board]:
        """Look at the board, or change it, at the present time."""
        self._board.advance(self._clock.now)
        yield self._board
        self._exchange()

    def _exchange(self) -> None:
        board = self._board
        board.advance(self._clock.now)
        for index, device in enumerate(self._devices):
            board.drive(device.outputs, index)
        for index, device in enumerate(self._devices):
            device.drive(board.inputs(index))
        if (due := board.next_change()) is not None and not (self._alarm and self._alarm[0] <= due):
            if self._alarm:
                self._alarm[1].cancel()
            self._alarm = due, cocotb.start_soon(self._wake(due))

    async def _wake(self, due: int) -> None:
        await self._clock.wait(due - self._clock.now)
        self._alarm = None
        self._exchange()
