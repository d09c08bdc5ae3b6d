"""The register map (section 8, B5)."""

from ledcore_sim.models import msl204x_map as regs

from .bench import MSL204xBench, test


def _image(bench: MSL204xBench, **values: int) -> list[int]:
    """Return all 256 addresses of a dark, healthy part that has had `values` written."""
    image = [0] * 256
    for register, value in {**regs.DEFAULTS, "FBISTAT": 0x30, **values}.items():
        image[bench.registers[register]] = value
    return image


async def _expect_image(bench: MSL204xBench, image: list[int]) -> None:
    seen = await bench.host.transfer(bench.address, 0x00, read=len(image))
    for address, value in enumerate(image):
        bench.expect(f"register 0x{address:02X}", seen[address], value)


async def _allow_long_runs_of_zeros(bench: MSL204xBench) -> int:
    """Reading zeros keeps SDA low, which shortened timers would take for a stuck bus."""
    config = regs.DEFAULTS["CONFIG"] & ~regs.I2CTOEN
    await bench.write("CONFIG", config)
    return config


@test()
async def registers_start_at_their_defaults(bench: MSL204xBench) -> None:
    await bench.expect_registers(STRINGEN=0x0F, CONFIG=0x4E, FLTMASK=0x0F, ISTR=0x7F)
    await bench.expect_registers(RESERVED=0x04, FBOCTRL=0x12, FLTSTATUS=0, OCSTAT=0, SCSTAT=0)
    await bench.expect_registers(FBODAC1=0, FBODAC2=0)


@test(register=list(regs.WRITABLE_BITS))
async def each_writable_bit_is_stored_and_unused_bits_read_0(
    bench: MSL204xBench, register: str
) -> None:
    for value in (0xAA, 0xCC, 0xF0, 0x55, 0x33, 0x0F):  # Every two bits differ, both ways round.
        await bench.write(register, value)
        await bench.expect_registers(**{register: value & regs.WRITABLE_BITS[register]})


@test()
async def a_write_reaches_no_other_register(bench: MSL204xBench) -> None:
    values = {"CONFIG": 0x81, "STRINGEN": 0x06, "FLTMASK": 0x09, "ISTR": 0xB2, "FBOCTRL": 0x60}
    written: dict[str, int] = {}
    for register, value in values.items():
        await bench.write(register, value)
        written[register] = value
        await _expect_image(bench, _image(bench, **written)[:0x19])


@test()
async def unused_and_read_only_addresses_ignore_writes(bench: MSL204xBench) -> None:
    config = await _allow_long_runs_of_zeros(bench)
    image = _image(bench, CONFIG=config)
    writable = {bench.registers[register] for register in regs.WRITABLE_BITS}
    # 0xA1 differs from every default, so an address that aliased a register would show.
    burst = [value if address in writable else 0xA1 for address, value in enumerate(image)]
    for start, end in ((0x00, 0x12), (0x12, 0x100)):
        await bench.host.transfer(bench.address, start, *burst[start:end])
    await _expect_image(bench, image)


@test()
async def istr_drives_its_pins(bench: MSL204xBench) -> None:
    values = [1 << bit for bit in range(8)] + [0xFF, 0x00]
    for value in values:
        await bench.write("ISTR", value)
    seen = [change.value for change in bench.device.changes("istr")]
    bench.expect("values on istr", seen, values)


@test()
async def fbistat_shows_the_grounded_inputs(bench: MSL204xBench) -> None:
    for grounded, expected in ((0b00, 0x00), (0b01, 0x10), (0b10, 0x20), (0b11, 0x30)):
        await bench.reset(fbi_grounded=grounded)
        await bench.expect_registers(FBISTAT=expected)


@test()
async def sleep_keeps_the_registers_and_the_bus(bench: MSL204xBench) -> None:
    await bench.write("ISTR", 0x31)
    await bench.write("CONFIG", 0x4F)
    await bench.write("FLTMASK", 0x0A)
    await bench.expect_registers(ISTR=0x31, CONFIG=0x4F, FLTMASK=0x0A)
    await bench.write("CONFIG", 0x4E)
    await bench.expect_registers(ISTR=0x31, FLTMASK=0x0A)
