"""The design procedure of the MAX16838. See docs/max16838/design.md."""

from ..procedure import Procedure
from .equations import work
from .needs import Needs
from .scenario import scenario

PROCEDURE = Procedure(Needs, work, scenario, fitted="fitted")
