"""The wait for a recalibration, which at true timing is by far the longest test."""

from .bench import MSL216xBench, test


@test()
async def recalibration_comes_at_its_period(bench: MSL216xBench) -> None:
    bench.needs_room_in_a_hold()
    bench.needs(bench.recalibration >= 10 * bench.hold, "a recalibration of ten holds or more")
    await bench.direct()
    bench.set_knees({0: 4})
    bench.light()
    last = (await bench.expect_codes("fbo1", [1, 2, 3, 4, 3, 2, 1], since=0))[-1].time
    due, error = bench.recalibration, max(bench.recalibration / 100, bench.hold) + bench.latency
    (step,) = await bench.changes("fbo1", 1, last, due + error)
    bench.expect_time("recalibration", step.time - last, due - error, due + error)
