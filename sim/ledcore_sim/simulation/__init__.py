"""A scenario's cores in closed loop with its board, run to the end or driven step by step.

    simulation = Simulation(load_scenario("open-string"), engine="model")
    simulation.advance(100 * MS)                       # picoseconds; events happen on the way
    simulation.transfer(0x20, [0x0E, 0x70])            # write ISTR of device 0
    simulation.transfer(0x20, [0x0E], read=1)          # b"p"; or raises NotAcknowledged
    simulation.transfer(0x00, [0x42, 0x02, 0x4F], device=None)    # broadcast to every device
    simulation.play(simulation.host.transfer(0x20, read=2))       # any i2c_host waveform
    simulation.board.open(1)                           # see ledcore_sim.board
    simulation.enable(False)
    simulation.signal("fltb"), simulation.registers()["OCSTAT"]   # no side effects
    simulation.run()                                   # on to the scenario's duration

Time passes only inside `advance`, `run`, `transfer` and `play`, and may go past the duration.
MSL204x devices have one address (9.5), so a switch connects the host to one of them, or to all.
Those of the other parts share the bus, each at `address` plus its index.
"""

from .expectations import Verdict
from .simulation import Simulation

__all__ = ["Simulation", "Verdict"]
