from pathlib import Path

import pytest

from ledcore_sim.scenario import parse_scenario


@pytest.fixture
def version_1():
    """A scenario as it was first released. It must run for ever, so never edit the file."""
    return (Path(__file__).parent / "fixtures" / "version-1.toml").read_text()


@pytest.fixture
def variant(version_1):
    """Makes that scenario without its event, with `tables` added and the values of keys changed."""

    def make(tables="", head="", **values):
        lines = version_1.partition("[[event]]")[0].splitlines()
        for key, value in {"duration": "20ms", **values}.items():
            [index] = [n for n, line in enumerate(lines) if line.startswith(f"{key} =")]
            lines[index] = f"{key} = {value!r}"
        return parse_scenario("\n".join([head, *lines, tables]))

    return make
