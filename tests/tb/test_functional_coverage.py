import pytest

from ledcore.errors import LedcoreError
from ledcore_tb.coverage import functional
from ledcore_tb.coverage.functional import Collector, Cover, merge
from ledcore_tb.coverage.trace import Trace
from ledcore_tb.device import Change


def trace_of(*changes, end=1000):
    return Trace("part", None, (Change(*each) for each in changes), end)


def pulses(trace):
    for string in range(2):
        for start, end in trace.spans(f"gate[{string}]"):
            yield {"string": string, "width": "long" if end - start > 10 else "short"}


def covers():
    cross = Cover("pulse", "A pulse.", pulses, string=range(2), width=["short", "long"])
    return [
        Cover("string", "A string is lit.", pulses, string=range(2)),
        cross.excluding("string 1 is slow", string=1, width="short"),
    ]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Stand in for a simulator process, whose tests each give one pulse."""
    monkeypatch.setattr(functional, "covers_of", lambda part: covers())

    def run(name, *tests):
        collector = Collector(covers())
        for gate, width in tests:
            collector.sample([trace_of((100, "gate", gate), (100 + width, "gate", 0))])
        collector.write(tmp_path / name)
        return tmp_path / name

    return run


def test_hits_add_up_over_tests_and_processes(run):
    merged = merge("part", [run("a", (0b01, 5), (0b11, 50)), run("b", (0b01, 50))])
    assert [each.hits for each in merged.bins] == [3, 1, 1, 2, 0, 1]
    assert (merged.hit, merged.total, merged.percent, merged.errors) == (5, 5, 100, [])


def test_a_bin_that_is_never_hit_lowers_the_figure(run):
    merged = merge("part", [run("a", (0b11, 50))])
    assert [(each.cover, each.label) for each in merged.holes] == [
        ("pulse", "string=0, width=short")
    ]
    assert merged.percent == 80


def test_bins_count_even_if_no_process_left_a_file(run, tmp_path):
    merged = merge("part", [tmp_path / "missing"])
    assert (merged.hit, merged.total) == (0, 5)


def test_an_excluded_bin_keeps_its_reason_and_hitting_it_is_an_error(run):
    merged = merge("part", [run("a", (0b10, 5))])
    assert [each.excluded for each in merged.excluded] == ["string 1 is slow"]
    assert merged.errors == [
        "pulse (string=1, width=short) was hit, but is excluded because string 1 is slow"
    ]
    assert merged.hit == 1


def test_only_a_bin_that_exists_can_be_excluded():
    with pytest.raises(ValueError, match="string has no bin with string=2"):
        covers()[0].excluding("a slip", string=2)


@pytest.mark.parametrize("text", ["{", "[1]", '{"pulse": 1}', '{"pulse": {"string=9": 1}}'])
def test_a_damaged_or_stale_file_is_refused(run, tmp_path, text):
    (tmp_path / "a").write_text(text)
    with pytest.raises(LedcoreError, match="does not hold the bins of part: run the benches"):
        merge("part", [tmp_path / "a"])


def test_a_fact_hits_a_bin_for_each_member_of_a_set_and_none_if_an_axis_is_missing():
    cross = covers()[1]
    assert set(cross.hit_by({"string": {0, 1, 7}, "width": "long"})) == {(0, "long"), (1, "long")}
    assert not list(cross.hit_by({"string": 0}))


def test_a_trace_leaves_out_what_the_core_cannot_have_seen():
    trace = trace_of((1, "pwm", 2), (2, "pwm", 2), (5, "pwm", 0), (5, "pwm", 2), (9, "pwm", 1))
    assert trace.changes("pwm") == [(1, "pwm", 2), (9, "pwm", 1)]
    assert [trace.level("pwm[1]", time) for time in (0, 1, 8, 9)] == [0, 1, 1, 0]
    assert trace.spans("pwm[0]") == [(9, 1000)]
