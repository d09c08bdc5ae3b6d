"""The boot load and the EEPROM's commands (M1 to M4)."""

from ledcore_sim.timescale import US

from ..bench import LATENCY_CLOCKS
from ..driver_bench import SHUTDOWNS
from .bench import BOOT_LOAD, COPY, EEPROM_BYTES, END, STORE, MSL216xBench, Value, booted_from, test
from .fields import FIELDS, shows


async def _store(bench: MSL216xBench, **fields: Value) -> bytearray:
    """Store fields. Return the map that a boot load then gives."""
    image = bytearray(bench.defaults)
    for address in bench.compose(image, **fields):
        if image[address] != bench.defaults[address]:
            await bench.store(address, image[address])
    return booted_from(image)


async def _command(bench: MSL216xBench, code: int, register: str = "ISTR") -> None:
    await bench.write("E2ADDR", bench.registers[register], code)
    await bench.wait(bench.write_latency)


@test(cause=list(SHUTDOWNS))
@shows("RWCTRL")
async def only_what_was_stored_outlasts_a_shutdown(bench: MSL216xBench, cause: str) -> None:
    image = await _store(bench, ISTR=0xC3)
    await bench.set(ISTR=0x11, GINT=0x22, ALTPWM={0: 0x333}, E2ADDR=0x44)
    await bench.interrupt(cause)
    await bench.boot()
    bench.expect_pins(istr=0xC3)
    await bench.expect_map(image)


@test()
@shows("E2ADDR")
async def each_address_bit_selects_its_own_byte(bench: MSL216xBench) -> None:
    """What is stored from 0x40 on also fills the alternate registers, FBOSET apart."""
    image = bytearray(bench.defaults)
    for address in (0x00, 0x01, 0x04, 0x10, 0x2F, 0x40, 0x41, 0x48, 0x5D, 0x60, 0x72, 0x7C, 0x7F):
        image[address] ^= bench.random.randrange(1, 16) | 0x90
        await bench.store(address, image[address])
    await bench.interrupt()
    await bench.boot()
    await bench.expect_map(booted_from(image))


@test()
async def stored_settings_dim_the_strings_with_no_host(bench: MSL216xBench) -> None:
    """A tick is 20 cycles and a frame 80 ticks. Both generators start together (T3)."""
    timing = {"GSCINTEN": 1, "GSCCNTR": 19, "GSCMUL": 0, "PHIINTEN": 1, "PHICNTR": 199}
    await _store(bench, **timing, GSCPOL=1, PHIPOL=1, PHDLY={1: 5}, PWM={1: 0x20}, FBOSET={1: 2})
    await bench.interrupt()
    since = bench.now
    await bench.boot()
    phi, gsc = (bench.device.changes(pin, since)[0].time for pin in ("phi_o", "gsc_o"))
    bench.expect_time("from the first edge of PHI to that of GSC", gsc - phi, 0, 0)
    await bench.wait_till(phi + bench.cycles(1500))
    for frame in (1, 2):
        on, off = await bench.changes("gate[1]", 2, bench.now, bench.cycles(1800))
        due, error = bench.cycles(1600 * frame + 100), bench.clocks(1)
        bench.expect_time("delay", on.time - phi, due - bench.latency, due + bench.lag)
        due = bench.cycles(0x20 * 20)
        bench.expect_time("width", off.time - on.time, due - error, due + error)
    await bench.expect_fields(FBOACT=0b011)


@test()
async def outputs_rest_through_a_boot_load_that_always_takes_the_same_time(
    bench: MSL216xBench,
) -> None:
    await _store(bench, PWMDIRECT=1, PHIINTEN=1, PHIPOL=1)
    bench.light()
    times = []
    for _ in range(3):
        await bench.wait(bench.clocks(bench.random.randrange(100)))
        await bench.interrupt()
        since = bench.now
        await bench.stays(BOOT_LOAD.shortest, gate=0, phi_o=0, phi_oe=0, fltb_oe=0)
        rest = BOOT_LOAD.longest - BOOT_LOAD.shortest + bench.lag
        times.append(await bench.until("phi_oe", 1, rest) - since)
        await bench.until("gate", bench.all, bench.lag)
    bench.expect_time("spread of three boot loads", max(times) - min(times), 0, bench.clocks(1))


@test()
@shows("BLDACT")
async def during_the_boot_load_bldact_is_set_and_writes_are_dropped(bench: MSL216xBench) -> None:
    for access in ("read", "ISTR", "STRINGEN0", "E2CTRLSTA"):
        await bench.interrupt()
        await bench.wait(2 * bench.latency)
        if access == "read":
            await bench.expect_registers(E2CTRLSTA=0x40)
        else:
            await bench.write(access, 0x05)
        await bench.boot()
        await bench.expect_fields(BLDACT=0, E2ERR=0, RWCTRL=0, STREN=bench.all)
    bench.expect_steady("istr", 0x7F, since=0)


