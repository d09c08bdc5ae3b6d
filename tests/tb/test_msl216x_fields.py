"""Every field of the hardware's map is claimed by a bench that `make test` runs."""

import importlib

import pytest
from cocotb.regression import TestGenerator as Generator

from ledcore.parts.msl216x.layout import EIGHT_STRINGS, SIXTEEN_STRINGS
from ledcore.parts.msl216x.registers import register_map
from ledcore_tb.msl216x.fields import FIELDS, PAIR_PER_STRING
from ledcore_tb.suites import SUITES

LAYOUTS = {"msl2160": SIXTEEN_STRINGS, "msl2161": SIXTEEN_STRINGS, "msl3085": EIGHT_STRINGS}


def claims(part, *, routine=False):
    """Yield the fields claimed by tests that run on Verilator."""
    suite = SUITES[part]
    runs = [each for each in suite.regression if "verilator" in each.simulators]
    for name in {m for each in runs if each.routine or not routine for m in each.modules}:
        module = importlib.import_module(f"{suite.package}.{name}")
        for test in vars(module).values():
            if isinstance(test, Generator):
                yield from getattr(test.func, "shows", ())


def unclaimed(layout, names):
    """Return the hardware's fields that do not lie within one of `names`."""
    masks = [
        field.mask << 8 * field.address
        for name in names
        for field in map(FIELDS[name].of_string, range(16 if name in PAIR_PER_STRING else 1))
    ]
    return [
        field.name
        for register in register_map(layout)
        for field in register.fields
        if all(field.mask << 8 * register.address & ~mask for mask in masks)
    ]


@pytest.mark.parametrize("part", LAYOUTS)
def test_every_field_is_shown_by_a_bench(part):
    missing = unclaimed(LAYOUTS[part], set(claims(part)))
    assert missing == ["I2CTOEN"] * (part == "msl2160")  # SPI has no timeout (R6).


def test_make_test_shows_every_field_on_some_part():
    names = {name for part in LAYOUTS for name in claims(part, routine=True)}
    assert unclaimed(SIXTEEN_STRINGS, names) == []


def test_a_field_that_no_bench_claims_is_found():
    assert unclaimed(EIGHT_STRINGS, set(FIELDS) - {"GSCDIV", "FBOOCEN"}) == [
        "FBO2OCEN",
        "FBO1OCEN",
        "GSCDIV",
    ]


def test_the_claims_name_just_the_printed_fields():
    assert set(claims("msl2161")) == set(FIELDS)
