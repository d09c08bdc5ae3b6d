"""The top level of a bitstream: PLL, reset, modulators and pads around a core's Verilog."""

from amaranth import Cat, ClockDomain, Const, Instance, Module, Mux, Signal, Value
from amaranth.hdl import IOBufferInstance, IOPort
from amaranth.lib.cdc import ResetSynchronizer
from amaranth.lib.wiring import Component

from ..blocks.logic import has_reached, plus_one
from ..blocks.sigma_delta import SigmaDelta, StringReferences
from ..units import cycles_covering
from .pads import REFERENCE, Kind, Pads, cascade_inputs, pads_of
from .pinout import HIGH, Pinout
from .pll import PLL

TOP, OSCILLATOR = "top", "oscillator"
# An iCE40's block RAM reads 0 for about 3 µs after configuration.
LEAST_RESET = 15e-6
# The modulators step at one to two times this rate. Faster, unequal edges would bend the output.
LEAST_STEP_RATE = 16e6


class Wrapper(Component):
    """Every output is low, and every shared line released, unless the core is running.

    That is from `LEAST_RESET` after the PLL locks until it loses its lock, clock or no clock.
    """

    def __init__(self, pinout: Pinout, pll: PLL) -> None:
        super().__init__({})
        self._pinout = pinout
        self._pll = pll
        self._ports = {p.name: Signal(p.width, name=f"core_{p.name}") for p in pinout.core.pins}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = sync = ClockDomain()
        locked = Signal()
        m.submodules.pll = self._pll.hardware(IOPort(1, name=OSCILLATOR), sync.clk, locked)
        running = self._power_on_reset(m, sync.clk, locked)
        m.d.comb += sync.rst.eq(~running)

        core = self._pinout.core
        m.submodules.core = Instance(
            core.part,
            *((port.direction[0], port.name, self._ports[port.name]) for port in core.pins),
            i_clk=sync.clk,
            i_rst=sync.rst,
        )
        for bit, fbi in enumerate(cascade_inputs(core)):
            source = self._pinout.links.get(fbi)
            m.d.comb += [
                self._ports[fbi].eq(self._ports[source] if source else 0),
                self._ports["fbi_grounded"][bit].eq(source is None),
            ]
        step = self._step(m)
        for pads in pads_of(core):
            self._attach(m, pads, self._levels(m, pads, step), running)
        return m

    def _power_on_reset(self, m: Module, clock: Signal, locked: Signal) -> Signal:
        m.domains.start = start = ClockDomain(async_reset=True)
        m.d.comb += start.clk.eq(clock)
        m.submodules.lock_synchroniser = ResetSynchronizer(~locked, domain="start")
        age = Signal(cycles_covering(LEAST_RESET, self._pll.frequency).bit_length())
        running = Signal()
        older = age + 1
        m.d.start += [age.eq(older), running.eq(running | older[-1])]
        return running

    def _step(self, m: Module) -> Value:
        clocks = int(self._pll.frequency // LEAST_STEP_RATE)
        if clocks == 1:
            return Const(1)
        pace = Signal(range(clocks))
        step = has_reached(pace, clocks - 1)
        m.d.sync += pace.eq(Mux(step, 0, plus_one(pace)))
        return step

    def _levels(self, m: Module, pads: Pads, step: Value) -> Value:
        """Return what `pads` put out while they are driven."""
        if pads.name == REFERENCE:
            istr = self._ports["istr"]
            m.submodules.references = shared = StringReferences(width=len(istr), strings=pads.width)
            m.d.comb += [
                shared.step.eq(step),
                shared.code.eq(istr),
                shared.foldback.eq(self._ports["foldback"]),
            ]
            return shared.pulses
        if pads.o is None:
            return Const(0, pads.width)
        port = self._ports[pads.o]
        if pads.kind is not Kind.DENSITY:
            return port
        m.submodules[f"{pads.name}_modulator"] = modulator = SigmaDelta(len(port))
        m.d.comb += [modulator.step.eq(step), modulator.code.eq(port)]
        return modulator.pulse

    def _attach(self, m: Module, pads: Pads, levels: Value, running: Signal) -> None:
        seen = [Signal(name=f"{pads.net(bit)}_seen") for bit in range(pads.width)]
        if pads.i:
            m.d.comb += self._ports[pads.i].eq(Cat(seen))
        for bit, place in enumerate(self._pinout.places[pads.name]):
            if place not in self._pinout.board.pins:
                m.d.comb += seen[bit].eq(place == HIGH)
                continue
            buffer = {"i": seen[bit]} if pads.i else {}
            if pads.oe:
                buffer |= {"o": levels[bit], "oe": self._ports[pads.oe][bit] & running}
            elif pads.kind is not Kind.INPUT:
                buffer |= {"o": levels[bit] & running}
            m.submodules += IOBufferInstance(IOPort(1, name=pads.net(bit)), **buffer)
