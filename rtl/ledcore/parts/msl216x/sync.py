"""PHI and GSC, from the pins or generators to the ticks, and the watch kept on them."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib.wiring import Component, In, Out

from ...blocks.rate import Divider, Multiplier
from ...blocks.register_file import RegisterFile
from ...blocks.sync_source import SyncSource
from ...blocks.watchdog import Watchdog
from .registers import word
from .timers import Clocks, Timers


class Sync(Component):
    """Rulings T2 to T9, S1 to S5, S7 and S8. Edges that come together give strobes together."""

    phi_i: In(1)
    phi_o: Out(1)
    phi_oe: Out(1)
    gsc_i: In(1)
    gsc_o: Out(1)
    gsc_oe: Out(1)

    phi_edge: Out(1)
    phi_tick: Out(1)
    gsc_edge: Out(1)
    gsc_tick: Out(1)
    blackout: Out(1)  # A loss of sync keeps the strings off.

    def __init__(self, registers: RegisterFile, timers: Timers, clocks: Clocks) -> None:
        super().__init__()
        self._registers = registers
        self._timers = timers
        self._clocks = clocks

    def elaborate(self, platform: object) -> Module:
        m = Module()
        registers = self._registers
        phi_source, phi = self._path(m, "PHI", Cat(Const(-1, 3), word(registers, "PHICNTR")))
        gsc_source, gsc = self._path(m, "GSC", word(registers, "GSCCNTR"))
        m.submodules.gsc_divider = divider = Divider()
        m.d.comb += [
            gsc_source.restart.eq(phi_source.early & registers.GSCPHISYNCEN),
            divider.restart.eq(phi.on_edge & registers.GSCPHISYNCEN),
            divider.i.eq(gsc.tick),
            divider.drop.eq(registers.GSCDIV),
            self.gsc_tick.eq(divider.o),
            registers.PHIPCNT.eq(phi.index),
            registers.PHICNTRMAX.eq(phi.overdue),
            registers.PHICNTRFLT_set.eq(phi.overdue),
        ]
        m.d.sync += [
            self.phi_edge.eq(phi.on_edge),
            self.phi_tick.eq(phi.tick),
            self.gsc_edge.eq(gsc.on_edge),
        ]

        gsc_watch = self._watch(m, "GSC", self.gsc_edge, self.gsc_tick)
        phi_watch = self._watch(m, "PHI", self.phi_edge, self.phi_tick)
        simultaneous = Signal()  # Such a tick is the first of the new count (S2).
        m.d.sync += simultaneous.eq(self.gsc_tick & phi_watch.feed)
        m.d.comb += [
            gsc_watch.tick.eq(self._clocks.cycle),
            phi_watch.tick.eq(self.gsc_tick | simultaneous),
            self.blackout.eq(registers.GSCMAXFLT_set | registers.PHIMAXFLT_set),
        ]
        self._count_losses(m, phi_watch.lost)
        return m

    def _path(self, m: Module, name: str, last: Cat) -> tuple[SyncSource, Multiplier]:
        registers, pin = self._registers, name.lower()
        m.submodules[f"{pin}_source"] = source = SyncSource(len(last))
        m.submodules[f"{pin}_multiplier"] = multiplier = Multiplier(
            timeout=self._clocks.timebase.timer(self._timers.longest_period),
            longest=self._timers.longest_clocks,
        )
        m.d.comb += [
            source.cycle.eq(self._clocks.cycle),
            source.internal.eq(getattr(registers, f"{name}INTEN")),
            source.polarity.eq(getattr(registers, f"{name}POL")),
            source.last.eq(last),
            source.pin_i.eq(getattr(self, f"{pin}_i")),
            getattr(self, f"{pin}_o").eq(source.pin_o),
            getattr(self, f"{pin}_oe").eq(source.pin_oe),
            multiplier.edge.eq(source.edge),
            multiplier.forced.eq(source.forced),
            multiplier.extra.eq(getattr(registers, f"{name}MUL")),
        ]
        return source, multiplier

    def _watch(self, m: Module, name: str, edge: Signal, tick: Signal) -> Watchdog:
        def field(ending: str) -> Signal:
            return getattr(self._registers, name + ending)

        m.submodules[f"{name.lower()}_watchdog"] = watchdog = Watchdog()
        m.d.comb += [
            watchdog.enable.eq(field("MAXEN") & ~self._registers.PWMDIRECT),
            watchdog.feed.eq(Mux(field("CHKSEL"), edge, tick)),
            watchdog.limit.eq(word(self._registers, f"{name}MAX")),
            field("SIGFLT").eq(watchdog.lost),
            field("MAXFLT_set").eq(watchdog.lost & field("MAXFEN")),
        ]
        return watchdog

    def _count_losses(self, m: Module, lost: Signal) -> None:
        registers = self._registers
        count, was_lost = Signal(3), Signal()
        m.d.comb += [registers.PHIMAXERRCNT.eq(count), registers.PHIMAX1FLT.eq(count.any())]
        unread = (count - Mux(registers.PHIMAXERRCNT_strobe, registers.PHIMAXERRCNT_data, 0))[:3]
        m.d.sync += [was_lost.eq(lost), count.eq(unread + (lost & ~was_lost & ~unread.all()))]
