import pytest

from ledcore import LedcoreError
from ledcore.regmap import Access, Field, Register, RegisterMap


def field(name="A", lsb=0, width=4, reset=0):
    return Field(name, lsb, width, Access.READ_WRITE, "", reset)


@pytest.mark.parametrize(
    "second", [field("B", 3, 2), field("B", 6, 3), field("B", 4, 2, reset=4)], ids=repr
)
def test_a_field_must_fit_its_register(second):
    with pytest.raises(LedcoreError, match="field B does not fit in register R"):
        Register(0, "R", (field(), second))


@pytest.mark.parametrize(
    ("second", "twice"),
    [
        (Register(0, "S", (field("B"),)), "address 0x00"),
        (Register(1, "R", (field("B"),)), "register R"),
        (Register(1, "S", (field("A"),)), "field A"),
    ],
)
def test_nothing_may_occur_twice(second, twice):
    with pytest.raises(LedcoreError, match=f"{twice} occurs twice"):
        RegisterMap(Register(0, "R", (field(),)), second)
