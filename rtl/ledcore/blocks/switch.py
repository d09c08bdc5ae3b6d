"""The switch of a peak-current-mode converter, and the limit on its duty."""

from dataclasses import dataclass

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

from .logic import has_reached, plus_one


@dataclass(frozen=True)
class Share:
    """All clocks but one in `every`. Those that are left out come `lead` clocks early."""

    every: int
    lead: int

    def of(self, clocks: int) -> int:
        """Return the share of a cycle of `clocks`."""
        return clocks - (clocks + self.lead) // self.every


class DutyLimit(Component):
    """Allows each pulse a `share` of the cycle before it.

    `age` and `wrap` are an `Oscillator`'s. `reached` is high in the last clock that is allowed.
    """

    def __init__(self, *, period: int, share: Share) -> None:
        super().__init__({"age": In(range(period)), "wrap": In(1), "reached": Out(1)})
        self._share = share

    def elaborate(self, platform: object) -> Module:
        m = Module()
        owed, first_turn = divmod(self._share.lead + 1, self._share.every)
        turn = Signal(range(self._share.every), init=first_turn)
        earned = Signal.like(self.age, init=-owed % (1 << len(self.age)))
        allowed = Signal.like(self.age)
        m.d.comb += self.reached.eq(self.age == allowed)
        with m.If(self.wrap):
            m.d.sync += [allowed.eq(earned), earned.eq(earned.init), turn.eq(turn.init)]
        with m.Elif(has_reached(turn, self._share.every - 1)):
            m.d.sync += turn.eq(0)
        with m.Else():
            m.d.sync += [earned.eq(plus_one(earned)), turn.eq(plus_one(turn))]
        return m


class Rest(Component):
    """Asks for one clock of rest for every `ratio` clocks that `on` was high, rounded up.

    `over` is high from the last clock of that rest on. No pulse may be longer than `longest`.
    """

    on: In(1)
    over: Out(1)

    def __init__(self, *, ratio: int, longest: int) -> None:
        super().__init__()
        self._ratio = ratio
        self._longest = longest

    def elaborate(self, platform: object) -> Module:
        m = Module()
        worked = Signal(range(self._ratio + 1))
        owed = Signal(range(self._longest // self._ratio + 1))  # Beyond the first clock of rest.
        m.d.comb += self.over.eq(~self.on & (owed == 0))
        with m.If(~self.on):
            m.d.sync += [worked.eq(0), owed.eq(owed - owed.any())]
        with m.Elif(has_reached(worked, self._ratio)):
            m.d.sync += [worked.eq(1), owed.eq(plus_one(owed))]
        with m.Else():
            m.d.sync += worked.eq(plus_one(worked))
        return m


class SwitchLatch(Component):
    """`on` rises only after `wrap`, and only if its `Rest` of one clock in `rest_ratio` is over.

    `stop` and `wrap` end a pulse at once, and `tripped` does from the pulse's clock number
    `blanking`, counted from 0. `skip` with `wrap` leaves that cycle's pulse out. No input can
    lengthen a pulse or shorten the rest, which is what bounds the duty when a cycle is cut short.
    """

    def __init__(self, *, period: int, blanking: int, rest_ratio: int) -> None:
        inputs = dict.fromkeys(("wrap", "skip", "stop", "tripped"), In(1))
        super().__init__({"age": In(range(period)), **inputs, "on": Out(1)})
        self._period = period
        self._blanking = blanking
        self._rest_ratio = rest_ratio

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.rest = rest = Rest(ratio=self._rest_ratio, longest=self._period)
        m.d.comb += rest.on.eq(self.on)
        believed = Signal()
        with m.If(self.wrap):
            m.d.sync += [self.on.eq(rest.over & ~self.skip), believed.eq(0)]
        with m.Else():
            m.d.sync += [
                self.on.eq(self.on & ~self.stop & ~(believed & self.tripped)),
                believed.eq(believed | has_reached(self.age, self._blanking - 1)),
            ]
        return m
