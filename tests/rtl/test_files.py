from pathlib import Path

import pytest

from ledcore import LedcoreError
from ledcore.files import write_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "core.v").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(LedcoreError, match=r"cannot write .*core.v.*No space left"):
        write_whole(path, "new")
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {"core.v": "old"}


def test_a_link_stays_a_link_and_the_file_keeps_its_mode(tmp_path):
    (real := tmp_path / "real.v").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.v").symlink_to(real)
    write_whole(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )
