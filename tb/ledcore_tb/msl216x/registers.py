"""The register map (Tables 4 and 5, B5, R9)."""

from .bench import BROADCAST, BROADCAST_ID, MAP_BYTES, MSL216xBench, test
from .fields import FIELDS, shows


@test()
async def registers_start_at_their_defaults(bench: MSL216xBench) -> None:
    await bench.expect_fields(FBOACT=0b001, FBOINITCAL=1, FBOCAL=0, GSCPCNT=0, PHIPCNT=0)
    await bench.expect_fields(FBODAC1=0, FBODAC2=0, FBODAC3=0)
    await bench.expect_map(bench.defaults)


@test()
async def each_writable_bit_is_stored_and_all_others_read_0(bench: MSL216xBench) -> None:
    """Every address gets a random byte and its inverse, so one that aliased another would show.

    A few bits stay put, so that no generator, fault or timeout disturbs the read.
    """
    image = bytearray(bench.random.randbytes(256))
    for _ in range(2):
        image = bytearray(byte ^ 0xFF for byte in image)
        bench.compose(image, I2CTOEN=0, GSCINTEN=0, PHIINTEN=0, GSCMAXEN=0, GINTEN=0, RWCTRL=0)
        bench.compose(image, FBOEN=0)
        await bench.host.transfer(bench.address, 0x00, *image)
        await bench.expect_map(image, 256)


@test()
async def the_bits_that_start_something_read_back_too(bench: MSL216xBench) -> None:
    await bench.set(GSCCNTR=0xFFFF, GSCMAX=0xFFFF)
    for name in ("GSCINTEN", "PHIINTEN", "GSCMAXEN", "GINTEN"):
        await bench.set(**{name: 1})
        address = FIELDS[name].address
        seen = await bench.host.transfer(bench.address, address, read=1)
        bench.expect(f"the register of {name}", seen, [bench.written[address]])


@test()
async def either_byte_of_a_pair_can_be_written_alone(bench: MSL216xBench) -> None:
    image = bytearray(bench.defaults)
    for name in ("GSCCNTR", "GSCMAX", "PHICNTR", "PHIMAX", "STR0SET", "PWM14", "ALTPWM9"):
        low = bench.registers[name]
        for address in bench.random.sample((low, low + 1), 2):
            image[address] ^= bench.random.randrange(1, 16)
            await bench.host.transfer(bench.address, address, image[address])
            seen = await bench.host.transfer(bench.address, low, read=2)
            bench.expect(name, seen, list(image[low : low + 2]))
    await bench.expect_map(image)


@test()
async def a_burst_wraps_from_0xff_to_0x00(bench: MSL216xBench) -> None:
    await bench.host.transfer(bench.address, 0xFF, 0xFF, 0x11)
    seen = await bench.host.transfer(bench.address, 0xFF, read=2)
    bench.expect("0xFF and 0x00", seen, [0x00, 0x11])


@test()
async def a_broadcast_writes_a_burst(bench: MSL216xBench) -> None:
    image = bytearray(bench.defaults)
    first, data = bench.registers["STR14SET"], bench.random.randbytes(9)
    image[first : first + len(data)] = data
    await bench.host.transfer(BROADCAST, BROADCAST_ID, first, *data)
    await bench.expect_map(image, MAP_BYTES)


@test()
@shows("ISTR")
async def istr_drives_its_pins(bench: MSL216xBench) -> None:
    values = [1 << bit for bit in range(8)] + [0xFF, 0x00]
    for value in values:
        await bench.set(ISTR=value)
    bench.expect("values on istr", [each.value for each in bench.device.changes("istr")], values)


@test()
async def the_strap_is_added_to_the_address(bench: MSL216xBench) -> None:
    host = bench.host
    for strap in (1, 2, 4, 7):
        await bench.reset(addr=strap)
        for offset in range(8):
            await host.begin(bench.address + offset << 1, bench.registers["ISTR"], offset)
            await host.stop()
        await bench.wait(bench.write_latency)
        seen = [each.value for each in bench.device.changes("istr", bench.booted)]
        bench.expect(f"addresses heeded with addr at {strap}, less the first", seen, [strap])
