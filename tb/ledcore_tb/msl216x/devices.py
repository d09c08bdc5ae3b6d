"""Eight devices on one bus: addresses, broadcast, shared timing and a chain of optimizers."""

from collections.abc import Sequence

from ledcore_sim.timescale import US

from ..device import Change
from .bench import BROADCAST, BROADCAST_ID, MSL216xBench, Value, bursts, test
from .closed_loop import connect, knee

DEVICES = range(8)


async def _fit(bench: MSL216xBench, count: int = len(DEVICES)) -> None:
    """Power devices, each strapped to its index, and put them on the bus."""
    await bench.power_up([{"addr": n} for n in range(count)])
    bench.host.connect(*range(count))


async def _set(bench: MSL216xBench, device: int | None, **fields: Value) -> None:
    """Write fields to one device or by broadcast. Others in their registers take the defaults."""
    image = bytearray(bench.defaults)
    head = [BROADCAST, BROADCAST_ID] if device is None else [bench.address + device]
    for burst in bursts(bench.compose(image, **fields)):
        await bench.host.transfer(*head, burst[0], *(image[at] for at in burst))
    await bench.wait(bench.write_latency)


def _pulses(changes: Sequence[Change]) -> list[tuple[int, int]]:
    return [(on.time, off.time) for on, off in zip(changes[::2], changes[1::2], strict=False)]


@test()
async def each_device_answers_its_own_address_and_all_take_a_broadcast(bench: MSL216xBench) -> None:
    await _fit(bench)
    await _set(bench, None, ALTGINT=0xC4)
    for n in DEVICES:
        await _set(bench, n, ISTR=1 << n)
    pin = "miso_oe" if bench.chip.spi else "sda_oe"
    for n, device in enumerate(bench.devices):
        since = bench.now
        seen = await bench.host.transfer(bench.address + n, bench.registers["ALTGINT"], read=2)
        bench.expect(f"ALTGINT and ISTR of {device.name}", seen, [0xC4, 1 << n])
        bench.expect(f"istr of {device.name}", [c.value for c in device.changes("istr")], [1 << n])
        answered = [each.name for each in bench.devices if each.changes(pin, since)]
        bench.expect(f"devices that used {pin}", answered, [device.name])


@test()
async def one_device_times_eight_that_are_all_updated_every_frame(bench: MSL216xBench) -> None:
    """The first device's PHI and GSC are wired to the others. Ticks are 40 cycles apart."""

    def forward(change: Change) -> None:
        if change.pin in ("phi_o", "gsc_o"):
            for device in bench.devices[1:]:
                device.drive({change.pin.replace("_o", "_i"): change.value})

    await _fit(bench)
    bench.device.add_callback(forward)
    writing = (12 if bench.chip.spi else 330) * US + bench.setup + 9 * bench.write_latency
    counts, last = -(-writing // bench.cycles(160)) + 1, bench.strings[-1]
    frame = bench.cycles(160 * counts)
    await _set(bench, None, STREN=1 << last, PHDLY={last: 2}, PWM={last: 0})
    await _set(bench, None, GSCPOL=1, PHIPOL=1)
    await _set(bench, 0, GSCCNTR=159, PHICNTR=20 * counts - 1)
    await bench.wait(bench.setup)
    await _set(bench, 0, GSCINTEN=1, GSCPOL=1, GSCPHISYNCEN=1, PHIINTEN=1, PHIPOL=1)
    rounds = [[bench.random.randrange(1, 4 * counts - 3) for _ in DEVICES] for _ in range(2)]
    for widths in rounds:
        for n, width in enumerate(widths):
            await _set(bench, n, PWM={last: width})
        await bench.until("phi_o", 0, frame)
        await bench.until("phi_o", 1, frame)
        await bench.wait(bench.lag)
    await bench.wait(frame - bench.lag)
    starts = [change.time for change in bench.device.changes("phi_o") if change.value][1:]
    error = bench.cycles(4) + bench.clocks(1)
    for n, device in enumerate(bench.devices):
        pulses = _pulses(device.changes(f"gate[{last}]"))
        bench.expect(f"pulses of {device.name}", len(pulses), len(rounds))
        for start, widths, (on, off) in zip(starts, rounds, pulses, strict=False):
            due = bench.cycles(80)
            early, late = due - error - bench.latency, due + error + bench.lag
            bench.expect_time(f"delay on {device.name}", on - start, early, late)
            due = bench.cycles(40 * widths[n])
            bench.expect_time(f"width on {device.name}", off - on, due - 2 * error, due + 2 * error)


@test()
async def a_chain_of_three_serves_a_string_on_the_last(bench: MSL216xBench) -> None:
    await _fit(bench, 3)
    await _set(bench, None, ACALEN=0, PWMDIRECT=1, PHADLYEN=0)
    connect(bench, [{0: 3.50, 14: 3.55, 16: 3.52, 32: 3.51, 32 + 9: 3.63}], devices=3)
    for device in bench.devices[:3]:
        device.drive({"pwm": 1})
    await bench.wait(bench.holds(knee(0, 3.63) + 10))
    await bench.stays(bench.holds(3), fbo1=knee(0, 3.63) - 3)
    for device in bench.devices[:3]:
        bench.expect(f"fltb_oe of {device.name}", device.level("fltb_oe"), 0)
