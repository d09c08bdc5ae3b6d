"""The PLLs of the iCE40 and the ECP5. Each compares at its oscillator's own frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

from amaranth import Elaboratable, Instance, Module, Signal
from amaranth.hdl import IOBufferInstance, IOPort

from .boards import Board
from .devices import ICE40

ICE40_VCO = 533e6, 1066e6
ECP5_VCO = 400e6, 800e6


@dataclass(frozen=True)
class PLL:
    """The VCO runs at `multiplier` times the board's oscillator."""

    board: Board
    multiplier: int
    divider: int

    @property
    def frequency(self) -> float:
        return self.board.oscillator * self.multiplier / self.divider

    def hardware(self, pad: IOPort, clock: Signal, locked: Signal) -> Elaboratable:
        """Return the primitive, set up to make `clock` from the oscillator on `pad`."""
        m = Module()
        reference = Signal()
        if not self.board.pll_on_pad:
            m.submodules.buffer = IOBufferInstance(pad, i=reference)
        if self.board.device.family is ICE40:
            on_pad = self.board.pll_on_pad
            m.submodules.primitive = Instance(
                "SB_PLL40_PAD" if on_pad else "SB_PLL40_CORE",
                ("i", "PACKAGEPIN", pad) if on_pad else ("i", "REFERENCECLK", reference),
                p_FEEDBACK_PATH="SIMPLE", p_DIVR=0, p_DIVF=self.multiplier - 1,
                p_DIVQ=self.divider.bit_length() - 1,
                p_FILTER_RANGE=1,  # For comparing below 17 MHz.
                i_RESETB=1, i_BYPASS=0, o_PLLOUTGLOBAL=clock, o_LOCK=locked,
            )  # fmt: skip
        else:
            feedback = Signal()
            m.submodules.primitive = Instance(
                "EHXPLLL",
                a_ICP_CURRENT="12", a_LPF_RESISTOR="8", a_MFG_ENABLE_FILTEROPAMP="1",
                a_MFG_GMCREF_SEL="2",  # The loop filter, as Project Trellis's ecppll sets it.
                p_FEEDBK_PATH="CLKOP", p_CLKI_DIV=1, p_CLKFB_DIV=1,
                p_CLKOP_ENABLE="ENABLED", p_CLKOP_DIV=self.multiplier,
                p_CLKOP_CPHASE=self.multiplier - 1, p_OUTDIVIDER_MUXA="DIVA",
                p_CLKOS_ENABLE="ENABLED", p_CLKOS_DIV=self.divider,
                p_CLKOS_CPHASE=self.divider - 1, p_OUTDIVIDER_MUXB="DIVB",
                i_RST=0, i_STDBY=0, i_ENCLKOP=0, i_PLLWAKESYNC=0, i_PHASESEL0=0, i_PHASESEL1=0,
                i_PHASEDIR=1, i_PHASESTEP=1, i_PHASELOADREG=1,
                i_CLKI=reference, i_CLKFB=feedback, o_CLKOP=feedback, o_CLKOS=clock, o_LOCK=locked,
            )  # fmt: skip
        return m


def settings_near(board: Board, wanted: float, tolerance: float) -> Iterator[PLL]:
    """Yield the settings within a share `tolerance` of `wanted`, the nearest first."""
    ice40 = board.device.family is ICE40
    low, high = ICE40_VCO if ice40 else ECP5_VCO
    dividers = [2**n for n in range(1, 7)] if ice40 else range(1, 129)
    multipliers = [n for n in range(1, 129) if low <= n * board.oscillator <= high]

    def distance(pll: PLL) -> tuple[float, float]:
        vco = pll.multiplier * board.oscillator
        return round(abs(pll.frequency - wanted)), abs(vco - (low + high) / 2)

    every = (PLL(board, multiplier, divider) for multiplier in multipliers for divider in dividers)
    yield from sorted((p for p in every if distance(p)[0] <= tolerance * wanted), key=distance)
