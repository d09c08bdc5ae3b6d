import pytest

from ledcore_tb.formal.plans import PROPERTIES
from ledcore_tb.signoff.inventory import FAMILIES, Inventory
from ledcore_tb.signoff.testplan import Requirement, Testplan
from ledcore_tb.suites import SUITES


@pytest.fixture
def plans():
    """A made-up plan for every family: one requirement, which names the bench `bus.reads`."""
    benches = dict.fromkeys(SUITES, ("bus.reads/speed=1", "bus.reads/speed=2", "bus.writes"))
    proofs = {part: [each.name for each in own] for part, own in PROPERTIES.items()}
    first = Requirement(1, "It reads.", list(SUITES), rulings=["B1"], benches=["bus.reads"])
    return {f: Testplan([first], Inventory(["B1"], [], benches, proofs)) for f in FAMILIES}
