import os
import shutil

import pytest

from ledcore_cli.main import run


@pytest.fixture(scope="session")
def require():
    """Skips a test whose system program is missing; in CI that is a failure."""

    def check(program):
        if shutil.which(program) is None:
            end = pytest.fail if os.environ.get("LEDCORE_REQUIRE_TOOLS") else pytest.skip
            end(f"{program} is not installed")

    return check


@pytest.fixture
def ledcore(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder. Returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = run([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def refused(ledcore):
    """Runs a command that must be refused in one line. Returns that line."""

    def command(*arguments):
        status, _, errors = ledcore(*arguments)
        assert (status, errors.count("\n"), errors[:7]) == (2, 1, "error: "), errors
        return errors

    return command
