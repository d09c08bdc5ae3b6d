"""Which faults there are, and the command's refusals. Nothing here simulates."""

import pytest

from ledcore import MAX16838, MSL2041
from ledcore.parts.catalog import find_part
from ledcore_tb.mutation.__main__ import run
from ledcore_tb.mutation.miswiring import STRING_PORTS, miswirings
from ledcore_tb.mutation.subjects import FIRST_TRIES
from ledcore_tb.suites import SUITES


@pytest.mark.parametrize("part", SUITES)
def test_every_input_bit_is_tied_both_ways(part):
    core = find_part(part).core
    ties = {(*f.ports, f.mask, f.kind) for f in miswirings(core) if f.kind != "pair"}
    inputs = [port for port in core.ports() if port.direction == "in"]
    assert len(ties) == 2 * sum(port.width for port in inputs)


def test_every_two_strings_are_crossed_at_each_port_and_at_all_of_them():
    crossed = [each.words for each in miswirings(MSL2041) if each.kind == "pair"]
    assert len(set(crossed)) == 6 * (5 + 1)
    assert "bits 1 and 3 are crossed in sink_error" in crossed
    assert "bits 0 and 1 are crossed in sink_on" in [each.words for each in miswirings(MAX16838)]


def test_the_names_of_ports_and_tests_exist():
    ports = {port.name for part in SUITES for port in find_part(part).core.ports()}
    assert set(STRING_PORTS) <= ports
    assert [s for s in FIRST_TRIES if not any(port.startswith(s) for port in ports)] == []
    tests = {f"{m}.{test}" for s in SUITES.values() for m in s.modules for test in s.tests(m)}
    texts = {text for own in FIRST_TRIES.values() for text in own}
    assert [text for text in texts if not any(text in test for test in tests)] == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("msl9", "'msl9'"),
        ("msl2160", "two clocks"),
        ("msl2160 --only 1 --write a.v", "two clocks"),
        ("max16838 --count 0", "cannot make 0 faults"),
        ("max16838 --wiring --count 0", "cannot make 0 faults"),
        ("max16838 --seed -1", "the seed cannot be -1"),
        ("max16838 --only 151", "there is no fault 151"),
        ("max16838 --wiring --only 0", "there is no fault 0"),
        ("max16838 --write a.v", "--write takes one fault"),
        ("max16838 -k nothing_is_called_this", "nothing_is_called_this"),
    ],
)
def test_bad_input_is_refused_in_one_line(words, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(tmp_path.iterdir()) == []
