"""The EEPROM's content at power-up (M1). Every other module first stores the printed defaults."""

from .bench import MSL216xBench, booted_from


class _Untouched(MSL216xBench):
    async def restore_eeprom(self) -> bool:
        return False


@_Untouched.test()
async def the_registers_boot_from_the_image_given_at_generation(bench: MSL216xBench) -> None:
    """Status is left out, because the image may set a detector off."""
    image = booted_from(bench.options.eeprom or bench.defaults)
    bench.expect_pins(istr=image[bench.registers["ISTR"]])
    for address, bits in enumerate(bench.layout.writable):
        if bits:
            (seen,) = await bench.host.transfer(bench.address, address, read=1)
            bench.expect(f"register 0x{address:02X}", seen, image[address] & bits)
