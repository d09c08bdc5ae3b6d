"""`REGISTERS` for the MSL216x, where the EEPROM writes too and low bytes wait (R3, M2, M3)."""

from amaranth import Cat, Mux, Signal, Value

from ledcore.regmap import LOW, Access

from .message import Host
from .monitor import Monitor, implies
from .properties import REGISTERS
from .registers import fields

E2CTRLSTA, LOAD = 0xC1, 1
LOAD_DELAY = 3  # Clocks from the command until the byte moves.
BOOTED_REGISTERS = 0xC0
BOOT_PACE = 5  # Clocks for each of them, at 24 MHz.


def ram_registers(monitor: Monitor, reset: Value, host: Host, *, in_ram_only: set[str]) -> None:
    """State `REGISTERS` for every writable field, and for every byte of the RAM."""
    past, booting, target = monitor.past, monitor["eeprom.booting"], monitor["registers.E2ADDR"]
    command = host.write & ~booting & (host.pointer == E2CTRLSTA)
    load = past(command & (host.byte[:3] == LOAD), LOAD_DELAY) & monitor["registers.bus__written"]
    write = (host.write | load) & ~booting
    address = Mux(load, target, host.pointer)
    data = Mux(load, monitor["eeprom.read__data"], host.byte)
    m = monitor.logic(reset)
    has_written, last_address, last_data = Signal(), Signal(8), Signal(8)
    with m.If(write):
        m.d.sync += [has_written.eq(1), last_address.eq(address), last_data.eq(data)]

    # These look a clock back, to the cause of a change that shows now.
    def written(register: Value | int, bits: slice, value: Value) -> Value:
        return past(write) & (past(address) == register) & (past(data)[bits] == value)

    def released(register: Value | int, bits: slice, value: Value) -> Value:
        return (
            past(has_written) & (past(last_address) == register) & (past(last_data)[bits] == value)
        )

    excused = past(reset | booting)
    with monitor.about(REGISTERS):
        monitor.claim("only a reset starts a boot load", implies(booting, excused))
    with monitor.about(REGISTERS, given=host.lawful):
        for register, field in fields(monitor, Access.READ_WRITE):
            if field.name not in in_ram_only and register.address != E2CTRLSTA:
                value = monitor[f"registers.{field.name}"]
                cause = released if register.name.endswith(LOW) else written
                monitor.claim(
                    f"{field.name} changes only to what was written to it",
                    implies(
                        value != past(value), excused | cause(register.address, field.bits, value)
                    ),
                )
        monitor.claim(
            "only a write to E2CTRLSTA is a command", monitor["eeprom.execute"] == command
        )
        index, word = monitor.any_word("registers.words", address_bits=7)
        for half, cause in enumerate((released, written)):
            byte = word.word_select(half, 8)
            monitor.claim(
                f"an {('even', 'odd')[half]} byte of RAM changes only to what was written to it",
                implies(
                    (index == past(index)) & (byte != past(byte)),
                    excused | cause(2 * index + half, slice(8), byte),
                ),
            )
        monitor.claim("istr is ISTR", monitor["istr"] == monitor["registers.ISTR"])
        monitor.cover("the host changes a word of RAM", ~excused & (word != past(word)))
        monitor.cover(
            "a low byte acts alone", ~booting & ~write & monitor["registers.release_held"]
        )
        monitor.cover(
            "a load changes istr", past(load) & (monitor["istr"] != past(monitor["istr"]))
        )

        holding = monitor["registers.holding"]
        monitor.lemma(
            "a byte that is held is the last one written, and the bus is at the next",
            implies(
                holding & ~booting,
                has_written
                & (monitor["registers.held"] == last_data)
                & (monitor["registers.bus__address"] == (last_address + 1)[:8])
                & (host.writing | monitor["eeprom.taken_over"]),
            ),
        )
        _sequence_lemmas(monitor, reset, host, holding)


def _sequence_lemmas(monitor: Monitor, reset: Value, host: Host, holding: Value) -> None:
    """The EEPROM has the bus only in a boot load, and between two bytes of the host's."""
    booting, start = monitor["eeprom.booting"], monitor["eeprom.start"]
    taken_over, address = monitor["eeprom.taken_over"], monitor["eeprom.address"]
    move = ~monitor["eeprom.read__en"]
    addressed, moved, close = Signal(), Signal(), Signal()  # The Verilog has no names for these.
    last = ~booting | (address == BOOTED_REGISTERS - 1)
    monitor.logic(reset).d.sync += [addressed.eq(start), moved.eq(move & last), close.eq(moved)]
    stages = (start, addressed, move, moved, close)
    monitor.lemma(
        "a command is over before the next byte",
        *(implies(~booting & stage, host.rest == n) for n, stage in enumerate(stages)),
        implies(~booting, taken_over == Cat(stages[1:]).any()),
        implies(~booting & Cat(stages[:3]), ~holding),
        implies(~booting & (addressed | move), address == monitor["registers.E2ADDR"]),
    )
    pace = monitor[f"eeprom.pace.towards_{BOOT_PACE}"]
    stages = (monitor[f"eeprom.pace.every_{BOOT_PACE}"], move, moved, close, ~taken_over)
    ending = Cat(stages[2:]).any()
    monitor.lemma(
        "a boot load ends with nothing held",
        *(implies(booting & stage, pace == n) for n, stage in enumerate(stages)),
        implies(booting, ~start & ~addressed & ~monitor["eeprom.busy"] & (pace < BOOT_PACE)),
        implies(booting, Mux(ending, ~holding, address < BOOTED_REGISTERS)),
    )
