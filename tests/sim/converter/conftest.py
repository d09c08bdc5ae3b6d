import re

import pytest

from ledcore_sim.scenario import parse_scenario

# The examples' options, so that the rtl engine is built once.
BOARD = """\
part = "max16838"
duration = "9ms"
[options]
r_rt = "12.1k"
soft_start = "6.4ms"
[converter]
v_in = "12V"
inductor = "47uH"
c_out = "2.7uF"
r_cs = "316m"
r_iset = "15k"
r_comp = "267"
c_comp = "680nF"
r2_ov = "102k"
r1_ov = "4.32k"
[strings]
leds = 8
vf = ["3.3V", "3.2V"]
[pwm]
frequency = "200Hz"
duty = "100%"
"""


@pytest.fixture
def board_text():
    return BOARD


@pytest.fixture
def boost():
    """Makes a boost's scenario, with `tables` added and the values of keys changed."""

    def make(tables="", **values):
        text = BOARD
        for key, value in values.items():
            text, count = re.subn(rf"(?m)^{key} = .*", f"{key} = {value!r}", text)
            assert count == 1
        return parse_scenario(text + tables)

    return make