@test()
async def copy_brings_one_stored_byte_back(bench: MSL216xBench) -> None:
    image = await _store(bench, ISTR=0x2D, PWM={0: 0xE7B})
    await bench.set(ISTR=0x80, PWM={0: 0x111}, GINT=0x01)
    await _command(bench, COPY)
    bench.expect_pins(istr=0x2D)
    await bench.write("E2ADDR", FIELDS["PWM"].address + 1, COPY)
    await bench.expect_fields(PWM=0xE11, E2BUSY=0, E2ERR=0, RWCTRL=COPY)
    await bench.write("E2ADDR", FIELDS["PWM"].address, COPY)
    await _command(bench, END)
    bench.compose(image, GINT=0x01, ALTPWM={0: 512}, E2ADDR=bench.registers["ISTR"])
    await bench.expect_map(image)


@test()
@shows("E2ERR")
async def an_unknown_command_sets_e2err_and_changes_nothing(bench: MSL216xBench) -> None:
    for code in (2, 4, 5, 6, 7):
        await _command(bench, 0xF8 | COPY)
        await bench.expect_registers(E2CTRLSTA=COPY)
        await bench.set(ISTR=code)
        await _command(bench, code)
        await bench.expect_fields(E2BUSY=0, E2ERR=1, RWCTRL=COPY, ISTR=code)
    await _command(bench, COPY)
    bench.expect_pins(istr=0x7F)


@test(code=[END, COPY, STORE])
@shows("E2BUSY")
async def a_command_during_a_store_is_refused(bench: MSL216xBench, code: int) -> None:
    bench.needs(bench.store_time.shortest >= 170 * US, "a store_time of 190 us or more")
    await bench.set(ISTR=0x31)
    await bench.begin_store(bench.registers["ISTR"], 0x31)
    await bench.set(ISTR=0x32)
    await _command(bench, code)
    await bench.expect_fields(E2BUSY=1, E2ERR=1, RWCTRL=STORE)
    await bench.wait(bench.store_time.longest)
    await bench.expect_fields(E2BUSY=0, E2ERR=1, ISTR=0x32)
    await _command(bench, COPY)
    await bench.expect_fields(E2ERR=0, ISTR=0x31)


@test()
async def a_reset_does_not_undo_a_store_that_is_busy(bench: MSL216xBench) -> None:
    await bench.set(ISTR=0x31)
    await bench.begin_store(bench.registers["ISTR"], 0x31)
    await bench.wait(bench.write_latency)
    await bench.interrupt()
    await bench.boot()
    await bench.expect_fields(ISTR=0x31, E2BUSY=0, RWCTRL=0)


@test()
async def commands_on_a_status_or_unused_register_do_nothing(bench: MSL216xBench) -> None:
    await bench.direct(STRSCDLY=0)
    await bench.latch(shorts=0b0101)
    for address in (bench.registers["SCSTAT0"], EEPROM_BYTES // 2 - 1):
        await bench.store(address, 0xFF)
        await bench.write("E2CTRLSTA", COPY)
        await bench.expect_fields(E2ERR=0, RWCTRL=COPY)
    bench.expect_pins(gate=bench.all ^ 0b0101)
    await bench.interrupt()
    await bench.boot()
    await bench.expect_map(bench.defaults)


@test()
async def a_write_as_the_boot_load_ends_is_taken_whole_or_not_at_all(bench: MSL216xBench) -> None:
    """A search finds the first clock at which it is taken. Its neighbours are tried too."""

    async def taken(clocks: int) -> bool:
        await bench.interrupt()
        await bench.wait(bench.clocks(clocks))
        await bench.write("ISTR", 0x11)
        await bench.boot()
        await bench.expect_fields(ISTR=bench.level("istr"))
        return bench.level("istr") == 0x11

    dropped, first = 2 * LATENCY_CLOCKS, BOOT_LOAD.longest // bench.clocks(1) + LATENCY_CLOCKS
    bench.expect(
        "the ends of the search", [await taken(dropped), await taken(first)], [False, True]
    )
    while first - dropped > 1:
        middle = (dropped + first) // 2
        dropped, first = (dropped, middle) if await taken(middle) else (middle, first)
    for clocks in range(first - 4, first + 3):
        await taken(clocks)


@test()
async def an_open_at_power_up_takes_open_verify_with_or_without_an_optimizer(
    bench: MSL216xBench,
) -> None:
    """Strings 0 to 3 have each value of FBOSET, and are out of regulation from the start (O2)."""
    span = bench.open_verify
    bench.needs(span.shortest > bench.sensing + bench.lag, "an open_verify longer than blanking")
    await _store(bench, PWMDIRECT=1, PHADLYEN=0, FBOSET=range(4))
    bench.light()
    await bench.interrupt()
    bench.drive(sink_error=bench.all)
    await bench.until("gate", bench.all, BOOT_LOAD.longest + bench.lag)
    await bench.stays(span.shortest - bench.lag, gate=bench.all)
    await bench.until("gate", 0, span.longest - span.shortest + bench.lag + bench.seen_within)
