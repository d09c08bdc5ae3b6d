"""The pytest plugin of each xdist worker. Its tests are the units that the controller has sent."""

import pickle
import tempfile
import zlib
from pathlib import Path

import pytest

from ledcore.errors import LedcoreError

from ..simulators import environment_for
from ..unit import Unit


class UnitItem(pytest.Item):
    """Passes whatever the benches find: the controller reads that from the files in the report."""

    unit: Unit

    def runtest(self) -> None:
        try:
            with environment_for(self.unit.design.simulator), tempfile.TemporaryDirectory() as name:
                self.unit.run(Path(name))
                found = filter(Path.is_file, Path(name).iterdir())
                files = {path.name: zlib.compress(path.read_bytes()) for path in found}
            self.user_properties.append(("files", files))
        except (LedcoreError, OSError) as error:
            self.user_properties.append(("error", str(error)))


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session: pytest.Session) -> bool | None:
    if not (given := getattr(session.config, "workerinput", None)):
        return None  # The controller loads its workers' plugins too.
    for number, unit in enumerate(pickle.loads(given["units"])):
        item = UnitItem.from_parent(session, name=str(number))
        item.unit = unit
        session.items.append(item)
    session.config.hook.pytest_collection_finish(session=session)
    return True
