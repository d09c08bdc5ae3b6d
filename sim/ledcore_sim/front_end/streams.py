"""What the wrapper's modulators put out, from a simulation of their hardware."""

from collections.abc import Iterable

from amaranth.sim import Simulator, SimulatorContext

from ledcore.blocks.sigma_delta import FOLDBACK_RATIO, StringReferences

_LATENCY = 2  # Steps from a code to its pulses.


def patterns(codes: Iterable[int], *, width: int = 8, folded: bool = False) -> dict[int, list[int]]:
    """Return one period of the stream for each code, with or without foldback."""
    block = StringReferences(width=width, strings=1)
    period = (FOLDBACK_RATIO if folded else 1) << width
    found = {}

    async def record(context: SimulatorContext) -> None:
        context.set(block.step, 1)
        context.set(block.foldback, folded)
        for code in codes:
            context.set(block.code, code)
            await context.tick().repeat(_LATENCY)
            found[code] = [(await context.tick().sample(block.pulses))[-1] for _ in range(period)]

    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(record)
    simulator.run()
    return found
