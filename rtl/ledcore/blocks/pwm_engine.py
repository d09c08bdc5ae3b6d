"""Gives each string a delay and a width, in ticks of a frame (rulings W1 to W4, W6 and W7).

No string has a counter of its own. Each tick starts a *sweep* of eight clocks, in which a *lane*
serves eight strings in turn from block RAM. The RAM has two banks of settings: a frame reads one
while the other is refreshed, and they change places as a frame starts.

A string takes three clocks: its delay is fetched, then compared, and then its on-time is counted.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import Component, In, Out, Signature, connect, flipped

from .logic import has_reached, plus_one

SLOTS = 8  # Strings in a lane, and clocks in a sweep.
BITS = 12  # Of a delay or a width.

# The settings of one string. They must be offered for all strings in turn, for ever.
Settings = Signature(
    {
        "offer": Out(1),  # strobe
        "string": Out(4),
        "delay": Out(BITS),
        "width": Out(BITS),  # taken a clock after the others
    }
)

# What a frame may take from the one before, and whether delays count. All are read as it starts.
Rules = Signature(dict.fromkeys(("phased", "run_on", "run_on_zero", "carry", "carry_zero"), Out(1)))

Sweep = Signature(
    {
        # As a string's delay is fetched:
        "valid": Out(1),
        "slot": Out(range(SLOTS)),
        "bank": Out(1),
        # A clock later, as it is compared:
        "now": Out(BITS),  # the tick's number
        "now_counts": Out(1),
        "carried": Out(BITS),  # its number if the frame before had gone on
        "carried_counts": Out(1),
        "all_on": Out(1),  # every string turns on, whatever its delay
        "cut": Out(1),  # on-times end
    }
)


def _later(m: Module, signal: Signal, name: str) -> Signal:
    late = Signal.like(signal, name=name)
    m.d.sync += late.eq(signal)
    return late


class Frames(Component):
    """Starts a sweep for each `tick`; one that comes during a sweep waits for its end.

    A frame starts at the first tick at or after `sync`, and is frame zero if `zero` came as well.
    The banks change places only if `strings` settings have been `offered` since they last did.
    """

    tick: In(1)
    sync: In(1)
    zero: In(1)
    rules: In(Rules)
    offered: In(1)
    sweep: Out(Sweep)
    length: Out(BITS + 1)  # Of the last whole frame, saturating.

    def __init__(self, strings: int) -> None:
        super().__init__()
        self._strings = strings

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sweep, rules = self.sweep, self.rules
        waiting, synced, zeroed, go = Signal(), Signal(), Signal(), Signal()
        busy = sweep.valid & ~sweep.slot.all()
        sync, zero = self.sync | synced, self.zero | zeroed
        m.d.comb += go.eq((self.tick | waiting) & ~busy)
        m.d.sync += [
            waiting.eq(Mux(busy, self.tick | waiting, self.tick & waiting)),
            synced.eq(sync & ~go),
            zeroed.eq(zero & ~go),
            sweep.valid.eq(go | busy),
        ]
        with m.If(sweep.valid):
            m.d.sync += sweep.slot.eq(plus_one(sweep.slot))

        offers = Signal(range(self._strings + 1))
        refreshed = has_reached(offers, self._strings)
        with m.If(go & sync & refreshed):
            m.d.sync += [sweep.bank.eq(~sweep.bank), offers.eq(0)]
        with m.Elif(self.offered & ~refreshed):
            m.d.sync += offers.eq(plus_one(offers))

        gone, starts, is_zero = _later(m, go, "gone"), Signal(), Signal()
        m.d.sync += [starts.eq(go & sync), is_zero.eq(zero)]
        now = Signal.like(self.length, name="now")
        framed, phased, carrying = Signal(), Signal(), Signal()
        was_primed = Signal()
        primed = was_primed | sweep.bank  # The bank in use holds settings made since reset.
        with m.If(gone):
            m.d.sync += [sweep.cut.eq(~was_primed), sweep.all_on.eq(0)]
            with m.If(~now[1:].all()):
                m.d.sync += now.eq(now + 1)
        with m.If(starts):
            m.d.sync += [
                now.eq(0),
                framed.eq(1),
                was_primed.eq(primed),
                phased.eq(primed & rules.phased),
                sweep.all_on.eq(primed & ~rules.phased),
                carrying.eq(framed & rules.carry & (rules.carry_zero | ~is_zero)),
                sweep.cut.eq(~(was_primed & rules.run_on & (rules.run_on_zero | ~is_zero))),
            ]
            with m.If(framed):
                m.d.sync += self.length.eq(now + 1)

        carried = now + self.length
        m.d.comb += [
            sweep.now.eq(now),
            sweep.now_counts.eq(phased & ~now[BITS]),
            sweep.carried.eq(carried),
            sweep.carried_counts.eq(phased & carrying & ~carried[BITS:].any()),
        ]
        return m


class Lane(Component):
    """Serves the strings from `first` on, which is a multiple of `SLOTS`."""

    sweep: In(Sweep)
    settings: In(Settings)
    dim: Out(SLOTS)

    def __init__(self, first: int) -> None:
        super().__init__()
        self._first = first

    def _banked(self, m: Module, name: str, bank: Signal, slot: Signal, offer: tuple) -> Signal:
        """Return the setting for `slot` a clock later, and write `offer` to the other bank."""
        m.submodules[name] = memory = Memory(shape=BITS, depth=2 * SLOTS, init=[])
        write, read = memory.write_port(), memory.read_port()
        strobe, its_slot, value = offer
        m.d.comb += [
            write.en.eq(strobe),
            write.addr.eq(Cat(its_slot, ~bank)),
            write.data.eq(value),
            read.addr.eq(Cat(slot, bank)),
        ]
        return read.data

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sweep, settings = self.sweep, self.settings
        slot, bank = _later(m, sweep.slot, "compared_slot"), _later(m, sweep.bank, "compared_bank")
        counted = _later(m, slot, "counted_slot")
        counting = _later(m, _later(m, sweep.valid, "comparing"), "counting")

        ours, its_slot = Signal(), Signal.like(slot, name="offered_slot")
        m.d.comb += [
            ours.eq(settings.offer & (settings.string[len(slot) :] == self._first // SLOTS)),
            its_slot.eq(settings.string),
        ]
        delay = self._banked(m, "delays", sweep.bank, sweep.slot, (ours, its_slot, settings.delay))
        offer = _later(m, ours, "was_ours"), _later(m, its_slot, "was_offered"), settings.width
        width = self._banked(m, "widths", bank, slot, offer)

        turn_on = Signal()
        m.d.sync += turn_on.eq(
            sweep.all_on
            | sweep.now_counts & (delay == sweep.now)
            | sweep.carried_counts & (delay == sweep.carried)
        )
        cut = _later(m, sweep.cut, "cut")

        # Each word holds the ticks that a string has left after this one, and whether it is lit.
        m.submodules.on_times = on_times = Memory(shape=BITS + 1, depth=SLOTS, init=[])
        write, read = on_times.write_port(), on_times.read_port()
        left, lit = Signal(BITS + 1), Signal()
        m.d.comb += [
            read.addr.eq(slot),
            left.eq(Mux(turn_on, width, read.data[:BITS]) - 1),
            lit.eq(~left[BITS] & (turn_on | read.data[BITS] & ~cut)),
            # This is `counted`, written so that synthesis sees it is never the slot being read.
            write.addr.eq(Cat(~slot[0], counted[1:])),
            write.data.eq(Cat(left[:BITS], lit)),
            write.en.eq(counting),
        ]
        for n in range(SLOTS):
            with m.If(counting & (counted == n)):
                m.d.sync += self.dim[n].eq(lit)
        return m


class PwmEngine(Component):
    """`dim[n]` follows the `tick` that switches it by 4 + n % 8 clocks. `strings` is 8 or 16."""

    def __init__(self, strings: int) -> None:
        super().__init__(
            dict.fromkeys(("tick", "sync", "zero"), In(1))
            | {"rules": In(Rules), "settings": In(Settings)}
            | {"dim": Out(strings), "length": Out(BITS + 1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.frames = frames = Frames(len(self.dim))
        lanes = {first: Lane(first) for first in range(0, len(self.dim), SLOTS)}
        connect(m, flipped(self.rules), frames.rules)
        connect(m, flipped(self.settings), *(lane.settings for lane in lanes.values()))
        connect(m, frames.sweep, *(lane.sweep for lane in lanes.values()))
        for first, lane in lanes.items():
            m.submodules[f"lane{first}"] = lane
        m.d.comb += [
            frames.tick.eq(self.tick),
            frames.sync.eq(self.sync),
            frames.zero.eq(self.zero),
            frames.offered.eq(self.settings.offer),
            self.length.eq(frames.length),
            self.dim.eq(Cat(lane.dim for lane in lanes.values())),
        ]
        return m
