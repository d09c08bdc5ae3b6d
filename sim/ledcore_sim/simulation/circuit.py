"""The event loop that closes the circuit between an engine and a board."""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from operator import itemgetter

from ..board import Board
from ..chip import Chip
from ..engines import Engine

Action = Callable[[], None]


class Circuit:
    """Cores, their board and the wires between them.

    `inputs` and `outputs` hold each device's ports. Each of `watchers` is called whenever the loop
    stops, once the pins have come to rest; it may schedule things but must change no pin. Each of
    `links` is called while they settle, to carry outputs to inputs with `set_pin`.
    """

    def __init__(self, chip: Chip, engine: Engine, board: Board) -> None:
        self.board = board
        self.engine = engine
        self.outputs = engine.outputs
        self.inputs = [dict.fromkeys(chip.inputs, 0) for _ in self.outputs]
        self.devices = range(len(self.outputs))
        self.now = 0
        self.watchers: list[Action] = []
        self.links: list[Action] = []
        self._agenda: list[tuple[int, int, Action]] = []
        self._order = count()
        self._wires = [{"en": 1, "pwm": 0, **chip.idle_bus} for _ in self.devices]
        self._has_i2c = not chip.has_spi
        self._in_port_order = itemgetter(*chip.outputs)
        self._host_sda = 1
        self._connected: list[int] = []

    def schedule(self, time: int, action: Action) -> None:
        """Call `action` at `time`, after those already scheduled for that time."""
        heappush(self._agenda, (time, next(self._order), action))

    def stop_at(self, time: int) -> None:
        """Have the watchers called at `time`."""
        self.schedule(time, lambda: None)

    def set_pin(self, port: str, value: int, devices: Iterable[int]) -> None:
        """Drive an input that does not come from the board."""
        for device in devices:
            self._wires[device][port] = value

    def set_bus(self, scl: int, sda: int, devices: Iterable[int]) -> None:
        """Put the host's levels on the bus of `devices`. The others see an idle bus."""
        self._host_sda, self._connected = sda, list(devices)
        for device, wires in enumerate(self._wires):
            wires["scl_i"] = scl if device in self._connected else 1

    def set_spi(self, sck: int, mosi: int, csb: int) -> None:
        """Put the host's levels on the SPI bus, whose one chip select reaches every device."""
        for wires in self._wires:
            wires["sck"], wires["mosi"], wires["csb"] = sck, mosi, csb

    @property
    def miso(self) -> int:
        """The level that the host sees. The line is pulled up."""
        return int(all(outputs["miso"] for outputs in self.outputs if outputs["miso_oe"]))

    @property
    def sda(self) -> int:
        """The level that the host sees."""
        pulled = any(self.outputs[device]["sda_oe"] for device in self._connected)
        return 0 if pulled else self._host_sda

    def run_until(self, until: int) -> None:
        """Do everything that is due up to and at `until`."""
        engine, board, agenda = self.engine, self.board, self._agenda
        while True:
            while agenda and agenda[0][0] <= self.now:
                heappop(agenda)[2]()
            self.settle()
            for watcher in self.watchers:
                watcher()
            stop = until
            if agenda and agenda[0][0] <= stop:
                stop = agenda[0][0]
            elif self.now == until:
                return
            if (crossing := board.next_change()) is not None and crossing < stop:
                stop = crossing
            engine.advance(stop)
            self.now = engine.now
            board.advance(self.now)

    def settle(self) -> None:
        """Pass levels around until none changes. The model answers in no time, so this loops."""
        board, outputs = self.board, self.outputs
        moving = True
        while moving:
            moving = False
            for device in self.devices:
                board.drive(outputs[device], device)
            for link in self.links:
                link()
            for device, wires in enumerate(self._wires):
                if self._has_i2c:
                    connected = device in self._connected
                    wires["sda_i"] = self.sda if connected else 1 - outputs[device]["sda_oe"]
                pins = board.inputs(device)
                pins.update(wires)
                if not pins.items() <= self.inputs[device].items():
                    self.inputs[device].update(pins)
                    before = outputs[device].copy()
                    self.engine.drive(device, pins)
                    moving |= outputs[device] != before

    def sample(self) -> list[float]:
        """Measure everything, in the order of `scenario.signals.channels`."""
        board = self.board
        row = [board.voltage(supply) for supply in range(len(board.supplies))]
        for string in board.strings:
            row += board.operating_point(string)
        for device, outputs in enumerate(self.outputs):
            row += board.die_temperature(device), 1 - outputs["fltb_oe"]
            row += self.inputs[device].values()
            row += self._in_port_order(outputs)
        return row
