"""Logic cells and fastest clock of each core on an iCE40HX8K. Exits 1 if one is over budget."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from amaranth import Elaboratable, Module
from amaranth.lib.wiring import Component, In, Out, connect, flipped

from ledcore import verilog
from ledcore.blocks.i2c import I2CTarget
from ledcore.blocks.register_file import RegisterBus
from ledcore.export.verilog import convert
from ledcore.fpga.size import measure


class BareI2CTarget(Component):
    """The target with its filters and pointer, and nothing of the timeout."""

    scl_i: In(1)
    sda_i: In(1)
    sda_oe: Out(1)
    registers: Out(RegisterBus)

    def elaborate(self, platform: object) -> Elaboratable:
        m = Module()
        m.submodules.i2c = i2c = I2CTarget(clock=20e6, address=0x20, broadcast_id=0x42)
        connect(m, i2c.registers, flipped(self.registers))
        m.d.comb += [i2c.scl_i.eq(self.scl_i), i2c.sda_i.eq(self.sda_i), self.sda_oe.eq(i2c.sda_oe)]
        return m


@dataclass(frozen=True)
class Design:
    title: str
    verilog: Callable[[], str]
    most_cells: int | None
    least_fmax: float


def part(name: str, most_cells: int | None, least_fmax: float, **options: str) -> Design:
    title = " ".join([name, *options.values()])
    return Design(title, lambda: verilog(name, name="top", **options), most_cells, least_fmax)


DESIGNS = [
    Design("i2c target", lambda: convert(BareI2CTarget(), "top"), 188, 100e6),
    part("msl2041", 750, 100e6),
    part("msl2042", 950, 100e6),
    part("msl2042", None, 100e6, clock="100MHz"),
    part("msl2160", 3900, 60e6),
    part("msl2161", 3900, 60e6),
    part("msl3085", 2700, 60e6),
    part("max16838", 400, 100e6),
    part("max16838", 400, 100e6, frequency="2MHz"),
    part("max16838", 400, 100e6, clock="100MHz"),
    part("max16838", 400, 100e6, clock="100MHz", frequency="200kHz"),
]


def main() -> int:
    over = False
    print(f"{'':22} {'cells':>6} {'budget':>6} {'MHz':>6} {'needs':>6}")
    with ThreadPoolExecutor(2) as pool:
        sizes = pool.map(lambda design: measure(design.verilog(), "top"), DESIGNS)
        for design, size in zip(DESIGNS, sizes, strict=True):
            misses = size.cells > (design.most_cells or size.cells) or size.fmax < design.least_fmax
            over |= misses
            print(
                f"{design.title:22} {size.cells:6} {design.most_cells or '':6} "
                f"{size.fmax / 1e6:6.1f} {design.least_fmax / 1e6:6.0f}{'  MISSED' * misses}",
                flush=True,
            )
    return int(over)


if __name__ == "__main__":
    sys.exit(main())
