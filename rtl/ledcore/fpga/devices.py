"""The FPGAs, and what their tools call things."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """`cell` and `ram` are nextpnr's names for a logic cell and a block RAM."""

    name: str
    cell: str
    ram: str
    bitstream_suffix: str


ICE40 = Family("ice40", "ICESTORM_LC", "ICESTORM_RAM", ".bin")
ECP5 = Family("ecp5", "TRELLIS_COMB", "DP16KD", ".bit")


@dataclass(frozen=True)
class Device:
    """`flag` selects it in nextpnr."""

    name: str
    family: Family
    flag: str
    cells: int
    rams: int


DEVICES = {
    device.name: device
    for device in (
        Device("iCE40HX1K", ICE40, "--hx1k", 1280, 16),
        Device("iCE40UP5K", ICE40, "--up5k", 5280, 30),
        Device("iCE40HX8K", ICE40, "--hx8k", 7680, 32),
        Device("LFE5U-12F", ECP5, "--12k", 12144, 32),
        Device("LFE5U-25F", ECP5, "--25k", 24288, 56),
        Device("LFE5U-45F", ECP5, "--45k", 43848, 108),
        Device("LFE5U-85F", ECP5, "--85k", 83640, 208),
    )
}
