"""Each optimizer's FBO with and without strings, grounded or in a cascade (E8, E10, O1)."""

from .bench import MSL216xBench, test


async def _cascade(bench: MSL216xBench, code: int) -> dict[str, int]:
    """Give every FBI a code, and every optimizer strings. Return those codes by FBO."""
    codes = {f"fbo{n + 1}": code + n for n in range(bench.chip.cascade_inputs)}
    await bench.reset(fbi_grounded=0, **{f"fbi{fbo[-1]}": own for fbo, own in codes.items()})
    await bench.assign()
    return codes


@test(fbi=["grounded", "live"])
async def every_optimizer_with_no_string_does_as_idle_optimizer_says(
    bench: MSL216xBench, fbi: str
) -> None:
    given = await _cascade(bench, 0x90) if fbi == "live" else {}
    await bench.set(STREN=0)
    await bench.settle()
    passing = bench.options.idle_optimizer == "pass_through"
    await bench.stays(bench.holds(2), **{fbo: given.get(fbo, 0xFF) * passing for fbo in bench.fbos})


@test()
async def every_fbo_is_the_smaller_of_its_code_and_its_fbi(bench: MSL216xBench) -> None:
    given = await _cascade(bench, 4)
    since = bench.now
    await bench.set(ICHKDIS=1)
    await bench.wait(bench.holds(9))
    for fbo, limit in given.items():
        codes = [each.value for each in bench.device.changes(fbo, since)]
        bench.expect(fbo, codes, list(range(1, limit + 1)))
